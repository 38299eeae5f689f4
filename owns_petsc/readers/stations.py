"""Profiles whose x stands in the title of a zone, in a comment or in the name of a file."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.errors import InputError
from .dataset import Dataset

NUMBER = re.compile(r"((?<=[=\s:])-)?(\d+(?:[.p]\d+)?|\.\d+)([eE][+-]?\d+)?")
COUNTER = re.compile(r"zone|block|frame|run|case|step|iter|time|\bt\s*=|^\d+$", re.IGNORECASE)
NORMALISED = re.compile(r"x\s*[/_]\s*[a-z]|xd|\dd\b", re.IGNORECASE)


def titled_stations(dataset: Dataset) -> list[float] | None:
    """The one number in which the titles of its zones differ, if they have one."""
    titles = [title for title, _ in dataset.zones]
    numbers = [
        [float(found[0].replace("p", ".")) for found in NUMBER.finditer(title)] for title in titles
    ]
    if len(titles) < 2 or len(set(map(len, numbers))) > 1 or any(map(COUNTER.search, titles)):
        return None
    differing = [list(column) for column in zip(*numbers, strict=True) if len(set(column)) > 1]
    return differing[0] if len(differing) == 1 and len(set(differing[0])) == len(titles) else None


def are_normalised(dataset: Dataset) -> bool:
    """Whether the titles give x over some length, as in `x/D = 2`."""
    return bool(NORMALISED.search(dataset.zones[0][0]))


def with_stations(dataset: Dataset, stations: Sequence[float], name: str) -> Dataset:
    """The same, with an array of this `name` that holds each zone's x."""
    zones = dataset.zones or [("", next(iter(dataset.arrays.values())).shape[0])]
    try:
        x = np.array(stations, float)
    except (TypeError, ValueError):
        x = np.zeros((0, 0))
    if x.shape != (len(zones),) or not np.isfinite(x).all():
        raise InputError(f"x must be a name, or {len(zones)} numbers: one for each file or zone")
    column = np.repeat(x, [count for _, count in zones])
    return replace(dataset, arrays={**dataset.arrays, name: column})
