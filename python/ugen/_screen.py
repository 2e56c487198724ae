"""Text for terminals and notebooks."""

import shutil
from collections.abc import Iterable


def width() -> int:
    return shutil.get_terminal_size((100, 24)).columns


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def number(value: complex) -> str:
    """Eight digits, without a part that they could not show beside the other."""
    if abs(value.imag) <= 1e-12 * abs(value.real):
        return f"{value.real + 0.0:.8g}"
    if abs(value.real) <= 1e-12 * abs(value.imag):
        return f"{value.imag:.8g}i"
    return f"{value.real:.8g}{value.imag:+.8g}i"


def html_table(
    lines: Iterable[str], headings: Iterable[str], rows: Iterable[Iterable[str]], more: int
) -> str:
    """Some lines of text, above a table unless it has no rows."""
    from html import escape

    def cells(tag: str, texts: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>"

    body = "".join(cells("td", row) for row in rows)
    table = f"<table><thead>{cells('th', headings)}</thead><tbody>{body}</tbody></table>" if body else ""
    rest = f"<p>... and {more} more</p>" if more > 0 else ""
    return f"<div><p>{'<br>'.join(map(escape, lines))}</p>{table}{rest}</div>"
