"""Factor and solve with LAPACK's pivoted band routines, on one rank."""

import numpy as np
from scipy.linalg.lapack import zgbtrf, zgbtrs

from ..problem.errors import SolverError
from .stack import MPI


class BandedSolver:
    def __init__(
        self, name: str, comm: MPI.Comm, size: int, rows: np.ndarray, columns: np.ndarray
    ) -> None:
        self.name, self.comm = name, comm
        self._lower, self._upper = (rows - columns).max(), (columns - rows).max()
        height = 2 * self._lower + self._upper + 1
        self._band = np.zeros((size, height), complex)
        self._places = columns * height + self._lower + self._upper + rows - columns

    def factor(self, values: np.ndarray) -> None:
        self._band[:] = 0
        self._band.ravel()[self._places] = values
        _, self._pivots, status = zgbtrf(self._band.T, self._lower, self._upper, overwrite_ab=True)
        if status:
            raise SolverError(f"the {self.name} matrix is singular")

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        return zgbtrs(self._band.T, self._lower, self._upper, rhs, self._pivots)[0]

    def close(self) -> None:
        pass
