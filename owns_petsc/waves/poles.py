"""The OWNS-R projection: a sum of independent shifted solves."""

from collections.abc import Sequence

import numpy as np

from ..operators.station import Operator, Station
from ..parallel.linear import total
from ..parallel.stack import MPI
from .fractions import fractions
from .parameters import Parameters, Targets, choose_parameters
from .projection import Demands
from .shifted import ShiftedSystems
from .survey import Survey

MOST_POLES = 40
LENIENCY = 5  # the error that `r` may have at a wave, over the tolerance
BLUR = 1e-2


class PoleSum:
    """Splits a state by direction of travel. Every method is collective on `team`.

    The filter `r(alpha)` is near 1 at downstream waves and near 0 at upstream ones, and
    `1 / (alpha - pole)` acts on a state as `i (L - i pole A)^-1 A`. It is no true projection, and
    `r (1 - r)`, for a second solve on the same factors, is how far it falls short for the state
    at hand. Adding that to the part that is kept squares the loss, which would pile up step by
    step; its norm is the error that the guard watches.
    """

    def __init__(self, operator: Operator, team: MPI.Comm, demands: Demands) -> None:
        self._team, self._demands = team, demands
        self._systems = ShiftedSystems(operator, team, demands.method.solver, "poles")
        self._parameters: Parameters | None = None

    def design(self, surveys: Sequence[Survey], tolerance: float) -> Parameters:
        demands, method = self._demands, self._demands.method
        sides = [np.concatenate(side) for side in zip(*surveys, strict=True)]
        # A step against a wave's direction may amplify it, and the filter must undo that.
        weights = [
            np.maximum(
                demands.importance(alpha), demands.amplification(way * alpha).clip(0, 100) / 30
            )
            for alpha, way in zip(sides, (-1, 1), strict=True)
        ]
        targets = Targets(sides, weights, demands.dominant, BLUR if len(surveys) > 1 else 1e-6)
        if method.beta_plus and method.beta_minus:
            return targets.rate(method.beta_plus[:-1], method.beta_minus)
        allowed = min(LENIENCY * tolerance, (LENIENCY * tolerance / demands.steps) ** 0.5)
        orders = range(method.order, method.order + 1) if method.order else range(2, MOST_POLES + 1)
        return choose_parameters(targets, allowed**2, orders, lopsided=True)

    def factor(self, station: Station, parameters: Parameters) -> None:
        if parameters is not self._parameters:
            self._fractions, self._parameters = fractions(parameters), parameters
        self._station = station
        self._systems.factor(station, self._fractions.poles)

    def project(self, state: np.ndarray, sign: int) -> tuple[np.ndarray, np.ndarray]:
        station, (poles, residues, mixed) = self._station, self._fractions
        a = 1j * station.a
        once = self._systems.solve(np.broadcast_to(a @ state, (len(poles), *state.shape)))
        twice = self._systems.solve(a @ once)
        upstream = -np.tensordot(residues, once, 1)
        defect = np.tensordot(mixed, once, 1) - np.tensordot(residues**2, twice, 1)
        kept = (state - upstream if sign > 0 else upstream) + defect
        error, size = (
            total(self._team, np.array([station.energy(defect), station.energy(state)])) ** 0.5
        )
        return kept, error * np.maximum(1, self._demands.steps * error / (size + 1e-300)).clip(
            max=3
        )

    def close(self) -> None:
        self._systems.close()
