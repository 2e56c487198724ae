"""Numbers, names and tables of values, as users have them."""

from __future__ import annotations

import numbers
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _sympy
from ._errors import InputError

Complexes: TypeAlias = NDArray[np.complex128]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[np.int64]

# Larger integers may have been rounded on their way into an array of floats.
_EXACT_IN_FLOAT = 2.0**53


def is_pandas(value: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def name_of(name: object) -> str:
    if isinstance(name, str):
        return str(name)
    if _sympy.is_unknown(name):
        return _sympy.name_of(name)
    raise InputError(f"a name is a string or a SymPy symbol, not {name!r}")


def names_of(names: Any) -> list[str]:
    """From names in any nesting. One string is split at commas and spaces, outside brackets."""
    if names is None:
        return []
    if isinstance(names, str):
        import re

        return re.findall(r"(?:[^\s,\[({]|\[[^\]]*\]|\([^)]*\)|\{[^}]*\})+", names)
    if isinstance(names, set | frozenset):
        return sorted(map(name_of, names), key=_sympy.natural_order)
    return [name_of(name) for name in flattened(names)]


def flattened(items: Any) -> Iterable[Any]:
    if _sympy.is_matrix(items):
        items = _sympy.entries(items)
    elif isinstance(items, np.ndarray):
        items = items.ravel().tolist()
    if (
        isinstance(items, str | bytes | Mapping)
        or _sympy.is_unknown(items)
        or not isinstance(items, Iterable)
    ):
        yield items
    else:
        for item in items:
            yield from flattened(item)


def exact_text(value: Any) -> str:
    """A number as ugen reads it. A float stands for its shortest decimal, so 0.1 is a tenth."""
    if isinstance(value, str):
        return value
    if _sympy.is_expression(value):
        return _sympy.constant_text(value)
    if isinstance(value, numbers.Rational):
        return _sympy.fraction_text(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return f"({exact_text(value.real)}) + ({exact_text(value.imag)})*I"
    if hasattr(value, "_mpf_"):
        return _sympy.long_float_text(value._mpf_)
    if isinstance(value, numbers.Number):
        text = str(value)
        if text.lower().lstrip("+-").startswith(("inf", "nan", "snan")):
            raise InputError(f"{text} is not a finite number")
        return text
    raise InputError(f"{value!r} is not a number")


def _named(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    named = {}
    for name, value in pairs:
        if name in named:
            raise InputError(f"the name {name} is given twice")
        named[name] = value
    return named


def by_name(values: Mapping[Any, Any]) -> dict[str, Any]:
    if not hasattr(values, "items"):
        raise InputError(f"the values must be a dictionary from names to numbers, not {values!r}")
    return _named((name_of(name), value) for name, value in values.items())


def fields(values: Any) -> dict[str, Any] | None:
    """The entries or columns of whatever has names for them. Those are never taken by position."""
    if isinstance(values, np.ndarray | np.void):
        return None if values.dtype.names is None else {name: values[name] for name in values.dtype.names}
    if isinstance(values, tuple) and hasattr(values, "_asdict"):
        values = values._asdict()
    is_labelled = is_pandas(values, "Series") and values.index.dtype.kind == "O"
    if not (isinstance(values, Mapping) or is_labelled or is_pandas(values, "DataFrame")):
        return None
    return _named((name_of(key) if _sympy.is_unknown(key) else str(key), own) for key, own in values.items())


def _ordered(named: dict[str, Any], names: Sequence[str], what: str) -> list[Any]:
    if missing := [name for name in names if name not in named]:
        given = ", ".join(list(named)[:20]) or "none"
        raise InputError(
            f"there is no value for the {what} {', '.join(missing)}; the names given are {given}"
        )
    return [named[name] for name in names]


def _array(values: Any) -> NDArray[Any]:
    """Of numbers, unless that would round some or fail. Then of the objects themselves."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "fc" and not hasattr(values, "mask"):
        return np.asarray(values)
    if _sympy.is_matrix(values) or (isinstance(values, np.ndarray) and hasattr(values, "mask")):
        values = values.tolist()
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError("the rows are not all of one length") from None
    if array.dtype.kind not in "biufc" or (np.abs(array) >= _EXACT_IN_FLOAT).any():
        return np.asarray(values, dtype=object)
    return array


def one_row(values: Any, names: Sequence[str]) -> NDArray[Any]:
    """A table with one row, from named values, a sequence or an array of any shape."""
    named = fields(values)
    if named is not None and isinstance(values, Mapping) and (strays := named.keys() - set(names)):
        raise InputError(f"{', '.join(sorted(strays))} is not among the parameters {', '.join(names)}")
    listed = list(values) if isinstance(values, Iterator) else values
    row = (_array(listed) if named is None else table(named, names, "parameter")).reshape(1, -1)
    if row.size != len(names):
        raise InputError(f"there are {row.size} values for the {len(names)} parameters {', '.join(names)}")
    return row


def table(values: Any, names: Sequence[str], what: str) -> NDArray[Any]:
    """A column for each name, from rows, from named rows, or from named columns."""
    values = list(values) if isinstance(values, Iterator) else values
    named = fields(values)
    is_one_column = len(names) == 1 and is_pandas(values, "Series") and names[0] not in (named or ())
    if named is not None and not is_one_column:
        columns = [np.atleast_1d(_array(column)) for column in _ordered(named, names, what)]
        try:
            return np.stack(np.broadcast_arrays(*columns), axis=-1).reshape(-1, len(names))
        except ValueError:
            raise InputError("the columns are not all of one length") from None
    if isinstance(values, list | tuple) and values and fields(values[0]) is not None:
        values = [_ordered(fields(row) or {}, names, what) for row in values]
    array = _array(values)
    if array.ndim < 2 and (len(names) == 1 or array.size in (0, len(names))):
        array = array.reshape(-1, len(names))
    if array.ndim != 2 or array.shape[1] != len(names):
        raise InputError(
            f"the shape {array.shape} is not (rows, {len(names)}), with a column for each {what}: {', '.join(names)}"
        )
    return array


def labels_of(values: Any, parameters: Sequence[str]) -> dict[str, Any] | None:
    """A DataFrame's other columns, after its index unless that only counts the rows."""
    if not is_pandas(values, "DataFrame"):
        return None
    columns = {name: own for name, own in (fields(values) or {}).items() if name not in parameters}
    if not values.index.equals(sys.modules["pandas"].RangeIndex(len(values))):
        columns = {str(values.index.name or "index"): values.index, **columns}
    return {name: own.to_numpy(copy=True) for name, own in columns.items()}


def exact_rows(rows: NDArray[Any], names: Sequence[str]) -> Complexes | list[list[str]]:
    if rows.dtype != object:
        return rows.astype(np.complex128, copy=False)

    def cell(row: int, name: str, value: Any) -> str:
        try:
            return exact_text(value)
        except InputError as error:
            raise InputError(f"row {row}, parameter {name}: {error}") from None

    return [[cell(k, *pair) for pair in zip(names, row, strict=True)] for k, row in enumerate(rows)]


def complexes(rows: NDArray[Any]) -> Complexes:
    try:
        converted = rows.astype(np.complex128, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the coordinates must be numbers: {error}") from None
    if not np.isfinite(converted).all():
        raise InputError(f"row {np.isfinite(converted).all(axis=1).argmin()} has a number that is not finite")
    return converted


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def ending_of(path: str | os.PathLike[str]) -> str:
    return os.path.splitext(path)[1].lower()


def from_pairs(pairs: Any, columns: int) -> Complexes:
    """From the JSON of points, in which a number is a pair of its parts."""
    return np.array(pairs, dtype=np.float64).reshape(-1, 2 * columns).view(np.complex128)
