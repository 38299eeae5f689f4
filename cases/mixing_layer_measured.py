"""A plane mixing layer measured by hot wire, in mm and m/s: its Kelvin-Helmholtz wave.

The data are those of Delville, Bellin, Garem and Bonnet (1989), as published with NASA's Turbulence
Modeling Resource (https://github.com/TMBWG/turbmodels). Download them, and say where they are:

    scripts/run cases/mixing_layer_measured.py --set data=path/to/delville_exp_u.dat  (about 5 s)
"""

import os
from pathlib import Path

import numpy as np

import owns_petsc as owns

unit, sound = 10.0, 343.0  # the unit of length in mm, and the speed of sound in m/s

mean = owns.MeanFlow.from_file(
    owns.parameter("data", str(Path(os.environ.get("OWNS_DATA", "."), "delville_exp_u.dat"))),
    x="X(mm)",
    y="Y(mm)",
    u="U(m/s)",
    zones=[3, 4, 5],  # the first two lie in the wake of the splitter plate
    length=unit,
    sound_speed=sound,
    smooth=7,
)

case = owns.Case(
    domain=owns.Planar(
        x=np.linspace(20, 95, owns.parameter("stations", 61)),
        y=owns.clustered(-20, 20, owns.parameter("points", 100), around=0, width=1.5, ratio=10),
    ),
    gas=owns.Gas(reynolds=owns.parameter("reynolds", 2e4)),
    mean=mean,
    omega=2 * np.pi * owns.parameter("hertz", 200.0) * 1e-3 * unit / sound,
    analysis=owns.Response(inlet=owns.Eigenmode()),
    method=owns.OWNSR(),
)
