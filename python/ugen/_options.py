"""The keyword arguments that calls share. They have the names of the command's flags."""

from __future__ import annotations

import operator
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

import numpy as np

from . import _native
from ._errors import InputError
from ._progress import Meter, Progress

if TYPE_CHECKING:
    from collections.abc import Iterable

FilePath: TypeAlias = str | os.PathLike[str]


class Watching(TypedDict, total=False):
    progress: bool | Progress | None


class Counting(Watching, total=False):
    seed: int
    effort: int


class Tracking(Counting, total=False):
    backend: Literal["auto", "cpu", "gpu"]
    threads: int | None
    adapter: str | int | None
    gpu_layout: Literal["path", "row"] | None
    no_gpu_f64: bool


class Following(Tracking, total=False):
    digits: int | None
    checkpoint: FilePath | None


class Searching(Following, total=False):
    max_paths: int
    no_exact_count: bool
    no_presolve: bool
    merge_groups: bool


class Solving(Searching, total=False):
    method: Literal["auto", "u-generation", "regeneration", "total-degree", "polyhedral"]
    cone_start: Literal["pencil", "exact", "epsilon"] | None
    keep_order: bool


class Selecting(TypedDict, total=False):
    real: bool
    positive: bool
    where: Any


class Listing(Solving, Selecting, total=False):
    pass


SEEDS = (0, 2**64 - 1)
_RANGES = {
    "seed": SEEDS,
    "threads": (1, 4096),
    "effort": (0, 2**32 - 1),
    "digits": (1, 1000),
    "max_paths": (0, 2**63 - 1),
}


_SWITCHES = {
    "keep_order",
    "merge_groups",
    "no_exact_count",
    "no_presolve",
    "no_gpu_f64",
    "real",
    "positive",
}


def switch(name: str, value: Any) -> bool:
    if value is not None and not (isinstance(value, int | np.bool_) and value in (0, 1)):
        advice = '; for some of the variables, use where="x > 0"' if name == "positive" else ""
        raise InputError(f"{name} is True or False, not {value!r}{advice}")
    return bool(value)


def whole_number(name: str, value: Any, least: int = 0, most: int = 2**32 - 1) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None
    if not least <= number <= most:
        raise InputError(f"{name} must be from {least} to {most}, not {number}")
    return number


def check_names(function: str, given: Mapping[str, Any], kind: Any, without: Iterable[str] = ()) -> None:
    for name in given:
        if name not in kind.__optional_keys__ or name in without:
            from difflib import get_close_matches

            near = get_close_matches(name, kind.__optional_keys__ - set(without), n=1)
            advice = f"; did you mean {near[0]!r}?" if near else ""
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{advice}")
        if name in _SWITCHES:
            switch(name, given[name])


def for_native(given: Mapping[str, Any]) -> dict[str, Any]:
    """Without those that Python deals with, and those that are None."""
    options = {}
    for name, value in given.items():
        if value is not None and name not in ("progress", "real", "positive", "where"):
            options[name] = whole_number(name, value, *_RANGES[name]) if name in _RANGES else value
    return options


class Call:
    """Gives the compiled part its options and its meter, and wipes the meter afterwards."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self._options, self._meter = for_native(given), Meter(given.get("progress"))

    def __enter__(self) -> tuple[dict[str, Any], Meter]:
        return self._options, self._meter

    def __exit__(self, *_: object) -> None:
        self._meter.__exit__()


# Any call can open an adapter, on a thread from which the environment must not be changed.
if _quietening := _native.quietening_variable():
    os.environ.setdefault(_quietening, "1")
