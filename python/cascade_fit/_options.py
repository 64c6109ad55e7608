"""The keywords of fits and simulations. They carry the names of the program's options."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._columns import aligned
from ._events import FileOptions, Values, floats, masses_of, native, paths, reading, table_options

# A function of the energy is tabulated here, so that the fit never waits for the interpreter.
ENERGIES = np.geomspace(1e-3, 1e6, 1500).tolist()

Resolution = Values | Sequence[float | str] | Mapping[str, float | str] | Callable[[int, float], float]
Angular = Mapping[str, ArrayLike]

# One group of visibles or several, by their numbers or names.
Groups = Sequence[int | str] | Sequence[Sequence[int | str]]


class EffectOptions(FileOptions, total=False):
    """The types of the library's effects.

    `resolution` may have terms such as "0.5/sqrt+0.05", or be a function of the visible's index and its energy.
    `response` is a simulation with its truth.
    """

    widths: Values | Literal["header"]
    resolution: Resolution
    response: Any
    max_candidates: int
    opposite: Groups
    scale_error: Values
    background: float | Literal["fit"]
    background_sample: Any
    unordered: Groups
    spin: Mapping[str, float | str]
    angular: Angular
    shape: Literal["free"]
    min_pt: Values
    max_eta: float
    min_dr: float
    min_missing: float
    missing_resolution: float | Literal["fit"]


class FitOptions(EffectOptions, total=False):
    method: Literal["posterior", "likelihood", "endpoints", "massive-endpoints"]
    prior: Literal["flat", "scale-free"]
    max_mass: float
    fix: Mapping[str, float]
    draws: int
    no_shortcuts: bool
    seed: int


Calibrations = Sequence[tuple[_native.Events, list[float]]]


def fitting(options: FitOptions, calibrations: Calibrations = ()) -> dict[str, Any]:
    defaults = {
        "method": "posterior",
        "prior": "flat",
        "max_mass": None,
        "draws": None,
        "no_shortcuts": False,
        "seed": 0,
    }
    lists = {"fix": list(options.get("fix", {}).items()), "calibrations": list(calibrations)}
    return {name: options.get(name, default) for name, default in defaults.items()} | lists


def calibration_samples(chain: _native.Chain, samples: Any, masses: Any) -> list[tuple[Any, list[float]]]:
    """Each sample with its masses. Rows of masses go with a list of samples."""
    if samples is None and masses is None:
        return []
    if samples is None or masses is None:
        raise ValueError("calibration: a simulated sample and its `calibration_masses` go together")
    if isinstance(masses, Mapping):
        return [(samples, masses_of(chain, masses))]
    if isinstance(masses, list | tuple):
        masses = [masses_of(chain, row) if isinstance(row, Mapping) else row for row in masses]
    rows = aligned(masses)
    if rows.ndim < 2:
        return [(samples, floats(rows))]
    if not isinstance(samples, list | tuple) or len(samples) != len(rows):
        raise ValueError(f"calibration: {len(rows)} rows of `calibration_masses` need a list of as many samples")
    return [(sample, floats(row)) for sample, row in zip(samples, rows, strict=True)]


def is_list(value: Any) -> bool:
    return np.iterable(value) and not isinstance(value, str)


def text(value: Any) -> str:
    """One value or a list of them, with every digit."""
    return ",".join(map(text, value)) if is_list(value) else str(np.asarray(value).item())


def texts(value: Any) -> list[str]:
    """A keyword's value as it would follow the program's flag, once for each time that the flag is given."""
    if isinstance(value, Mapping):
        return [f"{name}={text(own)}" for name, own in value.items()]
    parts = list(value) if is_list(value) else [value]
    return [text(part) for part in parts] if all(map(is_list, parts)) else [text(parts)]


def effects(options: Mapping[str, Any], chain: _native.Chain | int, data: Any = None) -> dict[str, Any]:
    """Rival chains are given by their number of visibles. `data` may be files whose header has the widths."""
    named = None if isinstance(chain, int) else chain
    _, heavies, visibles = named.names() if named else ("", [], [])
    if isinstance(options.get("widths"), str) and options["widths"] == "header" and paths(data):
        widths = _native.header_widths(paths(data), named, reading(table_options(data, options), None))
        options = {**options, "widths": widths}
    names = (heavies, visibles, list(options.get("particles") or ()))
    given: dict[str, Any] = {"texts": [], "samples": [], "names": names, "resolution_table": None}
    for name, kind in _native.effect_options():
        value = options.get(name)
        if value is None:
            continue
        if kind != "text":
            how = table_options(value, options, truth=kind == "simulation")
            given["samples"].append((name, native(value, None, None, how)))
        elif name == "resolution" and callable(value):
            count = chain if isinstance(chain, int) else len(visibles)
            errors = [[float(value(visible, energy)) for energy in ENERGIES] for visible in range(count)]
            given["resolution_table"] = (ENERGIES, errors)
        else:
            given["texts"].append((name, texts(value)))
    return given
