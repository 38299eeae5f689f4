"""Stationary crossflow vortices on a wedge that is swept by 45 degrees.

The stream accelerates along the chord, so the slow fluid near the wall slips sideways, and that
profile is unstable to steady vortices. Lengths are in sqrt(nu x / U) at R = 400. The run draws the
N-factor of each spanwise wavenumber under their envelope.

    scripts/run cases/crossflow.py                             (about 15 s on 2 cores)
    scripts/run cases/crossflow.py --method owns-r --solver banded --set wavenumber=0.3
"""

import numpy as np

import owns_petsc as owns

mach, sweep = 0.1, 45
gas = owns.Gas(
    reynolds=400 / (mach * np.cos(np.radians(sweep))),
    viscosity=owns.Sutherland(),
    streamwise_diffusion=True,
)
wedge = owns.SweptWedge(mach, gas, sweep, hartree=0.5)

case = owns.Case(
    domain=owns.Planar(
        x=np.linspace(wedge.x(100), wedge.x(700), owns.parameter("stations", 121)),
        y=owns.clustered(0, 25, owns.parameter("points", 50), around=0, width=3, ratio=15),
        lower=owns.Wall(),
        upper=owns.FarField(points=12),
        spread=wedge.length,
    ),
    gas=gas,
    mean=wedge.mean,
    omega=0,
    wavenumber=owns.parameter("wavenumber", [0.25, 0.3, 0.35, 0.4, 0.5]),
    analysis=owns.Response(inlet=owns.Eigenmode()),
    method=owns.PSE(solver="banded"),
)
