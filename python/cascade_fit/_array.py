"""The array of events, which remembers what its numbers do not show."""

from typing import Any

import numpy as np

from . import _native
from ._columns import Array, aligned


class Events(np.ndarray[Any, np.dtype[np.float64]]):
    """A read-only array of shape (events, visibles, 4) that remembers the masses and rounding of its source.

    Slices, copies, pickles and `numpy.concatenate` keep the rounding, and `weights` if there are any.
    """

    weights: Array | None = None
    _source: _native.Events | None = None
    _roundings: tuple[str, ...] = ()
    _had_weights: bool = False

    def __array_finalize__(self, parent: Any) -> None:
        self._roundings = getattr(parent, "_roundings", ())
        self._had_weights = getattr(parent, "_had_weights", False)

    def __getitem__(self, key: Any) -> Any:
        part = super().__getitem__(key)
        if self.weights is not None and isinstance(part, Events) and part.ndim == 3:
            rows = np.broadcast_to(self.weights[:, None, None], self.shape)[key]
            part.weights = rows[:, 0, 0] if rows.size else np.empty(0)
        return part

    def copy(self, order: Any = "C") -> "Events":
        return with_weights(super().copy(order), self.weights)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        result = super().__array_function__(function, types, args, kwargs)
        if function in (np.concatenate, np.vstack):
            result = result.view(Events)
            result._roundings = tuple({rounding for part in args[0] for rounding in getattr(part, "_roundings", ())})
            result._had_weights = any(getattr(part, "_had_weights", False) for part in args[0])
            weights: list[Any] = [getattr(part, "weights", None) for part in args[0]]
            if all(own is not None for own in weights) and sum(map(len, weights)) == len(result):
                result.weights = np.concatenate(weights)
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        counts = self._source.counts() if self._source else None
        return unpickle, (np.asarray(self), self._roundings, self._source is not None, counts, self.weights)


def with_weights(events: Events, weights: Array | None) -> Events:
    events.weights, events._had_weights = weights, events._had_weights or weights is not None
    return events


def unpickle(
    array: Array, roundings: tuple[str, ...], is_whole: bool, counts: str | None, weights: Array | None = None
) -> Events:
    events = with_weights(array.view(Events), weights)
    events._roundings = roundings
    if is_whole:
        events.flags.writeable = False
        source = _native.Events.from_array(aligned(array), list(roundings), counts)
        events._source = source if weights is None else source.with_weights(aligned(weights))
    return events


def wrap(source: _native.Events) -> Events:
    array: Array = source.array()
    array.flags.writeable = False
    events = with_weights(array.view(Events), source.weights())
    events._source, events._roundings = source, (source.rounding(),)
    return events
