"""A forcing between the stations."""

import numpy as np


def spline_matrix(x: np.ndarray, at: np.ndarray) -> np.ndarray:
    """From values at the stations `x` to those of the spline that `Sampled` makes of them."""
    from scipy.interpolate import make_interp_spline

    return make_interp_spline(x, np.eye(len(x)), k=min(3, len(x) - 1))(at).reshape(-1, len(x))
