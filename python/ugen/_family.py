"""A system that is solved for many values of its parameters."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._components import as_result
from ._errors import InputError, warn
from ._options import FilePath, Listing, Selecting, Solving, check_names, for_native
from ._progress import Meter
from ._result import GenericSolution
from ._screen import counted
from ._sweep import Row, Sweep
from ._system import Equations, Names, System, as_system, check_pickle
from ._values import exact_rows, is_path, labels_of, one_row, table

if TYPE_CHECKING:
    from typing_extensions import Unpack


def as_generic(generic: GenericSolution | FilePath) -> GenericSolution:
    found = as_result(generic)
    if not isinstance(found, GenericSolution):
        raise InputError("this is a result for one system, and not a family's generic solution")
    return found


class Family:
    """A system with parameters, which stays ready to be solved for their values.

    The first call solves it for random complex values. Every later one only follows those solutions to
    yours, which takes far less time than `solve`.

    >>> family = Family(["x^2 + y^2 = r", "x*y = p"], parameters=["r", "p"])
    >>> len(family.solve([5, 2]).real())
    4
    >>> family.sweep([[5, 2], [5, 3]]).real_counts
    array([4, 0])

    Args:
        equations, variables, parameters: As for `System`.
        set: Fixed values for some more parameters.
        generic: A generic solution or its file, from `monodromy` or from another family's `generic`.
        options: Those of `solve`. They hold for every call.

    Threads can share a family, and then take turns. It can be pickled, with its generic solution.
    """

    system: System
    """The equations."""

    def __init__(
        self,
        equations: Equations,
        variables: Names = None,
        parameters: Names = None,
        *,
        set: Mapping[Any, Any] | None = None,
        generic: GenericSolution | FilePath | None = None,
        **options: Unpack[Solving],
    ) -> None:
        check_names("Family", options, Solving)
        self.system = as_system(equations, variables, parameters, set)
        self._parameters, self._options = self.system.parameters, dict(options)
        if not self._parameters:
            raise InputError("a family needs parameters: name them with parameters=")
        self._generic = None if generic is None else as_generic(generic)
        self._open()

    def _open(self) -> None:
        generic = None if self._generic is None else self._generic._native
        self._kept = _native.Family(self.system._native, generic, for_native(self._options))
        self._process, self._is_solved = os.getpid(), False
        self._told: list[str] = []
        self._latest_filter: tuple[Any, _native.Filter | None] = ({}, None)

    def _ready(self) -> tuple[_native.Family, Meter]:
        # A forked process has none of its parent's threads, and must keep out of its checkpoint.
        if self._process != os.getpid():
            self._options.pop("checkpoint", None)
            self._open()
        wanted: Any = self._options.get("progress")
        return self._kept, Meter(wanted)

    @property
    def variables(self) -> list[str]:
        """The names of the unknowns, in the order of a solution's coordinates."""
        return self.system.variables

    @property
    def parameters(self) -> list[str]:
        """The names of the parameters, in the order of their values."""
        return self.system.parameters

    @property
    def generic(self) -> GenericSolution:
        """The solutions for random complex values. No other values have more regular solutions."""
        if self._generic is None:
            kept, meter = self._ready()
            with meter:
                self._generic = GenericSolution(kept.generic(meter))
            warn([], self._generic.reasons)
        return self._generic

    def solve(self, values: Any, **conditions: Unpack[Selecting]) -> Row:
        """Solves for one choice of values: a dictionary, or a sequence in the order of `parameters`.

        `real`, `positive` and `where` keep some of the solutions, as in `ugen.solve`.
        """
        check_names("solve", conditions, Selecting)
        row = Row(
            self._solved(exact_rows(one_row(values, self._parameters), self._parameters), conditions), 0
        )
        if row.reasons:
            warn([], row.reasons)
        return row

    def sweep(self, values: Any, **conditions: Unpack[Selecting]) -> Sweep:
        """Solves for each row of a table of values.

        The table is an array of shape (rows, parameters), a DataFrame, a dictionary of columns, or a file.
        A DataFrame's other columns become the result's `labels`. `real`, `positive` and `where` keep some
        of the solutions, as in `ugen.solve`.
        """
        check_names("sweep", conditions, Selecting)
        names = self._parameters
        given = values if is_path(values) else exact_rows(table(values, names, "parameter"), names)
        rows = Sweep(self._solved(given, conditions), labels_of(values, names))
        if not rows.complete:
            first = rows._incomplete[0]
            lead = f"{counted(len(rows._incomplete), 'row')} may lack solutions, first row {first}"
            warn([], rows[first].reasons, lead)
        return rows

    def _solved(self, given: Any, conditions: Mapping[str, Any]) -> _native.Sweep:
        kept, meter = self._ready()
        key, (latest, chosen) = repr(conditions), self._latest_filter
        if key != latest:
            chosen = self.system._filter(conditions)
            self._latest_filter = key, chosen
        with meter:
            rows, notices = kept.sweep(given, chosen, meter)
        self._is_solved |= len(rows) > 0
        if fresh := [notice for notice in notices if notice not in self._told]:
            self._told += fresh
            warn(fresh)
        return rows

    def __repr__(self) -> str:
        return repr(self.system).replace("System", "Family", 1)

    def __getstate__(self) -> tuple[int, System, GenericSolution | None, dict[str, Any]]:
        options = {
            name: own for name, own in self._options.items() if name != "checkpoint" and not callable(own)
        }
        return 1, self.system, self.generic if self._is_solved else self._generic, options

    def __setstate__(self, state: tuple[int, System, GenericSolution | None, dict[str, Any]]) -> None:
        check_pickle(state[0])
        _, self.system, self._generic, self._options = state
        self._parameters = self.system.parameters
        self._open()


def sweep(
    equations: Equations,
    values: Any,
    variables: Names = None,
    parameters: Names = None,
    *,
    set: Mapping[Any, Any] | None = None,
    generic: GenericSolution | FilePath | None = None,
    **options: Unpack[Listing],
) -> Sweep:
    """Solves a system for each row of a table of values. It is `Family(...).sweep(values)` in one call.

    If `values` is a dictionary of columns, its keys are the `parameters` unless you name others.
    """
    check_names("sweep", options, Listing)
    solving: dict[str, Any] = dict(options)
    conditions: Any = {name: solving.pop(name) for name in Selecting.__optional_keys__ if name in solving}
    if parameters is None and isinstance(values, Mapping) and not isinstance(equations, System | os.PathLike):
        parameters = list(values)
    return Family(equations, variables, parameters, set=set, generic=generic, **solving).sweep(
        values, **conditions
    )
