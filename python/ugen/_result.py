"""The solutions of a system."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass, field
from functools import cached_property
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._errors import InputError, warn
from ._options import FilePath, Selecting, check_names
from ._plot import Plot, axes
from ._points import Points
from ._proofs import Certificate
from ._saved import Saved, as_attributes, as_bytes, dumped
from ._screen import width
from ._system import System
from ._values import Complexes, ending_of, from_pairs

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


@dataclass(frozen=True, eq=False)
class Component:
    """A curve, a surface or a larger set of solutions, given by its points on random linear slices."""

    dimension: int
    """The complex dimension."""
    degree: int
    """The number of `points`."""
    multiplicity: int
    """The largest multiplicity of one of them."""
    irreducible: bool
    """Whether it is shown to be one irreducible component, as `decompose` does."""
    points: Complexes = field(repr=False)
    """The points of the set on the slices, one a row."""
    slices: Complexes = field(repr=False)
    """Each row `c` stands for `c[0] + c[1:] @ x = 0`."""


class Result(Points, Saved):
    """The isolated solutions of a system, and its sets of solutions of positive dimension."""

    complete: bool
    """Whether every solution is accounted for. If not, `reasons` says why."""
    basis: Literal["bound", "exact-count", "trace-test", "target", "numerical"] | None
    """What a complete result rests on."""
    method: str | None
    """The method that was used."""
    reasons: list[str]
    """Why the result is not complete."""
    warnings: list[str]
    """What else to know."""
    omitted: list[str]
    """What was not looked for or not kept, in words."""
    presolve: list[str]
    """How the system was changed for solving, in words."""
    seed: int
    """The seed of the random choices."""
    seconds: float
    """The time taken."""
    certificate: Certificate | None
    """What `certify=True` proved."""

    def __init__(self, native: _native.Result, system: System | None = None) -> None:
        super().__init__(native.points())
        self._native, self._system, self._head, self.certificate = (
            native,
            system,
            json.loads(native.head),
            None,
        )
        for name in (
            "complete",
            "basis",
            "method",
            "reasons",
            "warnings",
            "omitted",
            "presolve",
            "seed",
            "seconds",
        ):
            setattr(self, name, self._head[name])

    def _told(self) -> Self:
        warn(self.warnings, self.reasons)
        return self

    @property
    def system(self) -> System:
        """The system that these solutions solve."""
        if self._system is None:
            self._system = System._of(self._native.instance())
        return self._system

    @cached_property
    def components(self) -> list[Component]:
        """The sets of solutions of positive dimension, the highest first."""
        columns = len(self.variables)
        return [
            Component(
                **{name: own[name] for name in ("dimension", "degree", "multiplicity", "irreducible")},
                points=from_pairs([point["x"] for point in own["points"]], columns),
                slices=from_pairs(own["slices"], columns + 1),
            )
            for own in self._head["components"]
        ]

    @cached_property
    def near_misses(self) -> Complexes:
        """For too many equations with no solution, up to five points that nearly solve them, the nearest first."""
        return from_pairs([miss["x"] for miss in self._head.get("near_misses", [])], len(self.variables))

    @cached_property
    def paths(self) -> SimpleNamespace:
        """The numbers of paths that were `tracked`, went `at_infinity`, were `retracked` and `failed`."""
        return SimpleNamespace(**self._head["paths"])

    @cached_property
    def stages(self) -> list[SimpleNamespace]:
        """For each `equation` that came in, the `paths` and the `seconds` that it took."""
        return [as_attributes(stage) for stage in self._head["stages"]]

    @cached_property
    def backend(self) -> SimpleNamespace:
        """Where the steps were taken: `name`, `adapter`, `software`, `device_steps` and `host_steps`."""
        return SimpleNamespace(**self._head["backend"])

    def select(self, **conditions: Unpack[Selecting]) -> Result:
        """A result with only the solutions that are `real`, are `positive`, or meet `where`."""
        check_names("select", conditions, Selecting)
        chosen = self.system._filter(conditions)
        return self if chosen is None else self._with(self._native.select(chosen))

    def _with(self, native: _native.Result) -> Result:
        return Result(native, self._system)

    def plot(self, x: Any = None, y: Any = None) -> Plot:
        """Draws the solutions in the complex plane, or the real ones in the plane of two variables."""
        return Plot(self._native.plot(axes(x, y)))

    def summary(self, all: bool = False) -> str:
        """The text that `print` shows. With `all`, it has every solution and coordinate."""
        notes = [f"Reason: {reason}" for reason in self.reasons] + [repr(self.certificate)] * bool(
            self.certificate
        )
        counts, gap, table = self._native.summary(width(), all).partition("\n\n")
        return "\n".join([counts, *notes]) + gap + table

    def _headlines(self) -> list[str]:
        text = self.summary()
        return (text.partition("\n\n")[0] if len(self) else text).split("\n")

    def _further(self) -> dict[str, str]:
        return {"certificate": self.certificate.to_json()} if self.certificate else {}

    def to_json(self) -> str:
        """The JSON that the command would give."""
        further = "".join(f',"{name}":{text}' for name, text in self._further().items())
        text = self._native.to_json()
        return f"{text[:-1]}{further}}}" if further else text

    @classmethod
    def from_json(cls, text: str | bytes) -> Any:
        """Reads the JSON of the command or of `to_json`, from this release or an earlier one."""
        content = as_bytes(text)
        names, rest = _native.outline(content)
        native, further = _native.Result.from_json(content, "stopped" in names), json.loads(rest)
        kind = GenericSolution if "stopped" in names else Result
        found = Tracked(native, further["ends"]) if "ends" in further else kind(native)
        if not isinstance(found, cls):
            raise InputError(f"this is a saved {type(found).__name__}, and not a {cls.__name__}")
        if "certificate" in further:
            found.certificate = Certificate.from_json(dumped(further["certificate"]))
        return found

    def save(
        self, path: FilePath, format: Literal["json", "csv", "npy", "bertini", "phcpack"] | None = None
    ) -> None:
        """Writes a file, whole or not at all.

        The format follows the ending: .csv, .npy, .bertini, .phc, and otherwise JSON. Only JSON holds
        everything, and `ugen.load` reads it.
        """
        if not self._native.export(path, format):
            self._write_json(path)
            if format is None and ending_of(path) not in ("", ".json"):
                warn([f"{os.fspath(path)} holds JSON; a name that ends in .csv gives a table"])
        elif self.components:
            warn(["there are solution sets of positive dimension, which only the JSON format holds"])


class GenericSolution(Result):
    """The solutions of a family for one random choice of complex parameters. Sweeps start from it."""

    parameters: dict[str, complex]
    """The value of each parameter."""
    stopped: Literal["target", "trace-test", "stall", "solved"]
    """Why the search ended."""

    def __init__(self, native: _native.Result) -> None:
        super().__init__(native)
        self.parameters = {name: complex(*parts) for name, parts in self._head["parameters"].items()}
        self.stopped = self._head["stopped"]

    def _with(self, native: _native.Result) -> Result:
        return GenericSolution(native)


class Tracked(Result):
    """The ends of the paths of your own homotopy. Each finite one is listed once."""

    ends: list[int | Literal["at-infinity", "failed"]]
    """For each start point, the row of `solutions` that its path led to, or what became of it."""

    def __init__(self, native: _native.Result, ends: list[dict[str, Any]]) -> None:
        super().__init__(native)
        self._ends = ends
        self.ends = [end.get("solution", end["status"]) for end in ends]

    def _further(self) -> dict[str, str]:
        return {"ends": dumped(self._ends), **super()._further()}
