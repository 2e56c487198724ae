"""Exceptions and warnings."""

import os
import sys
import warnings
from collections.abc import Iterable


class Error(Exception):
    """The base of ugen's exceptions. A file that cannot be read or written raises `OSError`."""


class InputError(Error, ValueError):
    """The input is malformed, ambiguous or over a limit, or the request makes no sense for it.

    For a fault in a text, `line` and `column` give its place, counted from 1. `cause` is the
    message without the place.
    """

    def __init__(
        self, message: str, line: int | None = None, column: int | None = None, cause: str | None = None
    ) -> None:
        super().__init__(message)
        self.line, self.column, self.cause = line, column, cause or message


class TooManyPathsError(InputError):
    """The system needs more paths than `max_paths` allows."""


class DeviceError(Error, RuntimeError):
    """The GPU that was asked for is missing, or has failed."""


class InternalError(Error, RuntimeError):
    """A bug in ugen. The interpreter is unharmed."""


class UgenWarning(UserWarning):
    """Something to know about a call, such as how doubtful input was read."""


class IncompleteWarning(UgenWarning):
    """The result may lack solutions. It is returned all the same, and its `reasons` say why."""


def warn(notices: Iterable[str], reasons: Iterable[str] = (), lead: str = "solutions may be missing") -> None:
    """Warns at the caller's line, however deep in the package this is."""
    messages = [UgenWarning(notice) for notice in notices]
    if joined := "; ".join(reasons):
        messages.append(IncompleteWarning(f"{lead}: {joined}"))
    for message in messages:
        frame, level = sys._getframe(), 1
        while frame.f_back and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, stacklevel=level)
