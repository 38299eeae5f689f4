"""The whole spectrum of a station, labelled by direction of travel."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..operators.line import Line
from ..operators.section import Section
from ..operators.station import Operator, Station
from ..parallel.linear import LinearSolver, linear_solver
from ..parallel.stack import MPI
from ..problem.boundaries import Boundary, FarField
from ..problem.domains import Direction
from ..problem.errors import InputError, SolverError
from .briggs import WaveFollower, directions

ROUGH_POINTS, ROUGH_LAYER = 36, 10
FINE_POINTS = 400


class Survey(NamedTuple):
    """The eigenvalues `alpha` of the waves at a station."""

    downstream: np.ndarray
    upstream: np.ndarray
    exact: bool = False  # whether they are all of them, on the section's own grid


def merged(surveys: Sequence[Survey]) -> list[np.ndarray]:
    """The downstream and the upstream eigenvalues of all the `surveys`."""
    return [np.concatenate([survey[side] for survey in surveys]) for side in (0, 1)]


class Surveyor:
    """Surveys a section with one transverse direction. Each rank can do so alone."""

    def __init__(self, section: Section) -> None:
        self._section = section
        # Somewhere the coarse grid must hold sound that is cut off, or that branch is missed.
        y = section.lines[0].points
        needed = int(2.2 * abs(section.omega) * np.diff(y).min() * len(y))
        self._rough_points = max(ROUGH_POINTS, min(needed, FINE_POINTS))

    def rough(self, x: float) -> Survey:
        """The spectrum on a coarse grid, which has the same branches at a fraction of the cost."""
        if self._section.size <= 1.3 * (self._rough_points + ROUGH_LAYER):
            return self.fine(x)
        with suppress(InputError, SolverError):  # too coarse for this flow, or this stretching
            return survey(self._rough, self._rough.station(x))
        return self.fine(x)

    def fine(self, x: float, parallel: bool = False) -> Survey:
        """The spectrum on the section's own grid, unless that is very large."""
        found = survey(self._fine, self._fine.station(x, parallel))
        return found._replace(exact=self._fine.section.size == self._section.size)

    @cached_property
    def _rough(self) -> Operator:
        return self._coarsened(self._rough_points, ROUGH_LAYER)

    @cached_property
    def _fine(self) -> Operator:
        return self._coarsened(FINE_POINTS, FINE_POINTS)

    def _coarsened(self, points: int, layer: int) -> Operator:
        section = self._section
        (direction,), (line,) = section.case.domain.directions, section.lines
        coarse = [_coarsen(direction, line, points, layer)]
        pair = section.omega, section.wavenumber
        return Operator(Section(section.case, *pair, section.variables, directions=coarse))


def _coarsen(direction: Direction, line: Line, points: int, layer: int) -> Direction:
    """The same stretching with at most `points` points, and at most `layer` in each layer."""

    def thin(end: Boundary, count: int) -> Boundary:
        return replace(end, points=min(count, layer)) if isinstance(end, FarField) else end

    y = direction.points
    if len(y) > points:
        # An end that lies half a spacing beyond its last point does so on the coarse grid too.
        below, above = (0.5 * end.staggered for end in line.ends)
        fraction = (np.arange(points) + below) / (points - 1 + below + above)
        y = np.interp(fraction * (len(y) - 1 + below + above) - below, np.arange(len(y)), y)
    lower = thin(direction.lower, line.physical.start)
    return Direction(
        direction.name, y, lower, thin(direction.upper, line.size - line.physical.stop)
    )


def local_solver(operator: Operator) -> LinearSolver:
    """A band solver for the shifted matrices of a section that one rank holds whole."""
    pattern = operator.size, operator.rows, operator.columns
    return linear_solver("banded", "spectrum", MPI.COMM_SELF, *pattern)


def survey(operator: Operator, station: Station) -> Survey:
    """Every wave of a station that one rank holds whole."""
    # A trace of growth in time moves neutral waves off the real axis, each to its own side.
    matrix = spatial_problem(operator, station, 1e-7 * abs(station.section.omega))[0]
    alpha = np.sort(np.linalg.eigvals(matrix) / 1j)
    with closing(local_solver(operator)) as solver:
        downstream = directions(alpha, station, WaveFollower(operator, station, solver))
    return Survey(alpha[downstream], alpha[~downstream])


def spatial_problem(
    operator: Operator, station: Station, eta: float = 0
) -> tuple[np.ndarray, Any, Any]:
    """The paper's dense `M`, which acts on the characteristic variables whose speed is not zero.

    Also the maps from a state to those variables, and from them back to a state.
    """
    speeds, transform, inverse = station.characteristics
    index = np.arange(len(speeds) + 1)
    left, right = (sparse.bsr_matrix((t, index[:-1], index)).tocsr() for t in (transform, inverse))
    full = (left @ operator.sparse(station.entries) @ right).toarray()
    full[np.diag_indices_from(full)] -= eta
    speeds = speeds.ravel()
    moving, still = np.flatnonzero(speeds), np.flatnonzero(speeds == 0)
    slaved = np.linalg.solve(full[np.ix_(still, still)], full[np.ix_(still, moving)])
    reduced = full[np.ix_(moving, moving)] - full[np.ix_(moving, still)] @ slaved
    back = right[:, moving].toarray() - right[:, still] @ slaved
    return reduced / speeds[moving, None], left[moving], back
