"""The keywords of fits and simulations. They carry the names of the program's options."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ._events import floats, native

# A function of the energy is tabulated here, so that the fit never waits for the interpreter.
ENERGIES = np.geomspace(1e-3, 1e6, 1500).tolist()

Resolution = ArrayLike | Callable[[int, float], float]


class EffectOptions(TypedDict, total=False):
    """`resolution` may be a function of the visible's index, from 0, and its energy."""

    widths: ArrayLike
    resolution: Resolution
    background: float | Literal["fit"]
    background_sample: Any
    unordered: Sequence[int] | Sequence[Sequence[int]]


class FitOptions(EffectOptions, total=False):
    method: Literal["posterior", "likelihood", "endpoints", "massive-endpoints"]
    max_mass: float
    fix: Mapping[str, float]
    draws: int
    seed: int


def fitting(options: FitOptions) -> dict[str, Any]:
    defaults = {"method": "posterior", "max_mass": None, "draws": None, "seed": 0}
    return {name: options.get(name, default) for name, default in defaults.items()} | {
        "fix": list(options.get("fix", {}).items())
    }


def effects(options: Mapping[str, Any], visibles: int) -> dict[str, Any]:
    widths, resolution, background = (options.get(name) for name in ("widths", "resolution", "background"))
    sample, groups = options.get("background_sample"), list(options.get("unordered", ()))
    if isinstance(background, str) and background != "fit":
        raise ValueError(f"background: expected a share such as 0.2, or 'fit', not {background!r}")
    table = None
    if callable(resolution):
        table = (ENERGIES, [[float(resolution(visible, energy)) for energy in ENERGIES] for visible in range(visibles)])
    return {
        "widths": None if widths is None else floats(widths),
        "resolution": None if resolution is None or table else floats(resolution),
        "resolution_table": table,
        "background": None if background == "fit" else background,
        "fit_background": background == "fit",
        "background_sample": None if sample is None else native(sample, None, None, {}),
        "unordered": [list(group) for group in ([groups] if groups and np.ndim(groups[0]) == 0 else groups)],
    }
