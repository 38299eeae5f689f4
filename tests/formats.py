"""One field, written in every format by code that is not the package's."""

import h5py
import numpy as np
from scipy.io import savemat

X, Y = np.linspace(0, 3, 13), np.linspace(-2, 2, 21) ** 3 / 8 + np.linspace(-1, 1, 21)


def velocity(x, y):
    return 0.3 + 0.2 * np.tanh(y / (0.5 + 0.05 * x))


def density(x, y):
    return 1 - 0.1 * np.exp(-(y**2)) / (1 + x)


GRID = np.meshgrid(X, Y, indexing="ij")
ARRAYS = {"x": X, "y": Y, "u": velocity(*GRID), "rho": density(*GRID)}
TABLE = np.array([values.ravel() for values in (*GRID, ARRAYS["u"], ARRAYS["rho"])]).T


def matlab(path):
    savemat(path, ARRAYS, appendmat=False)


def matlab_73(path, arrays=ARRAYS):
    with h5py.File(path, "w", userblock_size=512) as file:
        file.update({name: np.atleast_2d(values).T for name, values in arrays.items()})
    with open(path, "rb+") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def hdf5(path):
    """With the axes the other way round, and y descending."""
    with h5py.File(path, "w") as file:
        file.update({n: v[..., :: 1 if n == "x" else -1].T for n, v in ARRAYS.items()})


def npz(path):
    with open(path, "wb") as file:
        np.savez(file, **(ARRAYS | {"x": GRID[0], "y": GRID[1]}))


def npy(path):
    with open(path, "wb") as file:
        np.save(file, np.rec.fromarrays(TABLE.T, names=list(ARRAYS)))


def csv(path):
    np.savetxt(
        path, np.random.default_rng(0).permutation(TABLE), "%.17g", ",", "\n", "X,Y,U,Rho", "", ""
    )


def columns(path):
    np.savetxt(path, TABLE, header="a mean flow\nx y u rho")


def tecplot_point(path):
    with open(path, "w") as file:
        file.write('TITLE = "a"\nVARIABLES = "x" "y"\n"u"\n"rho"\n')
        for part in np.split(TABLE, [5 * len(Y)]):
            file.write(f'ZONE T="b", I={len(Y)}, J={len(part) // len(Y)}, F=POINT\n')
            np.savetxt(file, part)


def tecplot_block(path):
    with open(path, "w") as file:
        file.write(f"variables = x, y, u, rho\nzone i={len(Y)} j={len(X)}\n datapacking=block\n")
        np.savetxt(file, TABLE.T.reshape(-1, 7), delimiter=", ")


def vtk(path):
    with open(path, "w") as file:
        file.write("# vtk DataFile Version 3.0\na\nASCII\nDATASET RECTILINEAR_GRID\n")
        file.write(f"DIMENSIONS {len(X)} {len(Y)} 1\n")
        for name, axis in zip("XYZ", (X, Y, [0]), strict=True):
            np.savetxt(file, axis, header=f"{name}_COORDINATES {len(axis)} double", comments="")
        file.write(f"POINT_DATA {len(TABLE)}\n")
        for name in "u", "rho":
            header = f"SCALARS {name} double\nLOOKUP_TABLE default"
            np.savetxt(file, ARRAYS[name].T.ravel(), header=header, comments="")


WRITERS = [matlab, matlab_73, hdf5, npz, npy, csv, columns, tecplot_point, tecplot_block, vtk]
