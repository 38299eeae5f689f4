"""Whether points in space are those of a plane flow."""

import numpy as np


def third_direction(first: np.ndarray, second: np.ndarray, third: np.ndarray) -> str | None:
    """ "plane", "slab" or "wedge" if the points are at most one cell thick along `third`."""
    size = max(np.ptp(first), np.ptp(second))
    if np.ptp(third) <= 1e-6 * size:
        return "plane"
    sides = np.abs(third - (third.min() + third.max()) / 2)
    if np.ptp(sides) <= 1e-4 * np.ptp(third):
        return "slab"
    for radius in second, first:
        slope = np.abs(third).max() / np.abs(radius).max()
        if slope < 0.2 and np.abs(np.abs(third) - slope * np.abs(radius)).max() <= 1e-3 * np.ptp(
            third
        ):
            return "wedge"
    return None
