"""Finding the local wave that a user means by `Eigenmode`."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import InputError
from ..operators.station import Operator, Station
from ..parallel.helpers import Helpers
from ..parallel.linear import LinearSolver
from ..problem.domains import Axisymmetric
from .bench import LocalJob, ask_jobs
from .briggs import WaveFollower
from .eigenmodes import Modes, nearest_modes, normalised
from .survey import Surveyor

PHASE_SPEEDS = (0.8, 0.55, 0.35)  # where unstable waves are looked for, as shares of the shear
PLAINLY_UNSTABLE = 0.03  # growth rate over wavenumber


def inlet_wave(
    operator: Operator,
    station: Station,
    solver: LinearSolver,
    guess: complex | None,
    sign: int,
    helpers: Helpers | None = None,
) -> Modes:
    """The wave nearest to `guess`, or the most amplified one, that travels the way of `sign`.

    Collective on the solver's ranks.
    """
    problem = _Problem(operator, station, solver, helpers)
    way = "downstream" if sign > 0 else "upstream"
    if guess is None:
        modes = _search(problem, sign)
        if modes is None and len(operator.section.lines) == 1:
            guess = _least_damped(operator, station, solver, sign)
            modes = None if guess is None else nearest_modes(operator, station, solver, guess, 1)
        elif modes is None:
            modes = _search(problem, sign, patient=True)
        if modes is None:
            raise InputError(
                f"Eigenmode: the flow at x = {station.x:.4g} has no distinct {way} wave; "
                "give Eigenmode(guess=alpha), or a Profile"
            )
    else:
        modes = nearest_modes(operator, station, solver, guess, 1)
        if not len(modes.alpha):
            raise InputError(f"Eigenmode: no wave was found near {guess:.4g}; give a closer guess")
        follower = WaveFollower(operator, station, solver)
        if follower.travels_downstream(modes.alpha[0], thorough=True) != (sign > 0):
            raise InputError(
                f"Eigenmode: the wave nearest to the guess, alpha = {modes.alpha[0]:.4g}, does "
                f"not travel {way}, so it cannot enter; Spectrum lists the waves near a value"
            )
    return Modes(modes.alpha, normalised(operator, solver, modes.shapes))


class _Problem(NamedTuple):
    operator: Operator
    station: Station
    solver: LinearSolver
    helpers: Helpers | None

    def answers(self, *jobs: tuple[Callable[..., Any], tuple[Any, ...]]) -> Iterator[Any]:
        """Of these functions and arguments: all at once by helpers, or else each when needed."""
        if self.helpers:
            return iter(ask_jobs(self.helpers, [LocalJob(self.station.x, *job) for job in jobs]))
        return (function(*self[:3], *arguments) for function, arguments in jobs)


def _search(problem: _Problem, sign: int, patient: bool = False) -> Modes | None:
    """The most amplified wave, if it is plainly unstable.

    Such a wave stands apart from all others, so a short Arnoldi run finds it from afar. A `patient`
    search looks closer to the real axis, and for longer, and takes a damped wave too.
    """
    omega = problem.operator.section.omega
    speeds = np.concatenate(problem.solver.comm.allgather(problem.station.mean[1]))
    slow, fast = np.clip([(sign * speeds).min(), (sign * speeds).max()], 0, None)
    if fast - slow < 1e-3 * fast or not fast:
        return None
    turned = sign * (omega - (0.1j if patient else 0.4j) * abs(omega))
    shifts = turned / (slow + np.array(PHASE_SPEEDS) * (fast - slow))
    found = problem.answers(*((_candidates, (near, sign, patient)) for near in shifts))
    for alpha in sorted(np.concatenate(list(found)), key=lambda alpha: sign * alpha.imag):
        answers = problem.answers((_downstream, (alpha, not patient)), (nearest_modes, (alpha, 1)))
        if next(answers) == (sign > 0):
            return next(answers)
    return None


def _downstream(
    operator: Operator, station: Station, solver: LinearSolver, alpha: complex, apart: bool
) -> bool:
    return WaveFollower(operator, station, solver).travels_downstream(alpha, apart=apart)


def _candidates(
    operator: Operator,
    station: Station,
    solver: LinearSolver,
    near: complex,
    sign: int,
    patient: bool,
) -> np.ndarray:
    alpha, shapes = nearest_modes(operator, station, solver, near, 2, 1e-6, 10 if patient else 2)
    growing = patient | (-sign * alpha.imag > PLAINLY_UNSTABLE * np.abs(alpha))
    carried = sign * np.sign(operator.section.omega) * alpha.real > 0.3 * np.abs(alpha)
    distinct = _distinct(operator, station, solver, shapes, 0.05 if patient else 1)
    return alpha[growing & carried & distinct]


def _least_damped(
    operator: Operator, station: Station, solver: LinearSolver, sign: int
) -> complex | None:
    """The most amplified or least damped distinct wave of the whole spectrum."""
    waves = Surveyor(operator.section).fine(station.x, parallel=True)
    alpha = waves.downstream if sign > 0 else waves.upstream
    alpha = alpha[np.abs(alpha.imag) < np.abs(alpha.real)]  # the others are cut off
    scale = abs(operator.section.omega)
    # Among neutral waves, those nearest to plane sound come first.
    growth = np.round(-sign * alpha.imag / (1e-5 * scale))
    for i in np.lexsort((np.abs(alpha - sign * operator.section.omega), -growth))[:200]:
        modes = nearest_modes(operator, station, solver, alpha[i], 1, 1e-6, restarts=3)
        if _distinct(operator, station, solver, modes.shapes, 0.05).any():
            return complex(modes.alpha[0])
    return None


def _distinct(
    operator: Operator, station: Station, solver: LinearSolver, shapes: np.ndarray, leak: float
) -> np.ndarray:
    """Which waves belong to the flow: not to the grid (sawteeth), nor to an absorbing layer.

    The energy in a layer may be up to `leak` times that at the wave's peak.
    """
    section = operator.section
    waves = station.characteristics.transform @ shapes
    whole = np.concatenate(solver.comm.allgather(waves)).reshape(*section.shape, *waves.shape[1:])

    def energy(values: np.ndarray) -> np.ndarray:
        return (np.abs(values) ** 2).sum(axis=tuple(range(values.ndim - 1)))

    rough = sum(energy(np.diff(whole, 2, axis)) for axis in range(len(section.shape))) / 16
    density = (np.abs(whole) ** 2).sum(axis=-2)
    if isinstance(section.case.domain, Axisymmetric):  # sound that spreads has not decayed
        density *= np.abs(section.lines[0].path)[:, None]
    peak = density.max(axis=tuple(range(len(section.shape))), initial=0)
    density[tuple(line.physical for line in section.lines)] = 0
    outside = density.max(axis=tuple(range(len(section.shape))), initial=0)
    return (rough < 0.05 * energy(whole)) & (outside < leak * peak)
