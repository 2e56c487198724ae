"""Puts equations of all kinds together as one text, and finds the equation that an error is in."""

from __future__ import annotations

import numbers
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from . import _sympy
from ._errors import InputError
from ._values import exact_text, flattened

T = TypeVar("T")

# On a line of its own, a comment cannot swallow it.
_SEPARATOR = "\n;\n"
_SHOWN = 30


@contextmanager
def _placed(position: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"equation {position + 1}: {error}", cause=error.cause) from None


class Definition:
    """A value for a name, which is then no unknown."""

    def __init__(self, name: str, value: str) -> None:
        self.name, self.value = name, value


class Source:
    def __init__(self, equations: Any) -> None:
        self._items = list(flattened(equations))
        self._defined: list[str] = []
        self._writer: _sympy.Writer | None = None
        self._sides: dict[int, list[tuple[Any, ...]]] = {}
        if not self._items:
            raise InputError("there are no equations")
        for position, item in enumerate(self._items):
            if isinstance(item, str):
                _refuse_file_name(item)
                continue
            with _placed(position):
                self._take(position, item)

    def _take(self, position: int, item: Any) -> None:
        if isinstance(item, bool):
            raise InputError(
                f"it is {item}, since Python's == compares at once: write sympy.Eq(a, b) or a - b"
            )
        if _sympy.is_expression(item):
            self._writer = self._writer or _sympy.Writer()
            self._sides[position] = list(_sympy.sides(item))
            for equation in self._sides[position]:
                for side in equation:
                    self._writer.visit(side)
        elif isinstance(item, Definition):
            self._items[position] = f"`{item.name}` := {item.value}"
            self._defined.append(item.name)
        elif isinstance(item, numbers.Number):
            self._items[position] = exact_text(item)
        else:
            raise InputError(f"an equation is a string or a SymPy expression, not {type(item).__name__}")

    @property
    def symbols(self) -> list[str]:
        """The names in the SymPy expressions."""
        return [name for name in self._writer.unknowns if name not in self._defined] if self._writer else []

    @property
    def has_text(self) -> bool:
        return len(self._sides) < len(self._items)

    def read(
        self, reader: Callable[[str], T], names: Sequence[str], only_text: bool = False
    ) -> tuple[T, str]:
        """What `reader` makes of the text, and that text. `names` are all that the system has."""
        pieces = [
            self._piece(position, names) if position not in self._sides or not only_text else "0"
            for position in range(len(self._items))
        ]
        text = _SEPARATOR.join(pieces)
        try:
            return reader(text), text
        except InputError as error:
            raise self._located(error, pieces) from None

    def _piece(self, position: int, names: Sequence[str]) -> str:
        if self._writer is None or position not in self._sides:
            # A lone count would be the header of another solver's file.
            text = str(self._items[position])
            return f"{text} = 0" if len(self._items) > 1 and text.strip().isdigit() else text
        statements: list[str] = []
        taken = set(names)
        for equation in self._sides[position]:
            texts = [self._writer.text(side, taken, statements) for side in equation]
            statements.append(" = ".join(texts))
        return ";\n".join(statements) + ";"

    def _located(self, error: InputError, pieces: list[str]) -> InputError:
        if error.line is None or error.column is None:
            return error
        position, line, column = 0, error.line, error.column
        while position + 1 < len(pieces) and line > pieces[position].count("\n") + 2:
            position, line = position + 1, line - pieces[position].count("\n") - 2
        if position in self._sides:
            cause = error.cause.replace("``", "`")
            return InputError(f"equation {position + 1}: {cause}", cause=cause)
        lines = pieces[position].split("\n")
        if line > len(lines):
            line, column = len(lines), len(lines[-1]) + 1
        place = [f"equation {position + 1}"] * (len(pieces) > 1) + [f"line {line}"] * (len(lines) > 1)
        before, after = lines[line - 1][: column - 1][-_SHOWN:], lines[line - 1][column - 1 :][:_SHOWN]
        shown = "".join(own if own.isprintable() else " " for own in before + after)
        message = f"{', '.join([*place, f'column {column}'])}: {error.cause}"
        return InputError(f"{message}\n    {shown}\n    {' ' * len(before)}^", line, column, error.cause)


def _refuse_file_name(text: str) -> None:
    """`systems/katsura-8.txt` would read as an equation in three unknowns."""
    if "." in text and "=" not in text and "\n" not in text:
        ending = re.search(r"\.([A-Za-z]\w*)$", text)
        if ending and (len(ending[1]) > 2 or os.path.isfile(text)) and ending[1].isalpha():
            raise InputError(f"{text!r} looks like a file's name: use ugen.System.read, or a pathlib.Path")
