"""Shows how far a long call has come."""

import sys
import time
from collections.abc import Callable
from typing import TypeAlias

from ._screen import width

Progress: TypeAlias = Callable[[str, int, int], object]

_QUIET_SECONDS = 0.5
_BAR = 24


class Meter:
    """Calls the user's function, or draws a line on standard error that is wiped at the end."""

    def __init__(self, wanted: bool | Progress | None) -> None:
        self._wanted, self._started, self._drawn, self._latest = wanted, time.monotonic(), 0, ""

    def __call__(self, task: str, done: int, total: int) -> None:
        if callable(self._wanted):
            self._wanted(task, done, total)
            return
        seconds = time.monotonic() - self._started
        if seconds < _QUIET_SECONDS or not (_is_watched() if self._wanted is None else self._wanted):
            return
        bar = "#" * (_BAR * done // max(total, 1))
        line = f"{task} [{bar:{_BAR}}] {done:,}/{total:,} {seconds:.0f} s"[: width() - 1]
        if line != self._latest:
            _write("\r" + line.ljust(self._drawn))
            self._drawn, self._latest = max(self._drawn, len(line)), line

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            _write("\r" + " " * self._drawn + "\r")


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _write(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)
