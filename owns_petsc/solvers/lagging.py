"""The streamwise viscous terms of a step, as a forcing (the paper's section 2.2).

A long step would leave terms from the step before a radian or more behind the wave. So they lag by
one solve instead: they come from the polynomial of a first solve of the same step.
"""

from collections.abc import Sequence

import numpy as np

from ..operators.products import product
from ..operators.station import Operator, Station
from ..parallel.stack import MPI
from ..problem.errors import SolverError
from .integrators import Step

LARGEST = 0.25  # change that the terms may make to a step; the error is about its square


def refuse_strong(change: np.ndarray, scale: np.ndarray) -> None:
    """Each has a norm for each column."""
    if (change > LARGEST * scale).any():
        raise SolverError(
            "streamwise diffusion is too strong to lag in steps this short; take longer steps, "
            "leave it out, or use Global"
        )


class Lagged:
    """`-(C dq/dx + D d2q/dx2)` at the stages of a step. Collective on `team`."""

    def __init__(
        self, operator: Operator, team: MPI.Comm, step: Step, stations: Sequence[Station]
    ) -> None:
        self._operator, self._team = operator, team
        self._weights = np.array([np.hstack([step.past, step.weights]), step.bends])
        self._entries = np.array([station.streamwise for station in stations]).swapaxes(0, 1)

    def forcing(self, states: np.ndarray) -> np.ndarray:
        """From the states of the history and then the stages."""
        return -self._products(np.tensordot(self._weights, states, 1), False).sum(axis=0)

    def adjoint(self, forcing: np.ndarray) -> np.ndarray:
        return -np.tensordot(self._weights, self._products([forcing] * 2, True), ((0, 1), (0, 1)))

    def _products(self, states: Sequence[np.ndarray] | np.ndarray, adjoint: bool) -> np.ndarray:
        return np.array(
            [
                [
                    product(self._operator, self._team, *pair, adjoint)
                    for pair in zip(*level, strict=True)
                ]
                for level in zip(self._entries, states, strict=True)
            ]
        )
