"""The solutions of a family for rows of parameter values."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError
from ._options import FilePath
from ._plot import Plot, axes
from ._points import SHOWN, Arrays, Points, frame
from ._saved import Saved, as_bytes
from ._screen import counted, html_table, number, width
from ._system import check_pickle
from ._values import Complexes, Floats, Integers, ending_of

if TYPE_CHECKING:
    import pandas


class Row(Points):
    """The solutions for one choice of parameter values."""

    status: Literal["regular", "degenerate", "incomplete", "invalid"]
    """"regular" if there are as many solutions as for generic values, "degenerate" if some merged, went to
    infinity or became part of a curve, and "incomplete" if a path was lost. "invalid" is a row that the command could not read."""
    complete: bool
    """Whether every isolated solution is accounted for."""
    reasons: list[str]
    """Why it is not complete."""

    def __init__(self, sweep: _native.Sweep, position: int) -> None:
        points, self.status, self.complete, self.reasons = sweep.row(position)
        super().__init__(points)
        self._sweep, self._position = sweep, position

    def _headlines(self) -> list[str]:
        verdict = "Complete." if self.complete else "INCOMPLETE: " + "; ".join(self.reasons)
        return [
            *super()._headlines(),
            f"The values are {self.status}. {verdict}" if self.complete else verdict,
        ]

    def __getstate__(self) -> tuple[int, str]:
        return 1, self._sweep.only([self._position]).to_json([])

    def __setstate__(self, state: tuple[int, str]) -> None:
        check_pickle(state[0])
        Row.__init__(self, _native.Sweep.from_json(state[1].encode()), 0)


class Sweep(Arrays, Saved):
    """The solutions for each row of a table of parameter values.

    `solutions` has the shape (rows, solutions, variables), and is padded with NaN where a row has fewer
    solutions than generic values do. The arrays beside it have the shape (rows, solutions).
    `sweep[k]` is one `Row`, a slice or a mask gives a shorter sweep, and `sweep["x"]` is one coordinate of all solutions.
    """

    parameters: list[str]
    """The names of the columns of `values`."""
    omitted: list[str]
    """What was not kept, in words."""
    complete: bool
    """Whether every row is complete. If not, `reasons` says which are not, and why."""

    def __init__(self, native: _native.Sweep, labels: dict[str, Any] | None = None) -> None:
        self._native, self._labels = native, labels
        self.variables, self.parameters, self.omitted = native.layout()
        self._incomplete = native.incomplete_rows()
        self.complete = not self._incomplete

    def _array(self, name: str) -> Any:
        return self._native.array(name)

    @cached_property
    def values(self) -> Complexes:
        """The parameter values, with the shape (rows, parameters)."""
        own = self._native.layout()[1]
        return self._native.values()[:, [own.index(name) for name in self.parameters]]

    @property
    def labels(self) -> dict[str, Any]:
        """The columns of the table that are no parameters, by heading."""
        if self._labels is None:
            self._labels = dict(self._native.labels())
        return self._labels

    @cached_property
    def status(self) -> NDArray[np.str_]:
        """For each row, its `Row.status`."""
        names, positions = self._native.statuses()
        statuses: NDArray[np.str_] = np.array(names)[positions]
        return statuses

    @cached_property
    def reasons(self) -> dict[int, list[str]]:
        """For the position of each row that is not complete, why not."""
        return {position: self._native.row(position)[3] for position in self._incomplete}

    @cached_property
    def counts(self) -> Integers:
        """The number of solutions in each row."""
        counts: Integers = (self.multiplicity > 0).sum(axis=1)
        return counts

    @cached_property
    def real_counts(self) -> Integers:
        """The number of real solutions in each row."""
        counts: Integers = self.is_real.sum(axis=1)
        return counts

    def real(self) -> Floats:
        """`solutions` as floats, with NaN in place of those that are not real."""
        return np.where(self.is_real[..., None], self.solutions.real, np.nan)

    def to_dataframe(self) -> pandas.DataFrame:
        """A row for each solution, with its `row` in the sweep, that row's values and labels, and its status."""
        rows, places = np.nonzero(self.multiplicity > 0)
        values = self.values if np.nan_to_num(self.values.imag).any() else self.values.real
        return frame(
            list(zip(self.parameters, values[rows].T, strict=True)),
            [*self._columns((rows, places)), ("status", self.status[rows])],
            [("row", rows)],
            [(name, np.asarray(column)[rows]) for name, column in self.labels.items()],
            order=(2, 0, 3, 1),
        )

    def plot(self, x: Any = None, y: Any = None) -> Plot:
        """Draws the number of real solutions against the one or two parameters that vary.

        With two names it draws the real solutions on those axes. A parameter and a variable give a
        bifurcation diagram.
        """
        return Plot(self._native.plot(axes(x, y)))

    def _label_texts(self) -> list[tuple[str, list[str]]]:
        return [(heading, [str(cell) for cell in column]) for heading, column in self.labels.items()]

    def to_json(self) -> str:
        """A line of JSON for each row, as the command gives them."""
        return self._native.to_json(self._label_texts())

    @classmethod
    def from_json(cls, text: str | bytes) -> Sweep:
        """Reads the lines of the command or of `to_json`. The parameters then come in alphabetical order."""
        return cls(_native.Sweep.from_json(as_bytes(text)))

    def save(self, path: FilePath) -> None:
        """Writes a file: CSV if the name ends in .csv, and otherwise the lines of JSON that `ugen.load` reads."""
        ending = ending_of(path)
        if ending in (".npy", ".phc", ".bertini"):
            raise InputError("a sweep is written only as CSV or as lines of JSON")
        self._native.save(path, ending == ".csv", self._label_texts())

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...], Any]:  # type: ignore[override]
        state = (1, self.variables, self.parameters, self.labels)
        return Sweep.from_json, (self._native.to_json([]),), state

    def __setstate__(self, state: tuple[int, list[str], list[str], dict[str, Any]]) -> None:
        check_pickle(state[0])
        _, self.variables, self.parameters, self._labels = state

    def __len__(self) -> int:
        return len(self._native)

    def __iter__(self) -> Iterator[Row]:
        return (Row(self._native, position) for position in range(len(self)))

    @overload
    def __getitem__(self, key: int) -> Row: ...
    @overload
    def __getitem__(self, key: str) -> Complexes: ...
    @overload
    def __getitem__(self, key: slice | list[int] | NDArray[Any]) -> Sweep: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, int | np.integer):
            if not -len(self) <= key < len(self):
                raise IndexError(f"there is no row {key} among {len(self)}")
            return Row(self._native, int(key) % len(self))
        if not isinstance(key, slice | list | np.ndarray):
            return self._coordinate(key)
        rows = np.arange(len(self))[key]
        part = Sweep(
            self._native.only(rows.tolist()),
            {name: np.asarray(own)[rows] for name, own in self.labels.items()},
        )
        part.parameters = self.parameters
        return part

    def _headlines(self) -> list[str]:
        names, numbers = np.unique(self.status, return_counts=True)
        kinds = ", ".join(f"{count} {name}" for name, count in zip(names[::-1], numbers[::-1], strict=True))
        return [
            f"{counted(len(self), 'row')}: {kinds}".rstrip(": "),
            f"{counted(int(self.counts.sum()), 'solution')}: {self.real_counts.sum()} real",
            "Complete." if self.complete else "INCOMPLETE: solutions may be missing, and `reasons` says why.",
        ]

    def _cells(self) -> list[list[str]]:
        def row(k: int) -> list[str]:
            return [
                *map(str, (k, self.status[k], self.counts[k], self.real_counts[k])),
                *map(number, self.values[k]),
            ]

        return [
            ["row", "status", "solutions", "real", *self.parameters],
            *map(row, range(min(len(self), SHOWN))),
        ]

    def __repr__(self) -> str:
        cells = self._cells()
        sizes = np.array([[len(cell) + 2 for cell in row] for row in cells]).max(axis=0)
        fitting = max(int((sizes.cumsum() <= width() - 5).sum()), 1)
        end = "  ..." if fitting < len(sizes) else ""
        lines = ["".join(map(str.rjust, row[:fitting], sizes)) + end for row in cells]
        more = [f"... and {len(self) - SHOWN} more"] if len(self) > SHOWN else []
        return "\n".join([*self._headlines(), "", *lines, *more])

    def _repr_html_(self) -> str:
        headings, *rows = self._cells()
        return html_table(self._headlines(), headings, rows, len(self) - SHOWN)
