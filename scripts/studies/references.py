"""The full-size cases of the two-way march's studies, and their answers by `Global`.

Those take minutes each. If OWNS_REFERENCES names a folder, they are kept there between runs.
"""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

import owns_petsc as owns

from .common import example

LINSTAB_GAINS = 39.6, 23.5, 16.5  # of Martini and Schmidt's code, with its equations made primitive


def diffusing(case: owns.Case) -> owns.Case:
    return replace(case, gas=replace(case.gas, streamwise_diffusion=True))


def les_wave(strouhal: float, m: int) -> tuple[owns.Case, int]:
    """Each of these returns a case, and the `refine` of its reference."""
    return example("jet_les", {"strouhal": strouhal, "m": m}), 6 if m == 0 else 4


def random_forcing(strouhal: float) -> tuple[owns.Case, int]:
    return example("jet_stochastic", {"strouhal": strouhal}), 4 if strouhal < 0.4 else 7


def backward_forcing(strouhal: float) -> tuple[owns.Case, int]:
    parameters = {"strouhal": strouhal, "stations": 75, "realisations": 16, "spread": 1}
    return diffusing(example("jet_stochastic", parameters)), 8 if strouhal < 0.4 else 12


def jet_modes(strouhal: float, m: int) -> tuple[owns.Case, int]:
    stations, refine = (75, 8) if strouhal < 0.4 else (149, 4)
    parameters = {"strouhal": strouhal, "stations": stations, "m": m}
    return diffusing(example("jet", parameters, analysis=owns.Resolvent())), refine


def linstab() -> owns.Case:
    """The LES jet at Re 1000 and St 0.4, as LinStab2D solved it for `LINSTAB_GAINS`.

    It was forced and observed from x = 0.5 to 12 and up to r = 3, with the mean frozen beyond.
    """
    case, mach = example("jet_les", {"strouhal": 0.4, "m": 0}), 0.9

    def frozen(field: Callable) -> Callable:
        return lambda x, r: field(np.clip(x, 0.5, 12), r)

    def inside(x: np.ndarray, r: np.ndarray) -> np.ndarray:
        """A point near the edge counts for the share of its cell that lies inside."""
        across = (3 - r) / np.interp(r, case.domain.r, np.gradient(case.domain.r))
        along = np.minimum(x - 0.5, 12 - x) / 0.1
        return np.sqrt(np.clip(0.5 + across, 0, 1) * np.clip(0.5 + along, 0, 1))

    return replace(
        case,
        domain=owns.Axisymmetric(np.linspace(-0.5, 13, 136), case.domain.r),
        gas=owns.Gas(1000 / mach, viscosity=owns.Sutherland(288.15), streamwise_diffusion=True),
        mean=owns.MeanFlow(**{n: frozen(getattr(case.mean, n)) for n in ("u", "v", "density")}),
        analysis=owns.Resolvent(input=inside, output=inside),
    )


def by_global(name: str, case: owns.Case, refine: int) -> owns.Result:
    folder = os.environ.get("OWNS_REFERENCES")
    output = folder and Path(folder, "{}-{:.3f}-{:g}-{}".format(name, *case.pairs[0], refine))
    return owns.run(replace(case, method=owns.Global(refine=refine)), output or None)[0]
