"""What every list of solutions offers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError
from ._screen import counted, html_table, number, width
from ._values import Complexes, Flags, Floats, Integers, flattened, name_of

if TYPE_CHECKING:
    import pandas

SHOWN = 10


class Arrays:
    """The solutions, and what is known of each."""

    variables: list[str]
    """The names of the coordinates."""

    def _array(self, name: str) -> Any:
        raise NotImplementedError

    @cached_property
    def solutions(self) -> Complexes:
        """The coordinates of the isolated solutions, the real ones first. The last axis is the variables'."""
        solutions: Complexes = self._array("solutions")
        return solutions

    @cached_property
    def is_real(self) -> Flags:
        """Whether each solution equals its conjugate, to within its accuracy."""
        flags: Flags = self._array("is_real")
        return flags

    @cached_property
    def singular(self) -> Flags:
        """Whether the Jacobian loses rank at each solution."""
        flags: Flags = self._array("singular")
        return flags

    @cached_property
    def multiplicity(self) -> Integers:
        """The number of paths that end at each solution."""
        counts: Integers = self._array("multiplicity")
        return counts

    @cached_property
    def residual(self) -> Floats:
        """At each solution, the largest value of an equation over the sum of the sizes of its terms."""
        sizes: Floats = self._array("residual")
        return sizes

    @cached_property
    def condition(self) -> Floats:
        """An estimate of each solution's condition number. It is 1e32 at a singular one."""
        sizes: Floats = self._array("condition")
        return sizes

    def __contains__(self, variable: Any) -> bool:
        """Whether it is one of the variables."""
        return name_of(variable) in self.variables

    def _coordinate(self, variable: Any) -> Complexes:
        name = name_of(variable)
        if name not in self.variables:
            raise KeyError(f"{name} is not among the variables {', '.join(self.variables)}")
        return self.solutions[..., self.variables.index(name)]

    def _columns(self, chosen: Any) -> list[tuple[str, Any]]:
        """For a DataFrame. The coordinates are floats if all the chosen solutions are real."""
        points = self.solutions[chosen]
        points = points.real if self.is_real[chosen].all() else points
        facts = ("is_real", "singular", "multiplicity", "residual", "condition")
        return [
            *zip(self.variables, points.T, strict=True),
            *((name, getattr(self, name)[chosen]) for name in facts),
        ]


def frame(*parts: list[tuple[str, Any]], order: Iterable[int] = (0,)) -> pandas.DataFrame:
    """A repeated heading gets a `_`. An earlier part has the first claim to it, whatever their `order`."""
    import pandas

    taken: set[str] = set()
    renamed: list[dict[str, Any]] = [{} for _ in parts]
    for part, columns in zip(parts, renamed, strict=True):
        for name, column in part:
            while name in taken:
                name += "_"
            taken.add(name)
            columns[name] = column
    return pandas.DataFrame({name: column for k in order for name, column in renamed[k].items()})


class Points(Arrays):
    """A list of solutions.

    `len` counts them, and iterating gives their coordinates. `points["x"]` is one coordinate of them all.
    """

    def __init__(self, points: _native.Points) -> None:
        self._points = points
        self.variables = points.variables()

    def _array(self, name: str) -> Any:
        return self._points.array(name)

    @overload
    def real(self, precise: Literal[False] = False) -> Floats: ...
    @overload
    def real(self, precise: Literal[True]) -> NDArray[np.object_]: ...
    def real(self, precise: bool = False) -> NDArray[Any]:
        """The real solutions, one a row: floats, or with `precise` mpmath's numbers."""
        if precise:
            parts: NDArray[Any] = np.frompyfunc(lambda value: value.real, 1, 1)(self.precise[self.is_real])
            return parts
        return np.ascontiguousarray(self.solutions[self.is_real].real)

    @cached_property
    def precise(self) -> NDArray[np.object_]:
        """`solutions` as mpmath's complex numbers, with all the digits that are known.

        There are more than a float's with `digits=`, and where floats cannot tell two solutions apart.
        mpmath prints and computes with `mpmath.mp.dps` digits, so raise that to see them.
        """
        try:
            import mpmath
        except ImportError as error:
            raise ImportError("precise solutions are mpmath's numbers: pip install mpmath") from error

        numbers = np.empty(self.solutions.shape, dtype=object)
        for row, point, texts in zip(numbers, self.solutions, self._points.precise(), strict=True):
            with mpmath.workdps(20 + max((len(part) for pair in texts or [] for part in pair), default=0)):
                row[:] = [mpmath.mpc(*pair) for pair in texts] if texts else [mpmath.mpc(z) for z in point]
        return numbers

    def dicts(self, symbols: Any = ()) -> list[dict[Any, complex]]:
        """Each solution as a dictionary from names to values. Those of a real one are floats.

        Any of SymPy's `symbols` that you give are the keys in place of their names, as `subs` needs.
        """
        given = {name_of(symbol): symbol for symbol in flattened(symbols)}
        keys = [given.get(name, name) for name in self.variables]
        points = (point.real if real else point for point, real in zip(self, self.is_real, strict=True))
        return [dict(zip(keys, point.tolist(), strict=True)) for point in points]

    def to_dataframe(self) -> pandas.DataFrame:
        """A row for each solution, with its coordinates and what is known of it."""
        return frame(self._columns(slice(None)))

    def summary(self, all: bool = False) -> str:
        """The text that `print` shows. With `all`, it has every solution and coordinate."""
        table = self._points.table(width(), all) if len(self) else ""
        return "\n".join([*self._headlines(), "", table]).rstrip()

    def _headlines(self) -> list[str]:
        return [
            f"{counted(len(self), 'solution')}: {self.is_real.sum()} real, {self.singular.sum()} singular"
        ]

    def __len__(self) -> int:
        return len(self._points)

    def __iter__(self) -> Iterator[Complexes]:
        return iter(self.solutions)

    def __getitem__(self, key: Any) -> Any:
        """A variable's values, or whatever `solutions[key]` is."""
        try:
            return self._coordinate(key)
        except InputError:
            return self.solutions[key]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.solutions, dtype=dtype)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        def row(k: int) -> list[str]:
            note = f"singular, multiplicity {self.multiplicity[k]}" if self.singular[k] else ""
            return [str(k), *map(number, self.solutions[k]), note]

        rows = map(row, range(min(len(self), SHOWN)))
        return html_table(self._headlines(), ["", *self.variables, ""], rows, len(self) - SHOWN)
