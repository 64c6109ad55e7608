"""A decay chain, and what can be done with it."""

import math
import pathlib
import tempfile
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._array import Events, wrap
from ._columns import Array, aligned
from ._events import CascadeWarning, ReadOptions, Values, check_names, floats, masses_of, native, paths, table_options
from ._options import Angular, EffectOptions, FitOptions, Resolution, calibration_samples, effects, fitting
from ._results import Fit, Identification, Reconstruction, Study, merge

# A study on a cluster is cut into about so many tasks, so that a lost worker costs little.
TASKS = 200

Motion = tuple[float, list[float] | None]


@dataclass(frozen=True)
class Endpoint:
    """The largest squared mass of the visibles with these numbers, which count from 1."""

    particles: list[int]
    max_m2: float
    numerical: bool


class Likelihood:
    """The summed log-likelihood of a sample, as a plain callable. It is -inf outside the allowed region."""

    def __init__(self, chain: "Chain", events: _native.Events) -> None:
        self._chain, self._events = chain, events
        self._native = chain._native.likelihood(events)

    def __call__(self, masses: ArrayLike) -> float | Array:
        """At one spectrum, or at each row of several."""
        spectra, expected = aligned(masses), len(self._chain.mass_names)
        if spectra.ndim not in (1, 2) or spectra.shape[-1] != expected:
            raise ValueError(f"masses: {self._chain.topology} has {expected}, but the shape is {spectra.shape}")
        values = self._native.log(np.atleast_2d(spectra))
        return float(values[0]) if spectra.ndim == 1 else values

    def __reduce__(self) -> tuple[Callable[[Events], "Likelihood"], tuple[Events]]:
        return self._chain.likelihood, (wrap(self._events),)


def spectrum(chain: _native.Chain, masses: Values, visibles: Values | None) -> tuple[list[float], list[float] | None]:
    return masses_of(chain, masses), None if visibles is None else masses_of(chain, visibles, of_visibles=True)


def beside(data: Any, options: EffectOptions, missing: Any = None, weights: ArrayLike | None = None) -> ReadOptions:
    """How to read the events, and what is given beside them. Effects with a missing resolution demand their missing momentum."""
    if weights is not None and not isinstance(weights, str) and np.nansum(aligned(weights)) <= 0:
        raise ValueError("weights: their sum is not positive, so they describe no sample")
    is_demanded = missing is None and options.get("missing_resolution") is not None
    of_a_table = table_options(data, options, ids=options.get("opposite") is not None)
    return {**of_a_table, "missing": True if is_demanded else missing, "weights": weights}


def check_missing_is_used(missing: Any, options: EffectOptions) -> None:
    if missing is not None and options.get("missing_resolution") is None and options.get("response") is None:
        raise ValueError("missing: a fit uses it only with `missing_resolution`, in GeV or 'fit', or a `response`")


def motion(boost: float, production: ArrayLike | None) -> Motion:
    return boost, None if production is None else floats(production)


def positive(name: str, count: int) -> int:
    if count < 1:
        raise ValueError(f"{name}: {count} is not a positive number")
    return count


