"""Maximum likelihood among symmetric matrices of bounded rank."""

from __future__ import annotations

import json
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _native
from ._errors import InputError, warn
from ._family import as_generic
from ._options import Call, FilePath, Solving, check_names, switch, whole_number
from ._result import GenericSolution
from ._saved import Record
from ._values import Floats, is_pandas, is_path

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Estimate(Record):
    """A maximum likelihood estimate, and what it rests on. Matrices have 2 p_ii on the diagonal."""

    estimate: Floats | None
    """The best critical point that is a probability matrix, if there is one."""
    log_likelihood: float | None
    """Its log-likelihood."""
    empirical_log_likelihood: float
    """That of the counts themselves, which no estimate exceeds."""
    rank: int
    """The largest rank that was allowed."""
    labels: list[str] | None
    """The names of the categories."""
    critical: int
    """The number of critical points. `real` and `valid` count among them."""
    real: int
    """How many are real."""
    valid: int
    """How many are probability matrices."""
    valid_points: list[SimpleNamespace]
    """Those, the best first, each with its `matrix`, `log_likelihood`, `rank` and whether it is `singular`."""
    complete: bool
    """Whether every path that could end at a valid point is accounted for."""
    reasons: list[str]
    """Why it is not complete."""
    warnings: list[str]
    """What else to know."""
    searched: str
    """Where the maximum was looked for, in words."""
    not_searched: list[str]
    """Where it was not."""
    generic_solution: GenericSolution | None = None
    """What this call found for generic counts. Give it to later ones as `generic`. It is saved separately."""

    _SHOWN = ("rank", "log_likelihood", "critical", "real", "valid", "complete")

    def __init__(self, fields: dict[str, Any]) -> None:
        super().__init__(fields)
        self._take(*self._SHOWN, "empirical_log_likelihood", "labels", "valid_points")
        self._take("reasons", "warnings", "searched", "not_searched")
        self.estimate = None if fields["estimate"] is None else np.array(fields["estimate"])
        for point in self.valid_points:
            point.matrix = np.array(point.matrix)


def mle(
    counts: Any,
    rank: int,
    *,
    route: Literal["auto", "cascade", "monodromy", "curve"] = "auto",
    trace_test: bool = False,
    generic: GenericSolution | FilePath | None = None,
    follow_all: bool = False,
    **options: Unpack[Solving],
) -> Estimate:
    """Estimates a symmetric probability matrix of bounded rank, from all critical points of its likelihood.

    Args:
        counts: A symmetric array, a DataFrame or a file. The entry (i, j) counts the unordered pair {i, j}.
        rank: The largest rank that the estimate may have.
        route: How the critical points for generic counts are found.
        trace_test: Lets monodromy go on until the trace test passes.
        generic: The `generic_solution` of an earlier estimate of this size and rank, or its file.
        follow_all: Follows the paths that are far from every probability matrix too.
    """
    check_names("mle", options, Solving, without=["digits"])
    request = {
        "rank": whole_number("rank", rank),
        "route": route,
        "trace_test": switch("trace_test", trace_test),
        "follow_all": switch("follow_all", follow_all),
        "generic": None if generic is None else as_generic(generic)._native,
    }
    with Call(options) as call:
        text, found = _native.mle(counts if is_path(counts) else _matrix(counts), request, call)
    estimate = Estimate(json.loads(text))
    estimate.generic_solution = None if found is None else GenericSolution(found)
    warn(estimate.warnings, estimate.reasons, "the maximum may have been missed")
    return estimate


def _matrix(counts: Any) -> tuple[list[list[float]], list[str] | None]:
    try:
        matrix = np.asarray(counts, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"the counts must be a matrix of numbers: {error}") from None
    if matrix.ndim != 2:
        raise InputError(f"the counts must be a matrix, and not of shape {matrix.shape}")
    return matrix.tolist(), [str(name) for name in counts.columns] if is_pandas(counts, "DataFrame") else None
