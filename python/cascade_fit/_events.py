"""Events from files, tables and arrays."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypedDict, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._array import Events, wrap
from ._columns import Column, aligned, are_records, as_momenta, has_names, of_events, of_missing, of_weights
from ._lists import as_table, families
from ._results import Inspection, Path

# What a reading keeps beside the events. With "missing", a row with a bad missing momentum is a bad one, as in the
# program's `extract`. "origins" are each event's row and the names of its objects.
Keep = Literal["nothing", "missing", "origins"]


# A value for each particle, in the chain's order or by name.
Values = ArrayLike | Mapping[str, float]


class CascadeWarning(UserWarning):
    """Something was assumed or left out while reading events."""


class FileOptions(TypedDict, total=False):
    """The program's options of the same names. In a fit they hold for all that it reads."""

    chain: str | Sequence[int | Sequence[int]]
    unit: str
    columns: Mapping[str, str]
    particles: Sequence[str]
    tree: str
    skip_bad: bool
    ignore_weights: bool
    max_cascades: int
    max_gap: float


class ReadOptions(FileOptions, total=False):
    """What to read beside the visibles.

    `missing` is True to demand the missing momentum of a file or a table, or it gives it, in the `unit` of the events.
    `weights` gives each event's weight, in place of any that the events have. `ids` reads the ids or charges that
    `opposite` needs, and `truth` the true particles of a simulation that is to be a `response`.
    `pair` takes the two like chains of each event of a record together, whatever their topology.
    """

    pair: bool
    missing: Any
    weights: ArrayLike | None
    ids: bool
    truth: bool


def check_names(options: Mapping[str, Any], known: Any) -> None:
    for name in options.keys() - known.__annotations__.keys():
        raise TypeError(f"there is no option {name!r}: {_native.nearest_or_all(name, list(known.__annotations__))}")


def floats(values: ArrayLike) -> list[float]:
    return [float(value) for value in np.atleast_1d(np.asarray(values, dtype=np.float64))]


def masses_of(chain: _native.Chain | None, masses: Values, *, of_visibles: bool = False) -> list[float]:
    if not isinstance(masses, Mapping):
        return floats(masses)
    if chain is None:
        raise ValueError("visible_masses: without a chain the visibles have no names, so give a list")
    return chain.named_masses(",".join(f"{name}={float(mass)!r}" for name, mass in masses.items()), of_visibles)


class Source(NamedTuple):
    """Events, with the missing momentum and the weights that were given beside them or that they carry."""

    data: Any
    missing: Any
    weights: ArrayLike | None
    options: ReadOptions

    @staticmethod
    def of(data: Any, options: ReadOptions) -> "Source":
        check_names(options, ReadOptions)
        options = options.copy()
        weights, missing = options.pop("weights", None), None
        if isinstance(weights, str):
            raise TypeError(f"weights: they are numbers, and `columns={{'weight': {weights!r}}}` names a column")
        if not isinstance(options.get("missing", False), bool | np.bool_):
            missing = options.pop("missing")
        if are_records(data) and not options.get("particles") and (starred := as_table(data)):
            data, options["particles"] = starred
        if isinstance(data, Events):
            missing = data.missing if missing is None else missing
            weights = data.weights if weights is None else weights
        if missing is not None or not (paths(data) or has_names(data)):
            # Only a file or a table can be asked for it.
            options.pop("missing", None)
        return Source(data, missing, None if options.get("ignore_weights") else weights, options)

    def columns(self) -> list[Column]:
        starred = families(self.options.get("particles", ()))
        return of_events(self.data, starred) + of_missing(self.missing) + of_weights(self.weights)


def reading(options: ReadOptions, visible_masses: list[float] | None, keep: Keep = "nothing") -> dict[str, Any]:
    chain = options.get("chain")
    if chain is not None and not isinstance(chain, str):
        chain = ",".join("/".join(map(str, np.atleast_1d(place))) for place in chain)
    defaults = {
        "unit": None,
        "tree": None,
        "pair": False,
        "missing": False,
        "keep_missing": keep == "missing",
        "origins": keep == "origins",
        "ids": False,
        "truth": False,
        "skip_bad": False,
        "ignore_weights": False,
        "max_cascades": None,
        "max_gap": None,
    }
    lists = {"columns": list(options.get("columns", {}).items()), "particles": list(options.get("particles", ()))}
    return {**defaults, **options, **lists, "chain": chain, "visible_masses": visible_masses}


