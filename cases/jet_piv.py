"""Round jets measured by PIV: the Kelvin-Helmholtz wave on five profiles.

The data are those of Bridges and Wernet (NASA/TM-2011-216807), as published with NASA's Turbulence
Modeling Resource (https://github.com/TMBWG/turbmodels): ARN-jet-lines-expt.dat for Mach 0.5, and
ARN-jet-lines-expt-hi.dat for Mach 0.9. Download one, and say where it is:

    scripts/run cases/jet_piv.py --set data=path/to/ARN-jet-lines-expt.dat   (about 20 s on 2 cores)
    scripts/run cases/jet_piv.py --set data=path/to/ARN-jet-lines-expt-hi.dat --set mach=0.9
"""

import os
from pathlib import Path

import numpy as np

import owns_petsc as owns

mach = owns.parameter("mach", 0.5)
name = "ARN-jet-lines-expt-hi.dat" if mach > 0.7 else "ARN-jet-lines-expt.dat"

mean = owns.MeanFlow.from_file(
    owns.parameter("data", str(Path(os.environ.get("OWNS_DATA", "."), name))),
    x="x/Dj",
    r="y/Dj",
    u="u/Uj",
    v="v/Uj",
    zones=[1, 2, 3, 4, 5],  # the sixth is the centreline
    mach=mach,
    smooth=3,
    far_field=0,  # the later profiles end inside the jet
    crocco=1,  # no density was measured
)

case = owns.Case(
    domain=owns.Axisymmetric(
        x=np.linspace(2, 20, owns.parameter("stations", 73)),
        r=owns.clustered(0, 7, owns.parameter("points", 90), 0.5, width=0.5, ratio=8, axis=True),
    ),
    gas=owns.Gas(reynolds=3000 / mach),
    mean=mean,
    omega=2 * np.pi * mach * np.array(owns.parameter("strouhal", [0.3])),
    wavenumber=owns.parameter("m", [0, 1]),
    analysis=owns.Response(inlet=owns.Eigenmode()),
    method=owns.TwoWay(),
    scales=owns.Scales(mach),
)
