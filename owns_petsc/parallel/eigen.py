"""Eigenvalues of an operator on distributed arrays, by SLEPc."""

from collections.abc import Callable

import numpy as np

from ..problem.errors import EXPECTED
from .stack import MPI, PETSc, SLEPc

Action = Callable[[np.ndarray], np.ndarray]


class _Shell:
    """An error cannot pass through PETSc unharmed, so it is kept and raised afterwards."""

    def __init__(self, action: Action) -> None:
        self._action = action
        self.failure: Exception | None = None

    def mult(self, _: PETSc.Mat, given: PETSc.Vec, found: PETSc.Vec) -> None:
        vector = given.array_r
        try:
            found.array[:] = vector if self.failure else self._action(vector)
        except EXPECTED as error:
            self.failure, found.array[:] = error, vector


def dominant_eigenpairs(
    comm: MPI.Comm, action: Action, start: np.ndarray, count: int, tolerance: float, restarts: int
) -> tuple[np.ndarray, np.ndarray]:
    """The largest eigenvalues that converge, and this rank's rows of their vectors. Collective."""
    shell, size = _Shell(action), comm.allreduce(len(start))
    matrix = PETSc.Mat().createPython(((len(start), size),) * 2, shell, comm)
    matrix.setUp()
    vector = matrix.createVecRight()
    vector.array[:] = start
    eps = SLEPc.EPS().create(comm)
    eps.setOptionsPrefix("spectrum_")
    eps.setOperators(matrix)
    eps.setProblemType(SLEPc.EPS.ProblemType.NHEP)
    count = min(count, size - 1)
    eps.setDimensions(count, min(2 * count + 20, size))
    eps.setTolerances(tolerance, restarts)
    eps.setInitialSpace([vector])
    eps.setFromOptions()
    eps.solve()
    values = np.zeros(eps.getConverged(), complex)
    vectors = np.zeros((len(start), len(values)), complex)
    for i in range(len(values)):
        values[i] = eps.getEigenpair(i, vector)
        vectors[:, i] = vector.array_r
    for handle in eps, vector, matrix:
        handle.destroy()
    if shell.failure:
        raise shell.failure
    return values, vectors