def paths(data: Any) -> list[Path]:
    """The files that are meant, or none."""
    parts = list(data) if isinstance(data, list | tuple) else [data]
    if not all(isinstance(part, str | os.PathLike) for part in parts):
        return []
    for path in parts:
        os.stat(path)
    return parts


def as_they_are(data: Any, masses: list[float] | None) -> _native.Events:
    """An array of momenta in GeV."""
    events = data._source if isinstance(data, Events) else None
    if events is None:
        events = _native.Events.from_array(as_momenta(data), list(getattr(data, "_roundings", ())), None)
        events = events.with_rows(*data._rows) if isinstance(data, Events) and data._rows else events
    return events if masses is None else events.with_visible_masses(masses)


def convert(source: Source, chain: _native.Chain | None, masses: list[float] | None, keep: Keep) -> _native.Events:
    data, missing, weights, options = source
    if files := paths(data):
        unweighted = options if weights is None else options | ReadOptions(ignore_weights=True)
        is_replaced = keep == "missing" and missing is not None
        events = _native.read(files, chain, reading(unweighted, masses, "nothing" if is_replaced else keep))
    elif options or has_names(data):
        # Read together, a row that is skipped takes its missing momentum and its weight with it.
        return _native.read_columns(source.columns(), chain, reading(options, masses, keep))
    else:
        events = as_they_are(data, masses)
    if missing is not None:
        events = _native.add_missing(events, of_missing(missing), reading(options, None))
    return events if weights is None else events.with_weights(aligned(weights).ravel())


def native(
    data: Any,
    chain: _native.Chain | None,
    visible_masses: Values | None,
    options: ReadOptions,
    *,
    keep: Keep = "nothing",
) -> _native.Events:
    source = Source.of(data, options)
    masses = None if visible_masses is None else masses_of(chain, visible_masses, of_visibles=True)
    events = convert(source, chain, masses, keep)
    told = data._source.warnings if isinstance(data, Events) and data._source else []
    news = [warning for warning in events.warnings if warning not in told]
    if isinstance(data, Events) and data._had_weights and source.weights is None and not options.get("ignore_weights"):
        news.append("the events' weights were lost on the way, so every cascade counts once: give them as `weights`")
    for warning in news:
        warnings.warn(warning, CascadeWarning, stacklevel=3)
    return events


def table_options(data: Any, options: Mapping[str, Any], *, ids: bool = False, truth: bool = False) -> ReadOptions:
    """How a fit with these options reads its events. Only a file or a table has names, ids or a truth to ask for."""
    given = {name: options[name] for name in FileOptions.__annotations__ if options.get(name) is not None}
    is_table = bool(paths(data)) or has_names(data)
    if are_records(data) or not is_table:
        given.pop("particles", None)
    return cast(ReadOptions, (given | {"ids": ids, "truth": truth}) if is_table else given)


def read(
    source: Any,
    topology: str | None = None,
    *,
    with_: str | None = None,
    visible_masses: Values | None = None,
    **options: Unpack[ReadOptions],
) -> Events:
    """Reads the cascades of one or more files, or of a table in memory.

    A table may be a dict of arrays, a pandas or pyarrow table, an awkward or `vector` array, a list
    with one record a visible, or an uproot tree. In such a list, a jagged record stands for a starred name.
    `topology` picks the chain of an event record,
    and `with_` its second chain.
    """
    if with_ is not None and topology is None:
        raise ValueError("with_: a second chain needs the `topology` of the first")
    return wrap(native(source, None if topology is None else _native.Chain(topology, with_), visible_masses, options))


def write(path: Path, events: Any, *, visible_masses: ArrayLike | None = None, **options: Unpack[ReadOptions]) -> None:
    """Writes anything that `read` takes as CSV, TSV or Parquet in GeV, by the ending of the name."""
    native(events, None, visible_masses, options, keep="missing").write(path)


def inspect(path: Any, *, visible_masses: ArrayLike | None = None, **options: Unpack[ReadOptions]) -> Inspection:
    """Lists what a file holds: its format, its events and their chains, or what becomes of each column.

    It also takes any table in memory that `read` does.
    """
    source, masses = Source.of(path, options), None if visible_masses is None else floats(visible_masses)
    if paths(path):
        return Inspection(_native.inspect(path, reading(source.options, masses)))
    return Inspection(_native.inspect_columns(source.columns(), reading(source.options, masses)))
