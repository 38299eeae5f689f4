"""Check the PETSc and MPI stack, by a small solve on all ranks."""

import argparse
from contextlib import closing

import numpy as np

from ..parallel.kernel import kernel_warnings
from ..parallel.startup import start
from ..problem.errors import SolverError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(petsc=[])


def execute(options: argparse.Namespace) -> None:
    start(options.petsc)
    from threadpoolctl import threadpool_info

    from ..analyses.pair import versions
    from ..parallel.eigen import dominant_eigenpairs
    from ..parallel.failure import all_or_abort
    from ..parallel.mumps import MumpsSolver
    from ..parallel.stack import MPI, PETSc

    comm, size = MPI.COMM_WORLD, 20
    total = size * comm.size
    # The smallest eigenvalue of the second difference is known exactly.
    rows = np.repeat(np.arange(size), 3)
    columns = rows + comm.rank * size + np.tile([-1, 0, 1], size)
    inside = (columns >= 0) & (columns < total)
    with (
        all_or_abort(comm),
        closing(MumpsSolver("doctor", comm, size, rows[inside], columns[inside])) as solver,
    ):
        solver.factor(np.tile([-1j, 2j, -1j], size)[inside])
        values, _ = dominant_eigenpairs(
            comm, lambda v: solver.solve(v[:, None])[:, 0], np.ones(size), 1, 1e-12, 100
        )
    error = abs(values[0] * 4j * np.sin(np.pi / (2 * total + 2)) ** 2 - 1) if len(values) else 1
    if not error < 1e-8:
        raise SolverError(f"MUMPS and SLEPc gave a wrong eigenvalue (error {error:.1e})")
    if comm.rank == 0:
        blas = [
            f"{i['internal_api']} {i['version']}"
            for i in threadpool_info()
            if i["user_api"] == "blas"
        ]
        facts = versions() | {
            "scalars": f"complex, with {np.dtype(PETSc.IntType).itemsize * 8}-bit indices",
            "blas": ", ".join(dict.fromkeys(blas)) or "not an optimised one; expect slow runs",
            "ranks": comm.size,
        }
        for name, value in facts.items():
            print(f"{name:<11}{value}")
        for warning in kernel_warnings():
            print(f"warning: {warning}")
        print(f"ok: MUMPS and SLEPc solved a test problem (error {error:.0e})")
