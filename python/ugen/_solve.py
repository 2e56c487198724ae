"""Solving one system."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import InputError
from ._options import Call, Listing, check_names, switch
from ._proofs import prove
from ._result import Result
from ._system import Equations, Names, System, as_system

if TYPE_CHECKING:
    from typing_extensions import Unpack


def solve(
    equations: Equations,
    variables: Names = None,
    *,
    set: Mapping[Any, Any] | None = None,
    isolated: bool = False,
    certify: bool = False,
    **options: Unpack[Listing],
) -> Result:
    """Finds all isolated solutions, and the curves, surfaces and larger sets of solutions.

    >>> solve("x^2 = a", set={"a": 9}, positive=True).real()
    array([[3.]])

    Args:
        equations: Strings, SymPy's expressions, equations or matrices, a `System`, or a `pathlib.Path`.
        variables: The unknowns, in the order that you want. By default they are sorted by name.
        set: Values for parameters, by name.
        isolated: Looks only for isolated solutions, which can be much faster.
        certify: Proves the solutions too, and puts the proof in the result's `certificate`.
        real, positive: Keeps only the real solutions, or those whose coordinates are all above zero.
        where: Keeps only the real solutions that meet conditions, such as "x > 0, 0 <= y < 1".
        digits: Gives so many digits, up to 1000, in the result's `precise`.
        backend: "cpu", "gpu", or "auto" for a GPU where one pays.
        threads: By default one for each core.
        seed: Seeds every random choice. The default is 0.
        effort: Multiplies the budget for high precision and for the exact count.
        checkpoint: A directory that keeps finished paths. The same call resumes from it.
        progress: True or False, or a function of a task's name, its finished part and its whole.
            By default a terminal or a notebook shows a bar after half a second.

    The other options are the command's flags: `method`, `cone_start`, `keep_order`, `merge_groups`,
    `max_paths`, `no_exact_count`, `no_presolve`, `adapter`, `gpu_layout` and `no_gpu_f64`.

    Raises:
        InputError: The equations cannot be read, or an option makes no sense.
        DeviceError: `backend` is "gpu", and there is none.

    A result that may lack solutions is returned with an `IncompleteWarning`.
    """
    check_names("solve", options, Listing)
    isolated, certify = switch("isolated", isolated), switch("certify", certify)
    system = _without_parameters(as_system(equations, variables, values=set))
    with Call({**options, "isolated": isolated}) as call:
        result = Result(_native.solve(system._native, system._filter(options), call), system)
    if certify:
        result.certificate = prove(system, result._native, options.get("threads"))
    return result._told()


def decompose(
    equations: Equations,
    variables: Names = None,
    *,
    set: Mapping[Any, Any] | None = None,
    **options: Unpack[Listing],
) -> Result:
    """Solves as `solve` does, and splits the result's `components` into irreducible ones.

    >>> [(c.dimension, c.degree) for c in decompose(["z*(x^2 + y^2 - 1)", "z*(z - 1)"]).components]
    [(2, 1), (1, 2)]
    """
    check_names("decompose", options, Listing, without=["merge_groups"])
    system = _without_parameters(as_system(equations, variables, values=set))
    with Call(options) as call:
        result = Result(_native.decompose(system._native, system._filter(options), call), system)
    return result._told()


def _without_parameters(system: System) -> System:
    if names := system.parameters:
        raise InputError(f"the parameter {names[0]} has no value: give it with set=, or use ugen.Family")
    return system
