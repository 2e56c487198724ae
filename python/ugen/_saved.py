"""What is saved as the command's JSON."""

from __future__ import annotations

import json
from collections.abc import Callable
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, ClassVar

from . import _native
from ._errors import InputError
from ._options import FilePath
from ._values import ending_of

if TYPE_CHECKING:
    from typing_extensions import Self


def as_bytes(text: str | bytes) -> bytes:
    """In UTF-8, whichever encoding a shell or an editor gave it."""
    if isinstance(text, str):
        return text.lstrip("\ufeff").encode(errors="replace")
    encoding = json.detect_encoding(text)
    return text if encoding == "utf-8" else text.decode(encoding, errors="replace").encode()


def dumped(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False)


def as_attributes(value: Any) -> Any:
    if isinstance(value, dict):
        return SimpleNamespace(**{key: as_attributes(own) for key, own in value.items()})
    return [as_attributes(own) for own in value] if isinstance(value, list) else value


class Saved:
    def to_json(self) -> str:
        """The JSON that the command would give."""
        raise NotImplementedError

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Reads the JSON of the command or of `to_json`, from this release or an earlier one."""
        raise NotImplementedError

    def save(self, path: FilePath) -> None:
        """Writes the JSON to a file, whole or not at all. `ugen.load` reads it."""
        if ending_of(path) in (".csv", ".npy", ".phc", ".bertini"):
            raise InputError("this file is always JSON, but its ending stands for another format")
        self._write_json(path)

    def _write_json(self, path: FilePath) -> None:
        _native.write_whole(path, (self.to_json() + "\n").encode())

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return type(self).from_json, (self.to_json(),)


class Record(Saved):
    """Keeps its JSON as it is, and has the fields that its class annotates as attributes."""

    _SHOWN: ClassVar[tuple[str, ...]]

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def _take(self, *names: str) -> None:
        for name in names:
            setattr(self, name, as_attributes(self._fields[name]))

    def to_json(self) -> str:
        return dumped(self._fields)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        make: Any = cls
        try:
            fields = json.loads(as_bytes(text))
            if fields["format"] != 1:
                raise InputError(f"this has format {fields['format']}, which needs a newer ugen")
            record: Self = make(fields)
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"this is not a saved {cls.__name__}: {error!r}") from None
        return record

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._SHOWN)
        return f"{type(self).__name__}({fields})"
