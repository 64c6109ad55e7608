"""Flattens the tables of numpy, pandas, pyarrow, awkward, vector and uproot into named columns."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# How `vector` and ROOT's classes store a four-momentum.
STORED_NAMES = {"x": "px", "y": "py", "z": "pz", "t": "E", "rho": "pt", "tau": "m"} | {
    f"f{stored}": meaning
    for stored, meaning in {"X": "px", "Y": "py", "Z": "pz", "T": "E", "E": "E", "M": "m"}.items()
    | {"Pt": "pt", "Eta": "eta", "Phi": "phi"}.items()
}
WRAPPERS = {"fP", "fCoordinates"}


def aligned(values: Any) -> Array:
    """As Rust can read it. A field of a packed record array has strides that are no multiples of 8 bytes."""
    array: Array = np.require(values, np.float64, ["ALIGNED", "C_CONTIGUOUS", "ENSUREARRAY"])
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


def columns(table: Any, particle: str = "") -> Iterator[tuple[str, Array | None]]:
    """Each column's name and numbers. A column with as many entries in every row gives one for each."""
    names = fields(table)
    is_momentum = len(names) <= 5 and all(name in {*STORED_NAMES, *WRAPPERS, "eta", "phi"} for name in names)
    for field in names:
        column = table[field]
        name = STORED_NAMES.get(field, field) if is_momentum else str(field)
        if fields(column):
            yield from columns(column, particle if field in WRAPPERS else f"{particle}{name}_")
            continue
        values = numbers(column)
        if values is not None and values.ndim == 2:
            yield from ((f"{particle}{name}_{place + 1}", values[:, place]) for place in range(values.shape[1]))
        else:
            yield f"{particle}{name}", values if values is not None and values.ndim == 1 else None


def numbers(column: Any) -> Array | None:
    """With NaN for a missing value. None for text and for lists of varying length."""
    try:
        plain = column.to_numpy() if hasattr(column, "to_numpy") else column
        return aligned(np.ma.filled(np.ma.asarray(plain, dtype=np.float64), np.nan))
    except (TypeError, ValueError):
        return None
