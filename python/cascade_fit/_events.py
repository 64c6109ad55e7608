"""Events from files, tables and arrays."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._array import Events, wrap
from ._columns import aligned, columns, fields
from ._particles import momenta, transverse
from ._results import Inspection, Path


class CascadeWarning(UserWarning):
    """Something was assumed or left out while reading events."""


class ReadOptions(TypedDict, total=False):
    """The program's options of the same names.

    `missing` is True to demand the missing momentum of a file or a table, or it gives it, in the `unit` of the events.
    """

    chain: str | Sequence[int | Sequence[int]]
    unit: str
    columns: Mapping[str, str]
    particles: Sequence[str]
    tree: str
    missing: Any
    skip_bad: bool
    ignore_weights: bool
    max_cascades: int
    max_gap: float


def check_names(options: Mapping[str, Any], known: Any) -> None:
    for name in options.keys() - known.__annotations__.keys():
        raise TypeError(f"there is no option {name!r}: choose from {', '.join(known.__annotations__)}")


def floats(values: ArrayLike) -> list[float]:
    return [float(value) for value in np.atleast_1d(np.asarray(values, dtype=np.float64))]


def reading(options: ReadOptions, visible_masses: list[float] | None = None) -> dict[str, Any]:
    check_names(options, ReadOptions)
    chain = options.get("chain")
    if chain is not None and not isinstance(chain, str):
        chain = ",".join("/".join(map(str, np.atleast_1d(place))) for place in chain)
    defaults = {
        "unit": None,
        "tree": None,
        "missing": False,
        "skip_bad": False,
        "ignore_weights": False,
        "max_cascades": None,
        "max_gap": None,
    }
    lists = {"columns": list(options.get("columns", {}).items()), "particles": list(options.get("particles", ()))}
    return {**defaults, **options, **lists, "chain": chain, "visible_masses": visible_masses}


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def convert(data: Any, chain: _native.Chain | None, masses: list[float] | None, options: ReadOptions) -> _native.Events:
    parts = list(data) if isinstance(data, list | tuple) else [data]
    if parts and all(map(is_path, parts)):
        for path in parts:
            os.stat(path)
        return _native.read(parts, chain, reading(options, masses))
    if hasattr(data, "arrays") and hasattr(data, "num_entries"):
        data = data.arrays()
    elif isinstance(data, list | tuple) and parts and all(map(fields, parts)):
        numbered = {str(number): particle for number, particle in enumerate(parts, 1)}
        data = numbered if {"columns", "particles"} & options.keys() else momenta(numbered, masses is not None)
    if fields(data):
        named = {name: None if values is None else aligned(values) for name, values in columns(data)}
        return _native.read_columns(list(named), list(named.values()), chain, reading(options, masses))

    array = aligned(data)
    if array.ndim == 2 and array.shape[1] % 4 == 0:
        array = array.reshape(len(array), array.shape[1] // 4, 4)
    if array.ndim != 3 or array.shape[2] != 4:
        raise ValueError(f"events must have the shape (events, visibles, 4), not {array.shape}")
    if not options:
        events = _native.Events.from_array(array, list(getattr(data, "_roundings", ())), None)
        return events if masses is None else events.with_visible_masses(masses)
    return convert(dict(zip(("E", "px", "py", "pz"), np.moveaxis(array, 2, 0), strict=True)), chain, masses, options)


def native(
    data: Any,
    chain: _native.Chain | None,
    visible_masses: ArrayLike | None,
    options: ReadOptions,
    weights: ArrayLike | None = None,
    missing: Any = None,
) -> _native.Events:
    masses = None if visible_masses is None else floats(visible_masses)
    options, unit = options.copy(), None
    if not isinstance(options.get("missing", False), bool | np.bool_):
        missing, unit = options.pop("missing"), options.get("unit")
    if missing is None and isinstance(data, Events):
        missing = data.missing
    if missing is not None or not (is_path(data) or fields(data) or isinstance(data, list | tuple)):
        # Only a file or a table can be asked for it.
        options.pop("missing", None)
    if isinstance(data, Events) and data._source and not options:
        events = data._source if masses is None else data._source.with_visible_masses(masses)
    else:
        events = convert(data, chain, masses, options)
        for warning in events.warnings:
            warnings.warn(warning, CascadeWarning, stacklevel=3)
    if missing is not None:
        events = events.with_missing(transverse(missing, unit))
    if weights is None and isinstance(data, Events) and not options.get("ignore_weights"):
        weights = data.weights
        if weights is None and data._had_weights:
            lost = "the events' weights were lost on the way, so every cascade counts once: give them as `weights`"
            warnings.warn(lost, CascadeWarning, stacklevel=3)
    return events if weights is None else events.with_weights(aligned(weights).ravel())


def read(
    source: Any,
    topology: str | None = None,
    *,
    with_: str | None = None,
    visible_masses: ArrayLike | None = None,
    **options: Unpack[ReadOptions],
) -> Events:
    """Reads the cascades of one or more files, or of a table in memory.

    A table may be a dict of arrays, a pandas or pyarrow table, an awkward or `vector` array, a list
    with one record a visible, or an uproot tree. `topology` picks the chain of an event record,
    and `with_` its second chain.
    """
    if with_ is not None and topology is None:
        raise ValueError("with_: a second chain needs the `topology` of the first")
    return wrap(native(source, None if topology is None else _native.Chain(topology, with_), visible_masses, options))


def write(path: Path, events: Any, *, visible_masses: ArrayLike | None = None, **options: Unpack[ReadOptions]) -> None:
    """Writes anything that `read` takes as CSV, TSV or Parquet in GeV, by the ending of the name."""
    native(events, None, visible_masses, options).write(path)


def inspect(path: Path, *, visible_masses: ArrayLike | None = None, **options: Unpack[ReadOptions]) -> Inspection:
    """Lists what a file holds: its format, its events and their chains."""
    os.stat(path)
    return Inspection(
        _native.inspect(path, reading(options, None if visible_masses is None else floats(visible_masses)))
    )
