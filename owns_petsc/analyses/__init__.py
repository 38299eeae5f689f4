"""The questions that a case can ask, answered with the solvers' linear maps."""
