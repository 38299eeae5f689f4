"""The steady forcing that makes the strongest streaks on a flat plate.

Vortices along the stream lift slow fluid from the wall, which leaves streaks of u. Lengths are in
sqrt(nu x / U) at the outlet, where R = 400. gains.png shows which spanwise wavenumber gains most.

    scripts/run cases/streaks.py                               (about 20 s on 2 cores)
"""

import numpy as np

import owns_petsc as owns

mach = 0.1
gas = owns.Gas(reynolds=400 / mach, viscosity=owns.Sutherland())
plate = owns.FlatPlate(mach, gas)

case = owns.Case(
    domain=owns.Planar(
        x=np.linspace(8, 400, owns.parameter("stations", 41)),
        y=owns.clustered(0, 25, owns.parameter("points", 50), around=0, width=2, ratio=15),
        lower=owns.Wall(),
        upper=owns.FarField(points=12),
    ),
    gas=gas,
    mean=plate.mean,
    omega=owns.parameter("omega", 0.0),
    wavenumber=owns.parameter("wavenumber", [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.9, 1.2]),
    analysis=owns.Resolvent(modes=1, norm="kinetic"),
    method=owns.OWNSR(solver="banded"),
)