class Chain:
    """A chain with up to five visibles: `"2+2+3"`, or `"go > q sq, sq > q n2, n2 > l l n1"`.

    `with_` adds the event's second chain, which is the same or a tail of it.
    Wherever events are wanted, anything will do that `read` takes.
    """

    def __init__(self, description: str, with_: str | None = None) -> None:
        self._description, self._second, self._native = description, with_, _native.Chain(description, with_)
        self.topology, self.mass_names, self.visible_names = self._native.names()

    def __repr__(self) -> str:
        return f"Chain({self._description!r}" + (f", with_={self._second!r})" if self._second else ")")

    def __reduce__(self) -> tuple[type["Chain"], tuple[str, str | None]]:
        return Chain, (self._description, self._second)

    def with_(self, second: "Chain | str") -> "Chain":
        """Pairs of this chain and a second one. Options count its visibles on from the first's."""
        if self._second or (isinstance(second, Chain) and second._second):
            raise ValueError("second chain: an event has two chains at most")
        return Chain(self._description, second if isinstance(second, str) else second._description)

    def _repr_markdown_(self) -> str:
        return formulas(self._description, "markdown")

    def sample(
        self,
        masses: Values,
        events: int = 100,
        *,
        visible_masses: Values | None = None,
        boost: float = 0.0,
        production: ArrayLike | None = None,
        seed: int = 0,
        **options: Unpack[EffectOptions],
    ) -> Events:
        """Draws unweighted events. Masses run from the parent down to the invisible particle."""
        check_names(options, EffectOptions)
        truth, actual = spectrum(self._native, masses, visible_masses), effects(options, self._native)
        return wrap(self._native.sample(truth, positive("events", events), motion(boost, production), actual, seed))

    def endpoints(self, masses: Values, *, visible_masses: Values | None = None) -> list[Endpoint]:
        """The endpoint of every subset of two or more visibles."""
        return [
            Endpoint(*endpoint) for endpoint in self._native.endpoints(spectrum(self._native, masses, visible_masses))
        ]

    def log_densities(self, events: Any, masses: Values, *, visible_masses: Values | None = None) -> Array:
        """ln L of each event, or -inf for one that the masses cannot produce."""
        return self._native.log_densities(
            native(events, self._native, visible_masses, {}), masses_of(self._native, masses)
        )

    def likelihood(self, events: Any, *, visible_masses: Values | None = None) -> Likelihood:
        """Prepares the events once, for fast calls at many spectra."""
        return Likelihood(self, native(events, self._native, visible_masses, {}))

    def extract(
        self,
        events: Any,
        *,
        missing: Any = None,
        weights: ArrayLike | None = None,
        seed: int = 0,
        **options: Unpack[EffectOptions],
    ) -> Events:
        """Passes a generator's events through a resolution, cuts and an unknown order."""
        check_names(options, EffectOptions)
        truth = native(events, self._native, None, beside(events, options, missing, weights), keep="missing")
        return wrap(self._native.measure(truth, effects(options, self._native), seed))

    def fit(
        self,
        events: Any,
        *,
        visible_masses: Values | None = None,
        weights: ArrayLike | None = None,
        missing: Any = None,
        calibration: Any = None,
        calibration_masses: Values | Sequence[Values] | None = None,
        **options: Unpack[FitOptions],
    ) -> Fit:
        """Measures the masses. It needs no start values.

        `weights` and `missing`, which has each event's px and py in GeV, replace any that the events have.
        `calibration` is a simulated sample of the true `calibration_masses`, or a list of samples with a row for each.
        """
        check_names(options, FitOptions)
        check_missing_is_used(missing, options)
        sample = native(events, self._native, visible_masses, beside(events, options, missing, weights))
        if sample.has_stars() and options.get("response") is None:
            raise ValueError(
                "a starred name or a list of varying length needs a `response`: "
                "or else pick one particle an event, as with `jets[:, 0]`"
            )
        calibrations = []
        for simulated, masses in calibration_samples(self._native, calibration, calibration_masses):
            calibrations.append((native(simulated, self._native, visible_masses, beside(simulated, options)), masses))
        return Fit(self._native.fit(sample, fitting(options, calibrations), effects(options, self._native, events)))

    def reconstruct(
        self,
        events: Any,
        masses: Values,
        *,
        reference: Any = None,
        visible_masses: Values | None = None,
        weights: ArrayLike | None = None,
        missing: Any = None,
        **options: Unpack[FitOptions],
    ) -> Reconstruction:
        """Each event's density, permutation and heavy particles at these masses, with one row for each of the input's.

        `draws` gives so many rows for each event instead, each drawn from its posterior. The production and any
        background or spin are learnt from the first 1,000 events, or from those of `reference`.
        """
        check_names(options, FitOptions)
        check_missing_is_used(missing, options)
        draws = 0 if options.get("draws") is None else positive("draws", options["draws"])
        reading = beside(events, options, missing, weights)
        sample = typical = native(events, self._native, visible_masses, reading, keep="origins")
        if reference is not None:
            typical = native(reference, self._native, visible_masses, beside(reference, options))
        model = effects(options, self._native, events)
        table = Reconstruction(
            *self._native.reconstruct(
                sample, typical, (masses_of(self._native, masses), draws), fitting(options), model
            )
        )
        for warning in table.warnings:
            warnings.warn(warning, CascadeWarning, stacklevel=2)
        return table

    def study(
        self,
        masses: Values,
        events: int = 100,
        toys: int = 100,
        *,
        first_toy: int = 0,
        max_toys: int | None = None,
        visible_masses: Values | None = None,
        identify: bool = False,
        true_background: float | None = None,
        true_resolution: Resolution | None = None,
        true_angular: Angular | None = None,
        true_missing_resolution: float | None = None,
        boost: float = 0.0,
        production: ArrayLike | None = None,
        client: Any = None,
        **options: Unpack[FitOptions],
    ) -> Study:
        """Runs pseudo-experiments, which have the effects that their fits allow for unless told otherwise.

        With a Dask `client` the toys are spread over its workers, with the same result.
        """
        check_names(options, FitOptions)
        _native.check_toys(positive("toys", toys), max_toys)
        overrides = {
            "background": true_background,
            "resolution": true_resolution,
            "angular": true_angular,
            "missing_resolution": true_missing_resolution,
        }
        actual = {**options, **{name: value for name, value in overrides.items() if value is not None}}
        run = partial(
            self._toys,
            spectrum(self._native, masses, visible_masses),
            positive("events", events),
            identify,
            options,
            actual,
            motion(boost, production),
        )
        if client is None:
            return run(first_toy, toys)
        size, end = math.ceil(toys / TASKS), first_toy + toys
        tasks = [
            client.submit(as_csv, run, first, min(size, end - first), pure=False)
            for first in range(first_toy, end, size)
        ]
        with tempfile.TemporaryDirectory() as folder:
            parts = pathlib.Path(folder, "toys.csv")
            parts.write_bytes(b"".join(client.gather(tasks)))
            return merge([parts])

    def _toys(
        self,
        truth: tuple[list[float], list[float] | None],
        events: int,
        identify: bool,
        assumed: FitOptions,
        actual: dict[str, Any],
        moving: Motion,
        first: int,
        count: int,
    ) -> Study:
        models = (effects(assumed, self._native), effects(actual, self._native), moving)
        return Study(self._native.study(truth, (events, first, count, identify), fitting(assumed), models))


def as_csv(run: Callable[[int, int], Study], first: int, count: int) -> bytes:
    """A worker's toys travel in the stored format, which keeps every digit."""
    with tempfile.TemporaryDirectory() as folder:
        part = pathlib.Path(folder, "toys.csv")
        run(first, count).to_csv(part)
        return part.read_bytes()


def identify(
    events: Any,
    *,
    pair: bool = False,
    visible_masses: Values | None = None,
    weights: ArrayLike | None = None,
    missing: Any = None,
    **options: Unpack[FitOptions],
) -> Identification:
    """Ranks every chain with the events' number of visibles, or with `pair` every chain with half of them, taken twice."""
    check_names(options, FitOptions)
    check_missing_is_used(missing, options)
    reading = beside(events, options, missing, weights) | (ReadOptions(pair=pair) if paths(events) else {})
    sample = native(events, None, visible_masses, reading)
    return Identification(
        _native.identify(sample, pair, fitting(options), effects(options, sample.array().shape[1], events))
    )


def formulas(topology: str, format: Literal["text", "latex", "markdown", "rust", "dot"] = "text") -> str:
    """The derivation of any chain, also of one outside the catalogue."""
    return _native.formulas(topology, format)
