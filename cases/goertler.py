"""Goertler vortices on a concave wall, in the flow of Swearingen and Blackwelder's experiment.

Air runs at 5 m/s along a wall of radius 3.2 m (J. Fluid Mech. 1987), and the vortices repeat every
18 mm across it. Lengths are in millimetres. The layer is thin beside the radius, so it is a flat
plate's. u.png shows the vortices on the true wall, and u_unrolled.png along a straight one.

    scripts/run cases/goertler.py                              (about 5 s on 2 cores)
"""

import numpy as np

import owns_petsc as owns

mach, speed, viscosity = 5 / 340, 5e3, 15  # millimetres and seconds
gas = owns.Gas(reynolds=speed / viscosity / mach, viscosity=owns.Sutherland())
plate = owns.FlatPlate(mach, gas)

case = owns.Case(
    domain=owns.Planar(
        x=np.linspace(100, 1100, owns.parameter("stations", 51)),
        y=owns.clustered(0, 25, owns.parameter("points", 60), around=0, width=3, ratio=12),
        lower=owns.Wall(),
        upper=owns.FarField(points=12),
        curvature=-1 / owns.parameter("radius", 3200),
        spread=plate.length,  # so y counts in sqrt(nu x / U)
    ),
    gas=gas,
    mean=plate.mean,
    omega=0,
    wavenumber=2 * np.pi / np.array(owns.parameter("wavelength", 18)),
    analysis=owns.Response(inlet=owns.Eigenmode()),
    method=owns.OWNSR(solver="banded"),
)
