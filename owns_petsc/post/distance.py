"""One figure for how far a result is from a better one, which may be on another grid."""

from collections.abc import Iterator

import numpy as np

from ..core.energy import energy_transform
from ..core.fields import VARIABLES
from ..core.interpolation import trapezoid_weights
from ..results.result import Result
from .common_grid import interpolated
from .comparison import quadrature


def distance(result: Result, reference: Result, inlet: int | None = None) -> float:
    """The relative error in the energy norm, or the largest of a gain or of an eigenvalue.

    Responses must share their stations. A wave is scaled at a point of its own grid, so the two are
    first made to agree best at the station `inlet`, if that is given.
    """
    if result.gains is not None and reference.gains is not None:
        return float(np.abs(result.gains / reference.gains - 1).max())
    if result.alpha is not None and reference.alpha is not None:
        return float(np.abs(result.alpha[:, None] / reference.alpha - 1).min(axis=1).max())
    factor, squares = 1, np.zeros(2)
    if inlet is not None:
        ((found, exact),) = _weighted(result, reference, [inlet % len(result.x)])
        factor = np.vdot(exact, found) / np.vdot(exact, exact)
    pairs = _weighted(result, reference, list(range(len(result.x))))
    for length, (found, exact) in zip(trapezoid_weights(result.x), pairs, strict=True):
        squares += (
            length
            * np.array([np.linalg.norm(found - factor * exact), np.linalg.norm(factor * exact)])
            ** 2
        )
    return float(np.sqrt(squares[0] / squares[1])) if squares[1] else float(squares[0] > 0)


def _weighted(
    result: Result, reference: Result, stations: list[int]
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Both fields at each of a run of `stations`, so that plain lengths are the energy norm."""
    coarse = min(result, reference, key=lambda one: len(one.y))
    count = max(1, 2**18 // (len(coarse.y) * coarse.columns))
    count = max(1, count // (1 if coarse.z is None else len(coarse.z)))
    for first in stations[::count]:
        part = slice(first, min(first + count, stations[-1] + 1))
        roots = np.sqrt(quadrature(coarse, part))
        density, pressure = (coarse.mean.part(name, part) for name in ("density", "pressure"))
        root = (
            energy_transform(coarse.case["gamma"], 1 / density, pressure) * roots[..., None, None]
        )
        found, exact = (root @ _on_grid(one, part, coarse) for one in (result, reference))
        yield from zip(found, exact, strict=True)


def _on_grid(result: Result, stations: slice, coarse: Result) -> np.ndarray:
    """The fields at the points of `coarse`: `(stations, *points, variables, columns)`."""
    values = np.array([result.part(name, (slice(None), stations)) for name in VARIABLES])
    for axis, (own, wanted) in enumerate(zip(result.axes[1:], coarse.axes[1:], strict=True), 3):
        if not np.array_equal(own, wanted):
            values = interpolated(values, axis, own, wanted)
    return np.moveaxis(values, (0, 1), (-2, -1))
