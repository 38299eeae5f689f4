"""A Tollmien-Schlichting wave of F = 86e-6 in the Blasius boundary layer, from R = 400 to 950.

Lengths are in sqrt(nu x / U) at R = 400. The wave grows between R = 466 and 815, by a factor of
exp(2.25); `plot` draws that as u_growth.png.

    scripts/run cases/blasius.py                               (about 10 s on 2 cores)
    .venv/bin/python -m owns_petsc plot results/blasius --variable u
"""

import numpy as np

import owns_petsc as owns

mach = owns.parameter("mach", 0.05)
gas = owns.Gas(
    reynolds=400 / mach,
    viscosity=owns.Sutherland(temperature=288.15),
    streamwise_diffusion=owns.parameter("streamwise", True),
)
plate = owns.FlatPlate(mach, gas)

case = owns.Case(
    domain=owns.Planar(
        x=np.linspace(plate.x(400), plate.x(950), owns.parameter("stations", 161)),
        y=owns.clustered(0, 70, owns.parameter("points", 90), around=0, width=2.5, ratio=40),
        lower=owns.Wall(),
    ),
    gas=gas,
    mean=plate.mean,
    omega=plate.omega(F=owns.parameter("F", 86e-6)),
    analysis=owns.Response(inlet=owns.Eigenmode()),
    method=owns.OWNSR(),
    scales=plate.scales,
)
