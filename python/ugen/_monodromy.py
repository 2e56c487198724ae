"""Solutions that are found by following known ones."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _native, _sympy
from ._errors import InputError
from ._options import Call, Following, Searching, check_names, whole_number
from ._result import GenericSolution, Tracked
from ._system import Equations, Names, System, as_system
from ._values import by_name, complexes, exact_text, flattened, one_row

if TYPE_CHECKING:
    from typing_extensions import Unpack


def monodromy(
    equations: Equations,
    variables: Names = None,
    parameters: Names = None,
    *,
    set: Mapping[Any, Any] | None = None,
    start: Any = None,
    start_values: Any = None,
    target: int | None = None,
    stall: int | None = None,
    symmetry: Any = None,
    no_trace_test: bool = False,
    **options: Unpack[Searching],
) -> GenericSolution:
    """Finds a family's generic solutions, by taking known ones round loops in the parameters.

    It pays where there are far fewer solutions than the degrees allow. Give the result to `Family` as
    `generic`.

    Args:
        start, start_values: Regular solutions to start from, and their parameter values.
        target: Stops at this many solutions, and takes them to be all.
        stall: Gives up after this many loops in a row without a new solution.
        symmetry: A substitution that takes solutions to solutions, as "a=b, b=a" or {a: b, b: a}, or a list
            of them. One path then serves a whole orbit.
        no_trace_test: Skips the test that shows that no loop leads to another solution.
    """
    check_names("monodromy", options, Searching)
    system = as_system(equations, variables, parameters, set)
    if not system.parameters:
        raise InputError("monodromy needs parameters: name them with parameters=")
    if (start is None) != (start_values is None):
        raise InputError("start and start_values go together")
    known = (
        None
        if start is None
        else (complexes(one_row(start_values, system.parameters)), system._points(start))
    )
    target = None if target is None else whole_number("target", target, 1)
    stall = None if stall is None else whole_number("stall", stall, 1)
    symmetries = [_substitution(own, system) for own in flattened([] if symmetry is None else symmetry)]
    with Call(options) as call:
        generic = GenericSolution(
            _native.monodromy(system._native, known, target, stall, not no_trace_test, symmetries, call)
        )
    return generic._told()


def _substitution(given: Any, system: System) -> str:
    def text(image: Any) -> str:
        names = system.variables + system.parameters
        return _sympy.inline_text(image, names) if _sympy.is_expression(image) else exact_text(image)

    if isinstance(given, str):
        return given
    return ", ".join(f"`{name}` = {text(image)}" for name, image in by_name(given).items())


def track(
    homotopy: Equations,
    start: Any,
    variables: Names = None,
    *,
    path_variable: Names = None,
    set: Mapping[Any, Any] | None = None,
    **options: Unpack[Following],
) -> Tracked:
    """Follows solutions of your own homotopy, as its `path_variable` goes from 1 to 0.

    `start` has the solutions at 1, one a row.

    >>> tracked = track("x^2 - 4*t - 9*(1 - t)", [[2]], path_variable="t")
    >>> tracked.real()
    array([[3.]])
    """
    check_names("track", options, Following)
    system = as_system(homotopy, variables, None, set, path_variable)
    if not system.parameters:
        raise InputError("a homotopy needs a path variable: name it with path_variable=")
    with Call(options) as call:
        result, ends = _native.track(system._native, system._points(start), call)
    return Tracked(result, json.loads(ends))._told()
