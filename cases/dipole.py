"""A dipole in still air: section 3.1 of Towne et al. (arXiv 2111.09269), on the paper's grid.

The forcing is what the Euler equations need to make the field `pressure` below: the sound of a
dipole, switched off smoothly round its singular centre. Marching both ways gives that field back.

    scripts/run cases/dipole.py                                (about 5 s on 2 cores)
    scripts/run cases/dipole.py --set direction=upstream --output results/dipole-upstream
"""

import numpy as np
from scipy.special import h1vp, hankel1

import owns_petsc as owns

k = 2 * np.pi  # lengths are in wavelengths
core = 0.5  # the radius within which the field is switched off
tilt = np.radians(owns.parameter("tilt", 45.0))  # of the dipole's axis from x


def polar(x, y):
    """The radius, the directivity, and the power of the radius that the switch is made from."""
    r = np.hypot(x, y) + 1e-12
    return r, (x * np.cos(tilt) + y * np.sin(tilt)) / r, (r / core) ** 4


def pressure(x, y):
    """The exact answer."""
    r, directivity, s = polar(x, y)
    return -np.expm1(-s) * hankel1(1, k * r) * directivity


def source(x, y):
    """With no force, the energy equation is (i / k) (laplacian + k^2) p = -source."""
    r, directivity, s = polar(x, y)
    slope = 4 * s / r * np.exp(-s)
    laplacian = 16 * s / r**2 * (1 - s) * np.exp(-s)
    helmholtz = laplacian * hankel1(1, k * r) + 2 * slope * k * h1vp(1, k * r)
    return -1j / k * helmholtz * directivity


points = np.linspace(-5, 5, owns.parameter("points", 200))
case = owns.Case(
    domain=owns.Planar(x=points, y=points),
    omega=k,
    analysis=owns.Response(
        forcing=owns.Forcing(p=source), direction=owns.parameter("direction", "both")
    ),
    method=owns.OWNSP(),
)
