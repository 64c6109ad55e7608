"""The array of events, which remembers what its numbers do not show."""

from typing import Any, NamedTuple

import numpy as np

from . import _native
from ._columns import Array, aligned


class Rows(NamedTuple):
    """The names of the places, and each event's spare objects, ids and truth."""

    names: list[str]
    rows: list[Any]

    @staticmethod
    def joined(parts: list["Rows | None"]) -> "Rows | None":
        known = [part for part in parts if part]
        if len(known) < len(parts) or any(part.names != known[0].names for part in known):
            return None
        return Rows(known[0].names, [row for part in known for row in part.rows])


class Events(np.ndarray[Any, np.dtype[np.float64]]):
    """A read-only array of shape (events, visibles, 4) that remembers the masses and rounding of its source.

    Slices, copies, pickles and `numpy.concatenate` keep the rounding, and any `weights`, `missing`, spare objects,
    ids and truth. `missing` has each event's missing px and py. Starred places show their hardest objects.
    """

    weights: Array | None = None
    missing: Array | None = None
    _source: _native.Events | None = None
    _rows: Rows | None = None
    _roundings: tuple[str, ...] = ()
    _had_weights: bool = False

    def __array_finalize__(self, parent: Any) -> None:
        self._roundings = getattr(parent, "_roundings", ())
        self._had_weights = getattr(parent, "_had_weights", False)

    def __getitem__(self, key: Any) -> Any:
        part = super().__getitem__(key)
        has_columns = self.weights is not None or self.missing is not None or self._rows is not None
        if isinstance(part, Events) and part.ndim == 3 and has_columns:
            places = np.broadcast_to(np.arange(len(self))[:, None, None], self.shape)[key]
            rows = places[:, 0, 0] if places.size else np.empty(0, dtype=int)
            part.weights = None if self.weights is None else self.weights[rows]
            part.missing = None if self.missing is None else self.missing[rows]
            visibles = np.broadcast_to(np.arange(self.shape[1])[:, None], self.shape)[key]
            if self._rows and places.size and np.array_equal(visibles[0, :, 0], range(self.shape[1])):
                part._rows = Rows(self._rows.names, [self._rows.rows[row] for row in rows])
        return part

    def copy(self, order: Any = "C") -> "Events":
        return with_columns(super().copy(order), self.weights, self.missing, self._rows)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        result = super().__array_function__(function, types, args, kwargs)
        if function in (np.concatenate, np.vstack):
            result = result.view(Events)
            result._roundings = tuple({rounding for part in args[0] for rounding in getattr(part, "_roundings", ())})
            result._had_weights = any(getattr(part, "_had_weights", False) for part in args[0])
            for name in ("weights", "missing"):
                parts: list[Any] = [getattr(part, name, None) for part in args[0]]
                if all(own is not None for own in parts) and sum(map(len, parts)) == len(result):
                    setattr(result, name, np.concatenate(parts))
            rows = Rows.joined([getattr(part, "_rows", None) for part in args[0]])
            result._rows = rows if rows and len(rows.rows) == len(result) else None
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        counts = self._source.counts() if self._source else None
        return unpickle, (
            np.asarray(self),
            self._roundings,
            self._source is not None,
            counts,
            self.weights,
            self.missing,
            self._rows,
        )


def with_columns(events: Events, weights: Array | None, missing: Array | None, rows: Rows | None) -> Events:
    events.missing, events._rows = missing, rows
    events.weights, events._had_weights = weights, events._had_weights or weights is not None
    return events


def unpickle(
    array: Array,
    roundings: tuple[str, ...],
    is_whole: bool,
    counts: str | None,
    weights: Array | None = None,
    missing: Array | None = None,
    rows: Rows | None = None,
) -> Events:
    events = with_columns(array.view(Events), weights, missing, rows)
    events._roundings = roundings
    if is_whole:
        events.flags.writeable = False
        source = _native.Events.from_array(aligned(array), list(roundings), counts)
        source = source.with_rows(*rows) if rows else source
        events._source = source if weights is None else source.with_weights(aligned(weights))
    return events


def wrap(source: _native.Events) -> Events:
    array: Array = source.array()
    array.flags.writeable = False
    rows = source.rows()
    events = with_columns(array.view(Events), source.weights(), source.missing(), Rows(*rows) if rows else None)
    events._source, events._roundings = source, (source.rounding(),)
    return events
