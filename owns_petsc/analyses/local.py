"""The locally parallel flow at one position, ready for eigenvalue problems."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..operators.station import Operator, Station
from ..parallel.failure import released, together
from ..parallel.linear import LinearSolver, linear_solver
from ..parallel.mumps import PORD, Tuning
from ..parallel.stack import MPI
from ..solvers.base import Task


@contextmanager
def local_problem(
    task: Task, x: float, comm: MPI.Comm, solver: str
) -> Iterator[tuple[Operator, Station, LinearSolver]]:
    """The operator shared over `comm`, its station, and a solver for its shifted matrices."""
    with task.timer("assembly"), together(comm):
        operator = Operator(task.section((comm.rank, comm.size)))
        station = operator.station(x, parallel=True)
    pattern = operator.size, operator.rows, operator.columns
    with released(
        linear_solver(solver, "spectrum", comm, *pattern, Tuning(PORD, operator.width))
    ) as shifted:
        yield operator, station, shifted
