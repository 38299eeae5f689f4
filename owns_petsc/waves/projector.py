"""The projections along a march, with the guard that keeps each of them accurate."""

from typing import NamedTuple

import numpy as np

from ..operators.station import Operator, Station
from ..parallel.failure import spread, together
from ..parallel.layout import Group
from ..parallel.linear import total
from ..parallel.timing import Timer
from ..problem.errors import SolverError
from .parameters import Parameters
from .poles import PoleSum
from .projection import Demands, Projection
from .recursion import Recursion
from .schedule import stretch_of, survey_positions
from .survey import Survey, Surveyor

SLACK = 10  # a station is repaired if its estimated error is this many times the tolerance
WORST = 0.05  # the march stops rather than accept an estimated error above this


class Report(NamedTuple):
    """How the projection at one position went."""

    x: float
    error: float
    order: int
    repair: str  # empty if none was needed


class Projector:
    """Chooses parameters for every stretch of x, and projects. Collective.

    A repair depends only on the station and the state, and changes no other station, so the
    result is the same however the stations are shared among teams.
    """

    def __init__(self, operator: Operator, group: Group, demands: Demands, timer: Timer) -> None:
        self._team, self._demands, self._timer = group.team, demands, timer
        self._surveyor = Surveyor(operator.section)
        self._projection: Projection = (PoleSum if demands.method.name == "owns-r" else Recursion)(
            operator, group.team, demands
        )
        self._factored: tuple[Station, Parameters] | None = None
        self._surveyed: tuple[Station, Survey] | None = None
        with timer("parameters"):
            self.positions = survey_positions(operator.section.case)
            surveys = spread(
                group.comm, len(self.positions), lambda i: self._surveyor.rough(self.positions[i])
            )
            self.parameters = spread(
                group.comm,
                max(len(surveys) - 1, 1),
                lambda i: self._projection.design(surveys[i : i + 2], demands.method.tolerance),
            )

    def prepare(self, station: Station) -> None:
        self._factor(station, self.parameters[stretch_of(self.positions, station.x)])

    def project(self, state: np.ndarray, sign: int, scale: np.ndarray) -> tuple[np.ndarray, Report]:
        """The part of `state` that travels the way of `sign`, at the prepared station.

        Errors are relative to the norm of that part, or to `scale` for each column if larger.
        """
        method, repair = self._demands.method, ""
        tolerances = [method.tolerance / 3, method.tolerance / 100]
        repairs = iter(tolerances[: 0 if method.beta_plus else 1 if method.order else None])
        while True:
            assert self._factored is not None, "prepare() comes first"
            station, parameters = self._factored
            with self._timer("solves"):
                kept, errors = self._projection.project(state, sign)
                size = np.maximum(total(self._team, station.energy(kept)) ** 0.5, scale)
            error = float(np.nan_to_num(errors / np.maximum(size, 1e-300), nan=np.inf).max())
            if error <= min(SLACK * method.tolerance, WORST):
                break
            if (tolerance := next(repairs, None)) is None:
                break
            with self._timer("parameters"), together(self._team):
                parameters = self._projection.design([self._survey(station)], tolerance)
            self._factor(station, parameters)
            repair = "parameters from the station's own spectrum"
        if error > WORST:
            raise SolverError(self._failure(error))
        return kept, Report(station.x, error, parameters.order, repair)

    def _factor(self, station: Station, parameters: Parameters) -> None:
        old = self._factored
        unchanged = old is not None and old[1] is parameters and old[0].same_as(station)
        if not all(self._team.allgather(unchanged)):
            self._factored = None
            with self._timer("factorisation"):
                self._projection.factor(station, parameters)
        self._factored = station, parameters

    def _survey(self, station: Station) -> Survey:
        if self._surveyed is None or self._surveyed[0].x != station.x:
            self._surveyed = station, self._surveyor.fine(station.x)
        return self._surveyed[1]

    def _failure(self, error: float) -> str:
        method = self._demands.method
        if method.beta_plus:
            remedy = "leave out beta_plus and beta_minus, to have them chosen"
        elif method.order:
            remedy = f"raise order above {method.order}, or leave it out to have it chosen"
        else:
            remedy = "two waves may be merging here, which only Global can treat"
        return f"the projection is not accurate (estimated error {error:.2g}); {remedy}"

    def close(self) -> None:
        self._projection.close()
