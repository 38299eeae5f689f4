"""The share of a field that one rank holds."""

from typing import NamedTuple

import numpy as np


class Piece(NamedTuple):
    """A run of physical points of one station, counted in C order from `start`."""

    station: int
    start: int
    values: np.ndarray  # (points, variables solved for, columns)
