"""PETSc start-up, communicators, failure across ranks, and factor-and-solve."""
