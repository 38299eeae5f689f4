"""Mach 0.9 round jet, with the mean flow of a large-eddy simulation: a Kelvin-Helmholtz wave.

The mean is BaseFlows/M09jet.mat of LinStab2D (https://github.com/eduardomartini/LinStab2D; Martini
and Schmidt, Theor. Comput. Fluid Dyn. 2024). Download it, and say where it is:

    scripts/run cases/jet_les.py --set data=path/to/M09jet.mat          (about 1 min on 2 cores)
"""

import os
from pathlib import Path

import numpy as np

import owns_petsc as owns

data = owns.parameter("data", str(Path(os.environ.get("OWNS_DATA", "."), "M09jet.mat")))
mach = 0.9

# The file calls the axial coordinate z, and stores flat vectors with r running fastest.
mean = owns.MeanFlow.from_file(
    data, x="z_1D", r="r_1D", u="W", v="U", density="RHO", order="xr", mach=mach
)

case = owns.Case(
    domain=owns.Axisymmetric(
        x=np.linspace(0.5, 20, owns.parameter("stations", 131)),
        r=owns.clustered(0, 5, 120, around=0.5, width=0.2, ratio=12, axis=True),
    ),
    gas=owns.Gas(reynolds=1e4 / mach),
    mean=mean,
    omega=2 * np.pi * mach * np.array(owns.parameter("strouhal", [0.35])),
    wavenumber=owns.parameter("m", [0, 1]),
    analysis=owns.Response(inlet=owns.Eigenmode()),
    method=owns.OWNSP(),
    scales=owns.Scales(mach),
)
