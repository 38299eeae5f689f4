"""Transition on a sharp cone of 7 degrees at Mach 6: the envelope of the second mode's N-factors.

The free stream has a total temperature of 430 K, the wall is at 300 K, and the Reynolds number at
the layer's edge is 1.414e7 a metre. Lengths are in millimetres. The grid grows with the layer.
The stations are a wavelength apart, which is enough for growth curves; to see the waves themselves,
add `--set stations=700`.

    scripts/run cases/cone.py                                  (about 25 s on 2 cores)
    .venv/bin/python -m owns_petsc plot results/cone --measure wall
"""

import numpy as np

import owns_petsc as owns

mach, half_angle = 6, 7
edge = owns.Cone.edge(mach, half_angle)
temperature = edge.temperature * 430 / (1 + 0.2 * mach**2)  # at the edge, in kelvin
sound_speed = 1e3 * np.sqrt(1.4 * 287 * temperature)  # in millimetres a second
gas = owns.Gas(
    reynolds=1.414e4 / edge.mach,
    prandtl=0.72,
    viscosity=owns.Sutherland(temperature),
    streamwise_diffusion=True,
)
cone = owns.Cone(edge.mach, gas, half_angle, wall_temperature=300 / temperature)
kilohertz = np.array(owns.parameter("kilohertz", np.arange(190, 300, 10)))

case = owns.Case(
    domain=owns.Revolved(
        x=np.linspace(owns.parameter("start", 140), 600, owns.parameter("stations", 116)),
        y=owns.clustered(0, 25, owns.parameter("points", 80), around=[0, 7], width=3, ratio=8),
        radius=cone.radius,
        upper=owns.FarField(points=16),
        spread=cone.length,  # so y counts in sqrt(nu x / U)
    ),
    gas=gas,
    mean=cone.mean,
    omega=2e3 * np.pi * kilohertz / sound_speed,
    analysis=owns.Response(inlet=owns.Eigenmode()),
    method=owns.PSE(solver="banded"),
    scales=cone.scales,
)
