"""Pictures."""

from __future__ import annotations

from typing import Any

from . import _native
from ._errors import InputError
from ._options import FilePath
from ._values import ending_of, name_of


class Plot:
    """A picture in SVG. A notebook shows it, and `svg` is its text."""

    def __init__(self, svg: str) -> None:
        self.svg = svg

    def save(self, path: FilePath) -> None:
        """Writes it to a file, whose name ends in .svg."""
        if ending_of(path) not in ("", ".svg"):
            raise InputError("plots are SVG, so the name must end in .svg")
        _native.write_whole(path, self.svg.encode())

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return "<ugen.Plot: save('name.svg') writes it>"


def axes(x: Any, y: Any) -> tuple[str, str] | None:
    if (x is None) != (y is None):
        raise InputError("a plot takes the names of both axes, or of neither")
    return None if x is None else (name_of(x), name_of(y))
