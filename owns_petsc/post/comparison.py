"""Differences between two results."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.energy import energy_transform
from ..core.errors import InputError
from ..core.fields import VARIABLES
from ..core.interpolation import trapezoid_weights
from ..results.result import Result


def quadrature(result: Result, stations: Any = slice(None)) -> np.ndarray:
    """Trapezoidal weights of the points of some cross-sections, for the true volumes."""
    volumes = result.outline.volumes(result.y, result.round)[stations] * trapezoid_weights(result.y)
    return volumes if result.z is None else volumes[..., None] * trapezoid_weights(result.z)


def matching(
    results: Sequence[Result], references: Sequence[Result]
) -> list[tuple[Result, Result]]:
    """The results of two runs that are of the same frequency and wavenumber."""
    pairs = [
        (mine, theirs)
        for mine in results
        for theirs in references
        if np.allclose((mine.omega, mine.wavenumber), (theirs.omega, theirs.wavenumber), 1e-9, 0)
    ]
    if not pairs:
        raise InputError("the two runs have no frequency and wavenumber in common")
    return pairs


def refuse_other_kind(result: Result, reference: Result) -> None:
    if result.analysis != reference.analysis or result.geometry != reference.geometry:
        kinds = (f"{r.analysis} on a {r.geometry} domain" for r in (result, reference))
        raise InputError("a {} cannot be compared with a {}".format(*kinds))
    if result.columns != reference.columns:
        raise InputError(
            f"one run has {result.columns} forcings or modes, and the other {reference.columns}"
        )


def common_stations(result: Result, reference: Result) -> tuple[np.ndarray, np.ndarray]:
    """The indices, in each, of the stations that both have. All else must be the same."""
    refuse_other_kind(result, reference)
    for mine, theirs in zip(result.axes[1:], reference.axes[1:], strict=True):
        if mine.shape != theirs.shape or not np.allclose(mine, theirs, 0, 1e-9 * np.ptp(mine)):
            raise InputError("the two runs have different transverse grids; they must share one")
    near = 1e-9 * (np.abs(reference.x).max() or 1)
    mine, theirs = np.nonzero(np.abs(result.x[:, None] - reference.x) <= near)
    if len(mine) < min(len(result.x), len(reference.x)):
        raise InputError("the two runs have different stations; one must have all of the other's")
    if not np.allclose(result.outline.spread[mine], reference.outline.spread[theirs], 1e-6, 0):
        raise InputError("the grids of the two runs spread differently; they must share one")
    return mine, theirs


def relative_error(result: Result, reference: Result, variable: str = "p") -> float:
    """The L2 norm of `result - reference` over that of `reference`, on the physical domain."""
    mine, theirs = common_stations(result, reference)
    along = trapezoid_weights(reference.x[theirs])
    batch = max(1, 2**20 // (quadrature(reference, 0).size * reference.columns))
    squares = np.zeros(2)
    for start in range(0, len(mine), batch):
        part = slice(start, start + batch)
        exact = reference.part(variable, (slice(None), theirs[part]))
        found = result.part(variable, (slice(None), mine[part]))
        weights = (along[part] * quadrature(reference, theirs[part]).T).T
        squares += [(weights * np.abs(values) ** 2).sum() for values in (found - exact, exact)]
    return float(np.sqrt(squares[0] / squares[1])) if squares[1] else np.inf if squares[0] else 0.0


def alignment(result: Result, reference: Result, side: str = "response") -> np.ndarray:
    """For each mode, the cosine of its angle to the reference's, in Chu's energy."""
    products = np.zeros((3, result.columns), complex)
    stations = common_stations(result, reference)
    for mine, theirs, along in zip(
        *stations, trapezoid_weights(reference.x[stations[1]]), strict=True
    ):
        density, pressure = (reference.mean.part(name, theirs) for name in ("density", "pressure"))
        root = energy_transform(reference.case["gamma"], 1 / density, pressure)
        a, b = (
            np.sqrt(along * quadrature(reference, theirs))[..., None]
            * np.einsum(
                "...ij,jk...->k...i",
                root,
                [getattr(r, side).part(n, (slice(None), i)) for n in VARIABLES],
            )
            for r, i in ((result, mine), (reference, theirs))
        )
        products += [
            (p.conj() * q).reshape(len(p), -1).sum(axis=1) for p, q in ((a, b), (a, a), (b, b))
        ]
    return np.abs(products[0] / np.sqrt(products[1] * products[2]))
