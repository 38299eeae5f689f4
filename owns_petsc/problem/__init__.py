"""What the user states: domains, boundaries, gas, fields, analyses and methods. No PETSc or MPI."""
