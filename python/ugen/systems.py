"""The benchmark systems of Duff, Leykin and Rodriguez."""

from . import _native
from ._options import SEEDS, whole_number
from ._system import System

__all__ = ["banded", "cyclic", "katsura", "mle"]


def katsura(n: int) -> System:
    """Katsura's system, with n + 1 unknowns and 2^n roots."""
    return System._of(_native.System.katsura(whole_number("n", n)))


def cyclic(n: int) -> System:
    """The cyclic n-roots problem."""
    return System._of(_native.System.cyclic(whole_number("n", n)))


def banded(n: int, k: int, seed: int = 0) -> System:
    """Random quadrics in k neighbouring variables each, with 2^(n-1) points in projective n-space."""
    sizes = whole_number("n", n), whole_number("k", k)
    return System._of(_native.System.banded(*sizes, whole_number("seed", seed, *SEEDS)))


def mle(size: int, rank: int, seed: int = 0, *, parameters: bool = False) -> System:
    """The likelihood equations of symmetric matrices of bounded rank, for random counts or with parameters."""
    data = None if parameters else whole_number("seed", seed, *SEEDS)
    return System._of(_native.System.mle(whole_number("size", size), whole_number("rank", rank), data))
