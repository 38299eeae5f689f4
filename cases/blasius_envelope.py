"""Transition on a flat plate: the envelope of the N-factors of 20 Tollmien-Schlichting waves.

Each wave is marched from R = 300 to 2000 by the parabolized stability equations, which suit one
slow wave and take long steps. Lengths are in sqrt(nu x / U) at R = 400. The run says where the
envelope reaches N = 9, and draws envelope.png and the stability diagram, stability.png.

    scripts/run cases/blasius_envelope.py                      (about 20 s on 2 cores)
"""

import numpy as np

import owns_petsc as owns

mach = owns.parameter("mach", 0.05)
gas = owns.Gas(
    reynolds=400 / mach, viscosity=owns.Sutherland(temperature=288.15), streamwise_diffusion=True
)
plate = owns.FlatPlate(mach, gas)

case = owns.Case(
    domain=owns.Planar(
        x=plate.x(np.geomspace(300, 2000, owns.parameter("stations", 96))),
        y=owns.clustered(0, 120, owns.parameter("points", 70), around=0, width=4, ratio=40),
        lower=owns.Wall(),
        upper=owns.FarField(points=16),
    ),
    gas=gas,
    mean=plate.mean,
    omega=plate.omega(F=np.array(owns.parameter("F", 86e-6 * 1.1 ** np.arange(-15, 5)))),
    analysis=owns.Response(inlet=owns.Eigenmode()),
    method=owns.PSE(solver="banded"),
    scales=plate.scales,
)
