"""Picks the momenta out of a detector's records, whose other fields may be anything."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._columns import Array, aligned, fields, numbers

# After any prefix: `PT`, `Jet.Mass`, `Muon_pt`, `lep_E`.
COMPONENT = re.compile(r"(?:.*[._/])?(pt|eta|phi|px|py|pz|m|mass|e|energy)", re.IGNORECASE)
SIZES = {"m", "mass", "e", "energy"}

# The fields that may give the missing momentum, in lower case and without separators.
STEMS = ["met", "missinget", "missing", ""]
FORMS = [("px", "py"), ("x", "y"), ("pt", "phi"), ("et", "phi"), ("met", "phi"), ("rho", "phi"), ("", "phi")]
PER_GEV = {"kev": 1e6, "mev": 1e3, "gev": 1.0, "tev": 1e-3}


def momenta(particles: Mapping[str, Any], has_masses: bool) -> dict[str, Any]:
    """Unless the masses are given apart, a particle without one is massless."""
    return {name: momentum(particle, has_masses) for name, particle in particles.items()}


def momentum(particle: Any, has_mass: bool) -> Any:
    matches = [(COMPONENT.fullmatch(str(field)), field) for field in fields(particle)]
    found = [(match[1].lower(), field) for match, field in matches if match]
    components = {component: particle[field] for component, field in found}
    has_direction = {"pt", "eta", "phi"} <= components.keys() or {"px", "py", "pz"} <= components.keys()
    # Other spellings, and fields that say the same twice, are for the library to judge.
    if not has_direction or len(components) < len(found):
        return particle
    if has_mass or SIZES & components.keys():
        return components
    if any(re.search(r"(?<![a-z])(m|mass|e|energy)(?![a-z])", str(field).lower()) for field in fields(particle)):
        return particle
    some = numbers(next(iter(components.values())))
    return components | {"m": np.zeros_like(some)} if some is not None else particle


def transverse(missing: Any, unit: str | None = None) -> Array:
    """Rows of px and py in GeV, from such rows or from a record that has them, or a size and an angle."""
    if fields(missing):
        (one, other), is_polar = missing_columns(missing)
        missing = np.stack([one * np.cos(other), one * np.sin(other)] if is_polar else [one, other], axis=-1)
    rows = aligned(missing)
    if rows.ndim != 2 or rows.shape[1] != 2:
        raise ValueError(f"missing: px and py must have the shape (events, 2), not {rows.shape}")
    return rows / PER_GEV[(unit or "GeV").strip().lower()]


def missing_columns(record: Any) -> tuple[list[Array], bool]:
    names = {re.sub(r"[\W_]", "", str(name).rpartition("/")[2]).lower(): name for name in fields(record)}
    for stem in STEMS:
        for first, second in FORMS:
            if stem + first in names and stem + second in names:
                return [one_a_row(record, names[stem + part]) for part in (first, second)], second == "phi"
    for stem in STEMS:
        if stem in names and fields(record[names[stem]]):
            return missing_columns(record[names[stem]])
    shown = ", ".join(map(str, fields(record)[:20]))
    raise ValueError(f"missing: expected fields such as px and py, MET and Phi, or met_et and met_phi, not {shown}")


def one_a_row(record: Any, field: Any) -> Array:
    """Delphes keeps the missing momentum in a list of one."""
    values = numbers(record[field])
    if values is None or values.shape[1:] not in [(), (1,)]:
        raise ValueError(f"missing: the field {field} does not hold one number for each event")
    return values.ravel()
