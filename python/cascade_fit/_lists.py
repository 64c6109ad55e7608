"""Lists of varying length, such as all jets of each event. They stand for starred names."""

from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any

import numpy as np

from ._columns import Array, leaves, numbers, padded

# The first such list of an event is taken to hold its jets.
FAMILIES = ["jet", *(f"list{letter}" for letter in ascii_lowercase[1:])]


def families(particles: Sequence[str]) -> list[str]:
    return [name.strip().removesuffix("*") for name in particles if name.strip().endswith("*")]


def entries(record: Any) -> dict[str, Array]:
    """Each field of a record of lists, filled up to one length. It is empty for a record of single objects."""
    if any(values is not None and values.ndim == 1 for values in (numbers(own) for _, own in leaves(record))):
        return {}
    return {name: values for name, own in leaves(record) if (values := padded(own)) is not None}


def are_same(one: dict[str, Array], other: dict[str, Array]) -> bool:
    return one.keys() == other.keys() and all(np.array_equal(one[name], other[name], equal_nan=True) for name in one)


def as_table(records: Sequence[Any]) -> tuple[dict[str, Any], list[str]] | None:
    """The table and the `particles` that a record for each visible amounts to. None if no name would be starred.

    Lists of one length give so many visibles instead, unless their record stands in several places.
    """
    all_entries, families_left = [entries(record) for record in records], iter(FAMILIES)
    table: dict[str, Any] = {}
    particles: list[str] = []
    for place, (record, own) in enumerate(zip(records, all_entries, strict=True)):
        twins = [other for other, theirs in enumerate(all_entries) if own and are_same(own, theirs)]
        is_starred = len(twins) > 1 or any(np.isnan(values).any() for values in own.values())
        if is_starred and twins[0] < place:
            particles.append(particles[twins[0]])
            continue
        name = next(families_left) if is_starred else f"visible{place + 1}"
        table[name] = own if is_starred else record
        particles.append(f"{name}*" if is_starred else name)
    return (table, particles) if families(particles) else None
