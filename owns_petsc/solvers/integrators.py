"""Implicit steps of the unprojected equations `A dq/dx = L q + f`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..operators.station import Operator, Station
from ..operators.stencils import lagrange_weights
from ..parallel.failure import released
from ..parallel.linear import LinearSolver, linear_solver
from ..parallel.mumps import Tuning
from ..parallel.stack import MPI

RADAU_POINTS = np.array([(4 - 6**0.5) / 10, (4 + 6**0.5) / 10, 1])


class Step(NamedTuple):
    """A collocation step: `dq/dx` at stage `i` is `past[i] @ history + weights[i] @ stages`.

    The history holds the latest states, oldest first. The last stage is the new state.
    """

    x: np.ndarray  # of the stages
    past: np.ndarray
    weights: np.ndarray

    def amplification(self, alpha: np.ndarray) -> np.ndarray:
        """The most by which the step can multiply a wave `exp(i alpha x)`."""
        rates, vectors = np.linalg.eig(self.weights)
        residues = -vectors[-1][:, None] * np.linalg.solve(vectors, self.past)
        gains = (1 / (rates - 1j * alpha[:, None])) @ residues  # on each state of the history
        if gains.shape[1] == 1:
            return np.abs(gains[:, 0])
        root = np.sqrt(gains[:, 1] ** 2 + 4 * gains[:, 0])
        return np.maximum(np.abs(gains[:, 1] + root), np.abs(gains[:, 1] - root)) / 2


def collocation(history: np.ndarray, stages: np.ndarray) -> Step:
    """The step whose polynomial passes through the states at `history` and at `stages`."""
    slopes = lagrange_weights(np.append(history, stages) - stages[:, None], 1)
    return Step(stages, slopes[:, : len(history)], slopes[:, len(history) :])


def make_step(integrator: str, nodes: np.ndarray, n: int) -> Step:
    """The step to `nodes[n]`: Radau IIA of order 5, or BDF2.

    BDF2 takes a Radau step to start, and where the step more than doubles, which it cannot bear.
    """
    start, length = nodes[n - 1], nodes[n] - nodes[n - 1]
    if integrator == "bdf2" and n > 1 and length / (start - nodes[n - 2]) <= 2:
        return collocation(nodes[n - 2 : n], nodes[n : n + 1])
    return collocation(nodes[n - 1 : n], np.append(start + length * RADAU_POINTS[:-1], nodes[n]))


class Stepper:
    """Factors and takes steps. Every method is collective on `team`."""

    def __init__(self, operator: Operator, team: MPI.Comm, solver: str) -> None:
        self._operator, self._team, self._kind = operator, team, solver
        self._solvers: dict[int, LinearSolver] = {}  # by the number of stages
        self._stations: Sequence[Station] = ()

    def factor(self, step: Step, stations: Sequence[Station]) -> None:
        """Prepare for `step`, whose stages have these `stations`. Equal factors are kept."""
        unchanged = (
            len(stations) == len(self._stations)
            and np.allclose(step.weights, self._step.weights, rtol=1e-11, atol=0)
            and all(new.same_as(old) for new, old in zip(stations, self._stations, strict=True))
        )
        if not all(self._team.allgather(unchanged)):
            self._stations = ()
            self._solver(len(stations)).factor(self._values(step, stations))
        self._step, self._stations = step, stations

    def advance(self, history: Sequence[np.ndarray], forcing: np.ndarray | None) -> np.ndarray:
        """The new state. `forcing` has one state for each stage."""
        past = self._step.past
        slopes = np.tensordot(past, history[-past.shape[1] :], 1)
        rhs = -np.array([station.a for station in self._stations]) @ slopes
        if forcing is not None:
            rhs += forcing
        rhs = rhs.transpose(1, 2, 0, 3)
        stages = self._solvers[len(past)].solve(rhs.reshape(-1, rhs.shape[-1]))
        return stages.reshape(rhs.shape)[:, :, -1].copy()

    def _solver(self, count: int) -> LinearSolver:
        """The stages of an unknown are numbered together, which keeps the band narrow."""
        if count not in self._solvers:
            operator, parts = self._operator, []
            for i, j in np.ndindex(count, count):
                entries = slice(None) if i == j else operator.a_entries
                parts.append(
                    (operator.rows[entries] * count + i, operator.columns[entries] * count + j)
                )
            rows, columns = map(np.concatenate, zip(*parts, strict=True))
            self._solvers[count] = linear_solver(
                self._kind,
                "step",
                self._team,
                operator.size * count,
                rows,
                columns,
                Tuning(block=operator.width * count, scaled=False),
            )
        return self._solvers[count]

    def _values(self, step: Step, stations: Sequence[Station]) -> np.ndarray:
        operator, parts = self._operator, []
        for i, station in enumerate(stations):
            a = operator.a_values(station.a)
            for j, weight in enumerate(step.weights[i]):
                parts.append(-operator.shifted(station, -1j * weight) if i == j else weight * a)
        return np.concatenate(parts)

    def close(self) -> None:
        for solver in self._solvers.values():
            solver.close()


def consistent_state(
    operator: Operator,
    team: MPI.Comm,
    solver: str,
    station: Station,
    state: np.ndarray,
    forcing: np.ndarray | None,
) -> np.ndarray:
    """`state` with its zero characteristics replaced by those that the equations dictate."""
    still = station.selector(0)
    if not any(team.allgather(still.any())):
        return state
    moving = station.selector(1) + station.selector(-1)
    patterns = zip(operator.block_pattern(), operator.mixed_pattern(), strict=True)
    system = linear_solver(solver, "step", team, operator.size, *map(np.concatenate, patterns))
    with released(system):
        system.factor(np.append(moving, operator.mixed(still, station.entries)))
        rhs = moving @ state - (0 if forcing is None else still @ forcing)
        return system.solve(rhs.reshape(-1, state.shape[-1])).reshape(state.shape)
