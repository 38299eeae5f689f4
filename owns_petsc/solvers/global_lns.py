"""The linearised equations on the whole domain, by one sparse factorisation."""

import numpy as np

from ..operators.section import Section
from ..parallel.failure import released, together
from ..parallel.linear import linear_solver
from ..parallel.mumps import PORD, MumpsSolver, Tuning
from ..parallel.stack import MPI
from ..problem.methods import Global
from .base import Solution, Source, Task
from .global_system import GlobalSystem
from .resolution import choose_refine, dominant_wavenumber, step_warnings

BATCH_VALUES = 2**23  # of the right-hand sides that are solved for at once


class GlobalSolver:
    """The factored global system of a task. Every method is collective on its group."""

    def __init__(self, task: Task, wavenumber: float) -> None:
        method, x, comm = task.case.method, task.case.domain.x, task.group.comm
        self._timer, refine = task.timer, choose_refine(method, x, wavenumber)
        with task.timer("assembly"):
            with together(comm):
                self.system = GlobalSystem(
                    task.section(), refine, wavenumber, (comm.rank, comm.size)
                )
                rows, columns, values = self.system.matrix()
            tuning = Tuning(PORD, len(task.variables))
            self._solver = linear_solver(
                method.solver, "global", comm, self.system.size, rows, columns, tuning
            )
            del rows, columns
        self.solution = Solution(
            settings={"refine": refine, "unknowns": self.system.total},
            warnings=step_warnings(method, x, wavenumber, refine),
        )
        task.progress.note(f"factoring {self.system.total:,} unknowns (refine={refine})")
        with task.timer("factorisation"):
            self._solver.factor(values)

    def zeros(self, columns: int) -> np.ndarray:
        """A state for each node of this rank's slab."""
        operator = self.system.operator
        return np.zeros(
            (len(self.system.slab), operator.section.size, operator.width, columns), complex
        )

    def solve(self, rhs: np.ndarray, adjoint: bool = False) -> np.ndarray:
        with self._timer("solves"):
            return self._solver.solve(rhs.reshape(-1, rhs.shape[-1]), adjoint).reshape(rhs.shape)

    def close(self) -> None:
        self._solver.close()


def solve_global(task: Task, source: Source) -> Solution:
    """The whole response, whichever way it travels. Collective."""
    with released(GlobalSolver(task, source.wavenumber)) as solver:
        system, section = solver.system, solver.system.operator.section
        shape = len(system.stations), section.size, len(task.variables), source.columns
        states, size = np.zeros(shape, complex), max(8, BATCH_VALUES // system.total)
        for first in range(0, source.columns, size):
            batch = source.batch(slice(first, first + size))
            rhs = solver.zeros(batch.columns)
            with task.timer("assembly"), together(task.group.comm):
                if len(system.forced):
                    rhs[system.forced] = batch.forcing(section, system.forced_x)
                if source.inlet is not None:
                    system.add_inlet(rhs, source.inlet, -1 if source.direction == "upstream" else 1)
            states[..., first : first + size] = solver.solve(rhs)[list(system.stations.values())]
    solver.solution.pieces += map(section.piece, system.stations, states)
    return solver.solution


def analyse_global(section: Section, comm: MPI.Comm) -> tuple[int, float, float]:
    """The unknowns of a global solve, and MUMPS's estimates of its bytes and operations."""
    case = section.case
    with together(comm):
        wavenumber = dominant_wavenumber(case, section.omega)
        method = case.method if isinstance(case.method, Global) else Global()
        refine = choose_refine(method, case.domain.x, wavenumber)
        system = GlobalSystem(section, refine, wavenumber, (comm.rank, comm.size))
        rows, columns, values = system.matrix()
    tuning = Tuning(PORD, len(section.variables))
    with released(MumpsSolver("global", comm, system.size, rows, columns, tuning)) as solver:
        return system.total, *solver.analyse(values)
