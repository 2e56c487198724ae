"""Reads whatever was saved."""

import os
from typing import Any

from . import _native
from ._components import Memberships, Samples
from ._devices import Devices
from ._errors import InputError
from ._likelihood import Estimate
from ._options import FilePath
from ._proofs import Certificate, RootCounts
from ._result import Result
from ._saved import Saved, as_bytes
from ._sweep import Sweep

# The first of these fields that a file has tells its kind.
_KINDS: dict[str, type[Saved]] = {
    "system": Result,
    "row": Sweep,
    "certified": Certificate,
    "log_likelihood": Estimate,
    "bezout": RootCounts,
    "adapters": Devices,
    "solutions": Samples,
    "points": Memberships,
}


def load(path: FilePath) -> Any:
    """Reads the JSON that `save` or the command wrote, and returns what it was saved from.

    That is a `Result`, `GenericSolution`, `Tracked`, `Sweep`, `Certificate`, `Estimate`, `RootCounts`,
    `Samples`, `Memberships` or `Devices`.
    """
    with open(path, "rb") as file:
        content = as_bytes(file.read())
    try:
        fields, _ = _native.outline(content)
        for field, kind in _KINDS.items():
            if field in fields:
                return kind.from_json(content)
        raise InputError("this is not JSON that ugen saved")
    except InputError as error:
        place = "" if error.line is None else f":{error.line}:{error.column}"
        raise InputError(
            f"{os.fspath(path)}{place}: {error.cause}", error.line, error.column, error.cause
        ) from None
