"""The leading singular triplets of a linear map, by block Lanczos iteration on SLEPc.

SLEPc's own Lanczos solvers ask for one product at a time, and a march costs nearly as much for one
vector as for a block. So the loop is here; SLEPc orthogonalises, and solves the projected problem.
An array holds this rank's rows of some vectors, one in each column. All is collective.
"""

from typing import NamedTuple

import numpy as np

from .linear import total
from .stack import MPI, PETSc, SLEPc

NEGLIGIBLE = 1e-12  # a singular value this far below the first is zero


class Basis(NamedTuple):
    inputs: np.ndarray  # orthonormal
    outputs: np.ndarray  # the map of each
    returns: np.ndarray  # the adjoint of each output

    def mixed(self, weights: np.ndarray) -> "Basis":
        return Basis(*(part @ weights for part in self))

    def joined(self, other: "Basis") -> "Basis":
        return Basis(*(np.hstack(pair) for pair in zip(self, other, strict=True)))


class Triplets(NamedTuple):
    """The best that a basis holds, with the largest value first."""

    values: np.ndarray
    weights: np.ndarray  # of the basis, in each triplet
    residuals: np.ndarray  # |adjoint(left) - value right| / value, of the wanted ones
    corrections: np.ndarray  # those differences


def norms(comm: MPI.Comm, vectors: np.ndarray) -> np.ndarray:
    return total(comm, (vectors.real**2 + vectors.imag**2).sum(axis=0)) ** 0.5


def orthonormal(
    comm: MPI.Comm, vectors: np.ndarray, first: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """`Q` and `R` with `vectors = Q R`. The columns before `first` are orthonormal already.

    A column that depends on those before it is zero in `Q`.
    """
    vector, count = PETSc.Vec().createMPI((len(vectors), PETSc.DECIDE), comm=comm), vectors.shape[1]
    basis = SLEPc.BV().create(comm)
    basis.setSizesFromVec(vector, count)
    basis.setType(SLEPc.BV.Type.SVEC)
    basis.setOrthogonalization(refine=SLEPc.BV.OrthogRefineType.ALWAYS)
    found, sizes = np.array(vectors, complex), norms(comm, vectors)
    for column in range(count):
        vector.array[:] = vectors[:, column]
        if column >= first:
            basis.setActiveColumns(0, column)
            left = basis.orthogonalizeVec(vector)[0] if column else sizes[0]
            vector.scale(1 / left if left > 1e-13 * sizes[column] else 0)
            found[:, column] = vector.array_r
        basis.insertVec(column, vector)
    basis.destroy()
    vector.destroy()
    return found, total(comm, found.conj().T @ vectors)


def new_directions(comm: MPI.Comm, known: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """An orthonormal basis of what `vectors` add to the orthonormal `known`."""
    found = orthonormal(comm, np.hstack([known, vectors]), known.shape[1])[0][:, known.shape[1] :]
    return found[:, norms(comm, found) > 0]


def triplets(comm: MPI.Comm, basis: Basis, wanted: int) -> Triplets:
    values, weights = _small_svd(orthonormal(comm, basis.outputs)[1])
    leading, scale = weights[:, :wanted], np.maximum(values[:wanted], 1e-150)
    corrections = basis.returns @ leading / scale**2 - basis.inputs @ leading
    # What lies within the basis is rounding, which a large first value magnifies.
    corrections -= basis.inputs @ total(comm, basis.inputs.conj().T @ corrections)
    return Triplets(values, weights, norms(comm, corrections), corrections)


def _small_svd(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The singular values and right vectors of a square matrix that each rank holds whole."""
    size = len(matrix)
    dense = PETSc.Mat().createDense(size, array=np.array(matrix, order="F"), comm=MPI.COMM_SELF)
    dense.assemble()
    svd = SLEPc.SVD().create(MPI.COMM_SELF)
    svd.setOperators(dense)
    svd.setType(SLEPc.SVD.Type.LAPACK)
    svd.setDimensions(size)
    svd.solve()
    right, values, vectors = dense.createVecRight(), np.zeros(size), np.zeros((size, size), complex)
    for i in range(size):
        values[i] = svd.getSingularTriplet(i, None, right)
        vectors[:, i] = right.array_r
    for handle in svd, right, dense:
        handle.destroy()
    return values, vectors
