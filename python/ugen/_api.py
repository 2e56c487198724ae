"""Everything that the package offers."""

from importlib import import_module
from typing import TYPE_CHECKING

from ._components import Memberships, Samples, intersect, member, sample
from ._devices import Devices, devices
from ._errors import (
    DeviceError,
    Error,
    IncompleteWarning,
    InputError,
    InternalError,
    TooManyPathsError,
    UgenWarning,
)
from ._family import Family, sweep
from ._likelihood import Estimate, mle
from ._load import load
from ._monodromy import monodromy, track
from ._plot import Plot
from ._points import Points
from ._proofs import Certificate, RootCounts, certify, count
from ._result import Component, GenericSolution, Result, Tracked
from ._solve import decompose, solve
from ._sweep import Row, Sweep
from ._system import System

if TYPE_CHECKING:
    from . import systems
else:
    systems = import_module("ugen.systems")

__all__ = [
    "Certificate",
    "Component",
    "DeviceError",
    "Devices",
    "Error",
    "Estimate",
    "Family",
    "GenericSolution",
    "IncompleteWarning",
    "InputError",
    "InternalError",
    "Memberships",
    "Plot",
    "Points",
    "Result",
    "RootCounts",
    "Row",
    "Samples",
    "Sweep",
    "System",
    "TooManyPathsError",
    "Tracked",
    "UgenWarning",
    "certify",
    "count",
    "decompose",
    "devices",
    "intersect",
    "load",
    "member",
    "mle",
    "monodromy",
    "sample",
    "solve",
    "sweep",
    "systems",
    "track",
]

# Pickles and tracebacks then name what is public, and outlive a move between files.
for _name in __all__:
    if _name != "systems":
        globals()[_name].__module__ = "ugen"
