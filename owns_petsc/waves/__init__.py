"""Local spectra, directions of travel, recursion parameters and the projections."""
