"""Questions about curves and surfaces of solutions."""

from __future__ import annotations

import json
import os
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._errors import InputError, warn
from ._options import Call, FilePath, Listing, Tracking, check_names, whole_number
from ._points import Points
from ._result import Component, Result
from ._saved import Record, dumped
from ._source import Source
from ._system import Equations, System, as_system
from ._values import Flags, Integers, is_path

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Memberships(Record):
    """Where some points lie. Each array has an entry for each point."""

    member: Flags
    """Whether it is on a component, or is an isolated solution."""
    components: list[list[int]]
    """The positions in the result's `components` of those that hold it."""
    isolated: Flags
    """Whether it is an isolated solution."""
    decided: Flags
    """Whether its tests came to an answer."""
    complete: bool
    """Whether all did, and the result is complete."""
    reasons: list[str]
    """Why it is not complete."""
    warnings: list[str]
    """What else to know."""

    _SHOWN = ("member", "complete")

    def __init__(self, fields: dict[str, Any]) -> None:
        super().__init__(fields)
        self._take("complete", "reasons", "warnings")
        for name in "member", "isolated", "decided":
            setattr(self, name, np.array([point[name] for point in fields["points"]], dtype=bool))
        self.components = [[number - 1 for number in point["components"]] for point in fields["points"]]

    def __bool__(self) -> bool:
        """For one point, whether it is a member."""
        if len(self.member) != 1:
            raise InputError("there is an answer for each point: use .member, with .all() or .any()")
        return bool(self.member[0])


class Samples(Points, Record):
    """Random complex points on the components of a result."""

    component: Integers
    """For each point, the position of its component in the result's `components`."""
    complete: bool
    """Whether there are as many points as were asked for."""
    reasons: list[str]
    """Why there are not."""
    warnings: list[str]
    """What else to know."""

    def __init__(self, fields: dict[str, Any]) -> None:
        Points.__init__(self, _native.Points.from_json(fields["variables"], dumped(fields["solutions"])))
        Record.__init__(self, fields)
        self._take("complete", "reasons", "warnings")
        self.component = np.array([point["component"] - 1 for point in fields["solutions"]], dtype=np.int64)


def as_result(result: Any) -> Result:
    if is_path(result):
        with open(result, "rb") as file:
            result = Result.from_json(file.read())
    if not isinstance(result, Result):
        raise InputError(f"this takes what solve or decompose returned, and not a {type(result).__name__}")
    return result


def intersect(
    result: Result | FilePath, equations: Equations, *, decompose: bool = False, **options: Unpack[Listing]
) -> Result:
    """Adds equations to a result's system, without solving that again.

    The equations are in the result's variables. With `decompose`, the new components are irreducible.
    """
    check_names("intersect", options, Listing, without=["merge_groups", "checkpoint"])
    known = as_result(result)
    first = known.system
    if isinstance(equations, System | os.PathLike):
        added = as_system(equations)._native
    else:
        added, _ = Source(equations).read(first._native.parse_further, first.variables)
    with Call(options) as call:
        found = Result(_native.intersect(known._native, added, decompose, first._filter(options), call))
    return found._told()


def member(
    result: Result | FilePath, points: Any, *, tolerance: float = 1e-8, **options: Unpack[Tracking]
) -> Memberships:
    """Tells which component of a result holds each point.

    `points` is one point, an array or a DataFrame of them, another result, or a file. `tolerance` is how
    far from a component a point may be, relative to its size.
    """
    check_names("member", options, Tracking)
    known = as_result(result)
    with Call(options) as call:
        answer = Memberships(
            json.loads(_native.member(known._native, known.system._points(points), tolerance, call))
        )
    warn(answer.warnings, answer.reasons, "the answer is in doubt")
    return answer


def sample(
    result: Result | FilePath,
    count: int = 1,
    *,
    component: int | Component | None = None,
    **options: Unpack[Tracking],
) -> Samples:
    """Makes `count` random complex points on each component of a result, or on one.

    `component` is one of the result's `components`, or its position among them.
    """
    check_names("sample", options, Tracking)
    known = as_result(result)
    if isinstance(component, Component):
        if component not in known.components:
            raise InputError("this component belongs to another result")
        component = known.components.index(component)
    position = None if component is None else whole_number("component", component)
    with Call(options) as call:
        samples = Samples(
            json.loads(_native.sample(known._native, position, whole_number("count", count), call))
        )
    warn(samples.warnings, samples.reasons, "points are missing")
    return samples
