"""Counts of roots, and proofs about them."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from functools import cached_property
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import InputError, warn
from ._options import Call, Counting, check_names
from ._saved import Record, as_attributes, dumped
from ._system import Equations, Names, System, as_system

if TYPE_CHECKING:
    from typing_extensions import Unpack


class RootCounts(Record):
    """What is known of a system's roots without solving it. None is out of reach, or does not apply."""

    bezout: int | None
    """A bound on the isolated roots, by the degrees."""
    mixed_volume: int | None
    """A bound on the isolated roots, by the monomials."""
    torus_mixed_volume: int | None
    """The same for the roots with no zero coordinate."""
    exact: int | None
    """The number of roots with multiplicity, if it is finite. It is counted modulo a random prime."""
    distinct: int | None
    """The same without multiplicity."""
    dimension: int | None
    """The dimension of the set of solutions."""

    _SHOWN = ("bezout", "mixed_volume", "torus_mixed_volume", "exact", "distinct", "dimension")

    def __init__(self, fields: dict[str, Any]) -> None:
        super().__init__(fields)
        self._take(*self._SHOWN)


class Certificate(Record):
    """What interval arithmetic proves of a list of points."""

    variables: list[str]
    """The names of the coordinates."""
    certified: int
    """The points whose small box holds exactly one root."""
    distinct: int
    """Those of them whose boxes are disjoint. `real` and `nonreal` count among these."""
    real: int
    """The roots that are proved real."""
    nonreal: int
    """The roots that are proved not real."""
    complete: bool
    """Whether the distinct roots meet a bound, and so are all the isolated ones."""
    bezout_bound: int | None
    """The bound by the degrees."""
    mixed_volume: int | None
    """The bound by the monomials."""
    approximate: bool
    """Whether some coefficients stand for irrational numbers."""
    reasons: list[str]
    """Why some points are not certified as distinct roots. It is empty if all are."""

    _SHOWN = ("certified", "distinct", "real", "nonreal", "complete")

    def __init__(self, fields: dict[str, Any], points: str | None = None) -> None:
        super().__init__(fields)
        self._points = dumped(fields["points"]) if points is None else points
        del fields["points"]
        self._take(*self._SHOWN, "variables", "bezout_bound", "approximate", "reasons")
        self.mixed_volume = fields.get("mixed_volume")

    @cached_property
    def points(self) -> list[SimpleNamespace]:
        """For each point its `verdict`, whether it is `real`, and its box, as in the command's JSON."""
        return [as_attributes(point) for point in json.loads(self._points)]

    def to_json(self) -> str:
        return f'{super().to_json()[:-1]},"points":{self._points}}}'


def count(
    equations: Equations,
    variables: Names = None,
    parameters: Names = None,
    *,
    set: Mapping[Any, Any] | None = None,
    **options: Unpack[Counting],
) -> RootCounts:
    """Bounds and counts the roots without solving. A larger `effort` reaches larger systems.

    With parameters, the bounds hold for all their values, and there is no exact count.
    """
    check_names("count", options, Counting)
    system = as_system(equations, variables, parameters, set)
    warn(system.warnings)
    with Call(options) as call:
        return RootCounts(json.loads(_native.count(system._native, call)))


def certify(
    subject: Any, points: Any = None, variables: Names = None, *, threads: int | None = None
) -> Certificate:
    """Proves that points are near distinct simple roots, and which of those are real.

    `certify(result)` takes a result or its file. `certify(equations, points)` takes points from anywhere,
    one a row, that are right to about eight digits. An `IncompleteWarning` names those that fail.
    """
    if points is None:
        from ._components import as_result

        if isinstance(subject, System | list) or (isinstance(subject, str) and not os.path.exists(subject)):
            raise InputError("certify takes a result, its file, or equations and points")
        result = as_result(subject)
        return prove(result.system, result._native, threads)
    system = as_system(subject, variables)
    return prove(system, system._points(points), threads)


def prove(system: System, claims: Any, threads: int | None) -> Certificate:
    with Call({"threads": threads}) as call:
        head, points = _native.certify(system._native, claims, call)
    certificate = Certificate(json.loads(head), points)
    warn([], certificate.reasons, "not all points are certified")
    return certificate
