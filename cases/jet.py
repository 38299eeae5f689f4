"""Mach 1.5 round jet: the response to a Kelvin-Helmholtz wave at the inlet.

Section 3.2.1 of Towne et al. (arXiv 2111.09269), with its 150 + 50 radial points and its two
frequencies. The paper's mean flow comes from a large-eddy simulation that is not public. This one
is an analytic model of it: a shear layer that thickens linearly round a core some 8 diameters
long, and then a centreline velocity that falls as 1 / x.

    scripts/run cases/jet.py                                   (about 1 min on 2 cores)
    scripts/run cases/jet.py --method global --output results/jet-global
"""

import numpy as np

import owns_petsc as owns

mach = owns.parameter("mach", 1.5)
strouhal = owns.parameter("strouhal", [0.26, 0.52])
gamma = 1.4


def velocity(x, r):
    """Michalke's profile, with a momentum thickness that grows and a radius that widens."""
    decay = (1 + (x / 10) ** 6) ** (1 / 6)
    radius, thickness = 0.5 * decay, 0.012 + 0.02 * x
    return mach / decay * (1 + np.tanh(radius / (4 * thickness) * (radius / r - r / radius))) / 2


def density(x, r):
    """The Crocco-Busemann relation, for a jet as warm as the air round it."""
    u = velocity(x, r)
    return 1 / (1 + (gamma - 1) / 2 * u * (mach - u))


case = owns.Case(
    domain=owns.Axisymmetric(
        x=np.linspace(0.5, 30, owns.parameter("stations", 149)),
        r=owns.clustered(0, 6, 150, around=0.5, width=0.25, ratio=12, axis=True),
        outer=owns.FarField(points=50),
    ),
    gas=owns.Gas(reynolds=1760 / mach, gamma=gamma),
    mean=owns.MeanFlow(u=velocity, density=density),
    omega=2 * np.pi * mach * np.array(strouhal),
    wavenumber=owns.parameter("m", 0),
    analysis=owns.Response(inlet=owns.Eigenmode()),
    method=owns.OWNSP(),
    scales=owns.Scales(mach),
)
