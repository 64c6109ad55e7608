"""Flattens the tables of numpy, pandas, pyarrow, awkward, vector and uproot into named columns.

What the names mean is for the Rust library to say, by the rules that it has for files.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# What a column belongs to: a visible by its number, or "table", "missing" or "weights".
Owner = int | str
Column = tuple[Owner, str, Array | None]


def aligned(values: Any) -> Array:
    """As Rust can read it, with NaN for what is masked. A field of a packed record array has odd strides."""
    plain = values.to_numpy() if hasattr(values, "to_numpy") else values
    filled = np.ma.filled(np.ma.asarray(plain, dtype=np.float64), np.nan)
    array: Array = np.require(filled, np.float64, ["ALIGNED", "C_CONTIGUOUS", "ENSUREARRAY"])
    return array


def fields(table: Any) -> list[Any]:
    """The names of a table's columns, or none for anything else."""
    if isinstance(table, Mapping):
        return list(table)
    if isinstance(table, np.ndarray):
        return list(table.dtype.names or ())
    for attribute in ("fields", "column_names", "columns"):
        if hasattr(type(table), attribute) or attribute in getattr(table, "__dict__", ()):
            return list(getattr(table, attribute))
    return []


def leaves(table: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each field with its whole name, however deep."""
    for field in fields(table):
        column, name = table[field], f"{path}{field}"
        yield from leaves(column, f"{name}.") if fields(column) else [(name, column)]


def columns(table: Any, owner: Owner, families: Sequence[str] = ()) -> Iterator[Column]:
    """One for each field. One with as many entries in every row gives a column for each.

    So does one of varying length, if its name holds that of one of the starred `families`.
    """
    for name, column in leaves(table):
        values = numbers(column)
        if values is None and any(family.lower() in name.lower() for family in families):
            values = padded(column)
        if values is not None and values.shape[1:] == (1,) and owner == "missing":
            yield owner, name, values.ravel()
        elif values is not None and values.ndim == 2:
            yield from ((owner, f"{name}_{place}", aligned(own)) for place, own in enumerate(values.T, 1))
        else:
            yield owner, name, values if values is not None and values.ndim == 1 else None


def numbers(column: Any) -> Array | None:
    """None for text and for lists of varying length."""
    try:
        return aligned(column)
    except (TypeError, ValueError):
        return None


def padded(column: Any) -> Array | None:
    """Lists of numbers, filled up to one length with NaN. None for anything else."""
    ways = [getattr(column, way) for way in ("to_list", "to_pylist") if hasattr(type(column), way)]
    try:
        rows = [np.asarray([] if row is None else row, dtype=np.float64) for row in (ways[0]() if ways else column)]
    except (TypeError, ValueError):
        return None
    if any(row.ndim != 1 for row in rows):
        return None
    filled = np.full((len(rows), max(map(len, rows), default=0)), np.nan)
    for places, row in zip(filled, rows, strict=True):
        places[: len(row)] = row
    return filled


def as_momenta(data: Any) -> Array:
    array = aligned(data)
    if array.ndim == 2 and array.shape[1] % 4 == 0:
        array = array.reshape(len(array), array.shape[1] // 4, 4)
    if array.ndim != 3 or array.shape[2] != 4:
        raise ValueError(f"events must have the shape (events, visibles, 4), not {array.shape}")
    return array


def is_tree(data: Any) -> bool:
    return hasattr(data, "arrays") and hasattr(data, "num_entries")


def are_records(data: Any) -> bool:
    return isinstance(data, list | tuple) and any(map(fields, data))


def has_names(data: Any) -> bool:
    return is_tree(data) or are_records(data) or bool(fields(data))


def of_events(data: Any, families: Sequence[str] = ()) -> list[Column]:
    """Those of a table, of a list with one record a visible, or of an array of momenta."""
    if are_records(data):
        for number, record in enumerate(data, 1):
            if not fields(record):
                raise ValueError(f"record {number} has no named fields, as the others have")
        return [column for number, record in enumerate(data, 1) for column in columns(record, number)]
    if not has_names(data):
        data = dict(zip(("E", "px", "py", "pz"), np.moveaxis(as_momenta(data), 2, 0), strict=True))
    return list(columns(data.arrays() if is_tree(data) else data, "table", families))


def of_missing(missing: Any) -> list[Column]:
    """Those of a record, or of rows of px and py."""
    if missing is None:
        return []
    if not fields(missing):
        rows = aligned(missing)
        if rows.ndim != 2 or rows.shape[1] != 2:
            raise ValueError(f"missing: px and py must have the shape (events, 2), not {rows.shape}")
        missing = {"missing px": rows[:, 0], "missing py": rows[:, 1]}
    return list(columns(missing, "missing"))


def of_weights(weights: Any) -> list[Column]:
    return [] if weights is None else [("weights", "weights", aligned(weights).ravel())]
