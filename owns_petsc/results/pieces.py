"""What a solver hands to the files: its share of a field, and the phases of its time."""

from typing import NamedTuple

import numpy as np

PHASES = ("assembly", "parameters", "factorisation", "solves", "waiting", "output")
OTHER = "other"  # work outside those phases


class Piece(NamedTuple):
    """A run of physical points of one station, counted in C order from `start`."""

    station: int
    start: int
    values: np.ndarray  # (points, variables solved for, columns)


class Rows(NamedTuple):
    """One rank's rows of a named array of a checkpoint."""

    name: str
    values: np.ndarray
    start: int
    total: int
