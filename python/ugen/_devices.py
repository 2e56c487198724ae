"""The hardware."""

from __future__ import annotations

import json
from types import SimpleNamespace
from typing import Any

from . import _native
from ._options import Call
from ._saved import Record


class Devices(Record):
    """What this machine can track paths on."""

    cpu: SimpleNamespace
    """Its `instruction_set` and its `threads`."""
    adapters: list[SimpleNamespace]
    """Each GPU's `index`, `name`, `kind`, `api`, `driver` and `precisions`, whether it `passed`, and `errors`."""

    def __init__(self, fields: dict[str, Any]) -> None:
        super().__init__(fields)
        self._take("cpu", "adapters")

    def __repr__(self) -> str:
        lines = [f"CPU: {self.cpu.instruction_set}, {self.cpu.threads} threads"]
        for own in self.adapters:
            verdict = "passed its test" if own.passed else "FAILED: " + "; ".join(own.errors)
            lines.append(
                f"Adapter {own.index}: {own.name}, {own.kind}, {' and '.join(own.precisions)}, {verdict}"
            )
        return "\n".join(lines if self.adapters else [*lines, "No GPU adapter was found."])


def devices() -> Devices:
    """Lists the GPU adapters, and tests each."""
    with Call({}) as call:
        return Devices(json.loads(_native.devices(call)))
