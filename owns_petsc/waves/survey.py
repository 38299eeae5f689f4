"""The whole spectrum of a station, labelled by direction of travel."""

from contextlib import closing
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..operators.station import Operator, Station
from ..parallel.linear import linear_solver
from ..parallel.stack import MPI
from .briggs import WaveFollower, directions


class Survey(NamedTuple):
    """The eigenvalues `alpha` of the waves at a station."""

    downstream: np.ndarray
    upstream: np.ndarray


def survey(operator: Operator, station: Station) -> Survey:
    """Every wave of a station that one rank holds whole."""
    # A trace of growth in time moves neutral waves off the real axis, each to its own side.
    alpha = np.linalg.eigvals(spatial_matrix(operator, station, 1e-7 * abs(station.section.omega)))
    alpha = np.sort(alpha / 1j)
    pattern = operator.size, operator.rows, operator.columns
    with closing(linear_solver("banded", "local", MPI.COMM_SELF, *pattern)) as solver:
        downstream = directions(alpha, station, WaveFollower(operator, station, solver))
    return Survey(alpha[downstream], alpha[~downstream])


def spatial_matrix(operator: Operator, station: Station, eta: float = 0) -> np.ndarray:
    """The paper's dense `M`, acting on the characteristic variables whose speed is not zero."""
    speeds, transform, inverse = station.characteristics
    index = np.arange(len(speeds) + 1)
    left, right = (sparse.bsr_matrix((t, index[:-1], index)) for t in (transform, inverse))
    full = (left @ operator.sparse(station.entries) @ right).toarray()
    full[np.diag_indices_from(full)] -= eta
    speeds = speeds.ravel()
    moving, still = np.flatnonzero(speeds), np.flatnonzero(speeds == 0)
    slaved = np.linalg.solve(full[np.ix_(still, still)], full[np.ix_(still, moving)])
    return (full[np.ix_(moving, moving)] - full[np.ix_(moving, still)] @ slaved) / speeds[
        moving, None
    ]
