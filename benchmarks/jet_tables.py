"""Simpler versions of a table of showered events. Each is written beside it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from shower import MOST_JETS

PARTS = ("pt", "eta", "phi", "m")
MATCHING_RADIUS = 0.3

# Those of a Gaussian jet's energy error: its stochastic term and its constant one.
GAUSSIAN_TERMS = (1.0, 0.1)


def columns(name: str) -> list[str]:
    return [f"{name}_{part}" for part in PARTS]


def jets_of(table: pd.DataFrame) -> Any:
    """By event, jet and part."""
    return np.stack([table[columns(f"jet{number + 1}")].to_numpy() for number in range(MOST_JETS)], axis=1)


def with_jets(table: pd.DataFrame, jets: Any) -> pd.DataFrame:
    others = table.drop(columns=[name for name in table if name.startswith("jet")])
    names = [name for number in range(jets.shape[1]) for name in columns(f"jet{number + 1}")]
    return pd.concat([pd.DataFrame(jets.reshape(len(table), -1), columns=names), others], axis=1)


def write_beside(path: Path, label: str, table: pd.DataFrame) -> Path:
    table.to_csv(written := path.with_stem(f"{path.stem}-{label}"), index=False)
    return written


def nearest_jet(table: pd.DataFrame, quark: int) -> Any:
    """Its index in each event, or -1 if none is near."""
    apart = jets_of(table) - table[columns(f"true{quark}")].to_numpy()[:, None]
    separations = np.nan_to_num(np.hypot(apart[..., 1], (apart[..., 2] + np.pi) % (2 * np.pi) - np.pi), nan=np.inf)
    return np.where(separations.min(axis=1) < MATCHING_RADIUS, separations.argmin(axis=1), -1)


def keep_hardest_jets(path: Path, count: int) -> Path:
    table = pd.read_csv(path)
    return write_beside(path, "hardest", with_jets(table, jets_of(table)[:, :count]))


def keep_matched_jets(path: Path, quarks: Sequence[int]) -> Path:
    """The events in which each quark has a jet of its own, with those jets in the quarks' order."""
    table = pd.read_csv(path)
    nearest = np.stack([nearest_jet(table, quark) for quark in quarks], axis=1)
    is_whole = [-1 not in own and len(set(own)) == len(quarks) for own in nearest]
    matched = np.take_along_axis(jets_of(table), nearest[..., None], axis=1)
    return write_beside(path, "matched", with_jets(table, matched)[is_whole])


def make_jets_gaussian(path: Path, quarks: Sequence[int]) -> Path:
    """Each quark's jet becomes that quark with a Gaussian error, all of which enters the missing momentum."""
    table, rng = pd.read_csv(path), np.random.default_rng(0)
    jets, missing = jets_of(table), table.met_px.to_numpy() + 1j * table.met_py.to_numpy()
    for quark in quarks:
        nearest, truth = nearest_jet(table, quark), table[columns(f"true{quark}")].to_numpy()
        found = np.flatnonzero(nearest >= 0)
        errors = np.hypot(GAUSSIAN_TERMS[0] / np.sqrt(truth[:, 0] * np.cosh(truth[:, 1])), GAUSSIAN_TERMS[1])
        smeared = truth.copy()
        smeared[:, 0] *= abs(rng.normal(1, errors))
        jets[found, nearest[found]] = smeared[found]
        missing[found] += ((truth[:, 0] - smeared[:, 0]) * np.exp(1j * truth[:, 2]))[found]
    return write_beside(path, "gaussian", with_jets(table, jets).assign(met_px=missing.real, met_py=missing.imag))
