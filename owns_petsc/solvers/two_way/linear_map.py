"""The two-way march as a linear map from forcing to response, with its exact adjoint."""

from functools import partial

import numpy as np

from ...parallel.linear import total
from ...parallel.transfer import Transfer
from ...problem.analyses import Resolvent
from ...problem.errors import LostAccuracy
from ..base import Task
from ..splines import spline_matrix
from .solver import Trial, TwoWaySolver
from .system import System

CHECK_EVERY = 12  # forward solves


class TwoWayMap:
    """See `LinearMap`. The length of `root @ response` is the norm in which errors count."""

    def __init__(self, task: Task, wavenumber: float, root: np.ndarray | None) -> None:
        analysis = task.case.analysis
        # Rounding turns the modes, but hardly changes their gains or slows their convergence.
        rounding = 30 * analysis.tolerance if isinstance(analysis, Resolvent) else 1
        self._task, self._solver = task, TwoWaySolver(task, wavenumber, root, rounding)
        self.solution, self._applied = self._solver.solution, 0
        self._begun = self._solver.state  # with which the iteration's basis was begun

    def apply(self, forcing: np.ndarray) -> np.ndarray:
        """An iteration that goes on for long may be held up by rounding, so that is checked."""

        def job(system: System) -> np.ndarray:
            trial = self._trial(system, forcing)
            if self._applied % CHECK_EVERY == 0:
                self._solver.correction(system, trial)
            return self._field(system, trial.faces)

        self._applied += 1
        return self._solver.attempt(job)

    def adjoint(self, response: np.ndarray) -> np.ndarray:
        return self._solver.attempt(partial(self._adjoint, response))

    def checked(self, forcing: np.ndarray) -> tuple[np.ndarray, bool]:
        """Its errors are left to `accepts`: the rough forcings of a first block would mislead."""
        response, self._begun = self.apply(forcing), self._solver.state
        return response, True

    def accepts(self, modes: np.ndarray) -> bool:
        def job(system: System) -> bool:
            if not np.array_equal(self._begun, self._solver.state):
                return False
            trial = self._trial(system, modes)
            self._solver.correction(system, trial)
            return not self._solver.refine(system, trial)

        return self._solver.attempt(job)

    def repairs(self) -> np.ndarray:
        return self._begun[None]

    def restore(self, repairs: np.ndarray) -> None:
        self._solver.restore(repairs[0])
        self._begun = repairs[0]

    def record(self) -> None:
        """The solver records each estimate as it makes it."""

    def stop(self) -> None:
        self._solver.save()

    def close(self) -> None:
        self._solver.close()

    def _trial(self, system: System, forcing: np.ndarray) -> Trial:
        section = self._solver.section

        def sampler(x: np.ndarray) -> np.ndarray:
            values = np.zeros((len(x), section.size, *forcing.shape[2:]), complex)
            values[:, section.physical] = self._transfer(x).spread(forcing)
            return values

        source = self._zeros(system, forcing)
        loads = system.sample(sampler, system.led)
        return Trial(sampler, loads, source, system.solve(source, loads))

    def _adjoint(self, response: np.ndarray, system: System) -> np.ndarray:
        section, source = self._solver.section, self._zeros(system, response)
        source[system.mesh.stations] = self._solver.gauge.stations(response.conj(), system.faces[0])
        states, spans = system.solve_transposed(source).states, system.mesh.spans()
        shape = section.size, -1, *response.shape[2:]
        parts = [states[e].reshape(shape)[section.physical].swapaxes(0, 1) for e in system.led]
        samples = np.concatenate([np.zeros((0, section.physical_size, *shape[2:])), *parts])
        x = np.concatenate([np.zeros(0), *(spans[e].x for e in system.led)])
        return self._finite(self._transfer(x).collect(samples).conj())

    def _field(self, system: System, faces: np.ndarray) -> np.ndarray:
        return self._finite(self._solver.gauge.field(faces[system.mesh.stations]))

    def _finite(self, field: np.ndarray) -> np.ndarray:
        if total(self._task.group.comm, int(not np.isfinite(field).all())):
            raise LostAccuracy("the two-way march has overflowed")
        return field

    def _transfer(self, x: np.ndarray) -> Transfer:
        count = self._solver.section.physical_size
        matrix = spline_matrix(self._task.case.domain.x, x)
        return Transfer(self._task.group.comm, count, range(count), matrix)

    @staticmethod
    def _zeros(system: System, field: np.ndarray) -> np.ndarray:
        return np.zeros((len(system.faces), system.faces[0].size, field.shape[-1]), complex)
