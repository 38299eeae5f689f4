"""Results on disk. No PETSc or MPI."""
