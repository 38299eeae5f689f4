"""The second mode of an adiabatic flat plate at Mach 4.5, at F = 2.2e-4, from R = 700 to 1100.

The flow is that of Ma and Zhong (J. Fluid Mech. 2003). Lengths are in sqrt(nu x / U) at R = 700.
The wave starts as a local mode; `--set slot=yes` starts it by blowing and suction instead.

    scripts/run cases/mach45_plate.py                          (about 5 s on 2 cores)
    .venv/bin/python -m owns_petsc plot results/mach45_plate --measure wall
"""

import numpy as np

import owns_petsc as owns

mach = 4.5
gas = owns.Gas(
    reynolds=700 / mach,
    prandtl=0.72,
    viscosity=owns.Sutherland(temperature=65.15),
    streamwise_diffusion=owns.parameter("streamwise", True),
)
plate = owns.FlatPlate(mach, gas)


def slot(x, y):
    """As much suction as blowing, over about one wavelength."""
    s = (x - 750) / 10
    return s * np.exp(-(s**2))


if owns.parameter("slot", False):
    analysis = owns.Response(owns.Forcing(blowing=slot))
else:
    analysis = owns.Response(inlet=owns.Eigenmode())

case = owns.Case(
    domain=owns.Planar(
        x=np.linspace(plate.x(700), plate.x(1100), owns.parameter("stations", 161)),
        y=owns.clustered(0, 60, owns.parameter("points", 120), around=[0, 14], width=6, ratio=8),
        lower=owns.Wall(),
    ),
    gas=gas,
    mean=plate.mean,
    omega=plate.omega(F=owns.parameter("F", 2.2e-4)),
    analysis=analysis,
    method=owns.OWNSR(),
    scales=plate.scales,
)
