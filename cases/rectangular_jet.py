"""A Mach 0.9 jet from a 2:1 rectangular nozzle: its Kelvin-Helmholtz wave in three dimensions.

The mean is an analytic model. Two mirror planes leave a quarter of the domain; `flapping` makes the
pressure odd across the long side. Lengths are in heights of the nozzle. A cross-section has 48 x 48
points, 8 of them in each direction in the absorbing layer.

    scripts/run cases/rectangular_jet.py                       (about 3 min on 2 cores)
"""

import numpy as np

import owns_petsc as owns

mach = owns.parameter("mach", 0.9)
points = owns.parameter("points", 40)
modes = owns.parameter("modes", 0)  # resolvent modes, in place of the wave
half_height, half_width = 0.5, 1.0


def plateau(y, half, thickness):
    return (np.tanh((half + y) / thickness) + np.tanh((half - y) / thickness)) / 2


def velocity(x, y, z):
    thickness = 0.15 + 0.04 * x
    return mach * plateau(y, half_height, thickness) * plateau(z, half_width, thickness)


def grid(half):
    return owns.clustered(0, half + 2.5, points, around=half, width=0.4, ratio=5, axis=True)


case = owns.Case(
    domain=owns.Cartesian(
        x=np.linspace(0, owns.parameter("length", 12.0), owns.parameter("stations", 40)),
        y=grid(half_height),
        z=grid(half_width),
        y_ends=(owns.Symmetry(odd=owns.parameter("flapping", False)), owns.FarField(points=8)),
        z_ends=(owns.Symmetry(), owns.FarField(points=8)),
    ),
    gas=owns.Gas(reynolds=500),
    mean=owns.MeanFlow(u=velocity),
    omega=2 * np.pi * mach * owns.parameter("strouhal", 0.25),
    analysis=owns.Resolvent(modes) if modes else owns.Response(inlet=owns.Eigenmode()),
    method=owns.OWNSR(),
    scales=owns.Scales(mach),
)
