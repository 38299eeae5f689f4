"""Default steps in x for the methods that need more than the user's stations."""

from math import ceil

import numpy as np

from ..operators.mean import mean_values
from ..problem.case import Case

CONVECTION = 0.7  # phase speed of an instability wave over the peak velocity
PHASE = 40.0  # radians over which a wave's error builds up, at the most
ERROR = 0.01


def global_refine(case: Case, omega: float) -> int:
    """Steps between stations for fourth-order differences, whose phase error is (k dx)^4 / 30."""
    return max(_refine(case, omega, 4, 1 / 30), ceil(7 / (len(case.domain.x) - 1)))


def bdf2_refine(case: Case, omega: float) -> int:
    """Steps between stations for BDF2, whose phase error is (k dx)^2 / 3."""
    return _refine(case, omega, 2, 1 / 3)


def _refine(case: Case, omega: float, order: int, constant: float) -> int:
    x = case.domain.x
    wavenumber = dominant_wavenumber(case, omega)
    phase = np.clip(wavenumber * (x[-1] - x[0]), 2 * np.pi, PHASE)
    step = (ERROR / (constant * phase)) ** (1 / order) / wavenumber
    return max(1, ceil(np.diff(x).max() / step - 0.25))


def dominant_wavenumber(case: Case, omega: float) -> float:
    """The larger of the wavenumbers of sound in the slowest stream and of an instability wave."""
    domain = case.domain
    axes = {"x": np.linspace(domain.x[0], domain.x[-1], 5)}
    axes |= {direction.name: direction.points for direction in domain.directions}
    grid = dict(zip(axes, np.ix_(*axes.values()), strict=True))
    u, density, pressure = (mean_values(case, name, grid) for name in ("u", "density", "pressure"))
    sound, speed = np.sqrt(case.gas.gamma * pressure / density).min(), np.abs(u)
    slowest = max(sound - speed.min(), sound / 2)
    if speed.max() > 0:
        slowest = min(slowest, speed.min() + CONVECTION * (speed.max() - speed.min()))
    return float(abs(omega) / slowest)
