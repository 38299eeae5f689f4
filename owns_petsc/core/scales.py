"""The speed and the length in which a flow's frequencies and positions are reported."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import check_above


@dataclass(frozen=True)
class Scales:
    """The flow's own `velocity` and `length`, in the solver's units.

    The solver's unit of speed is that of sound, so a jet of diameter 1 has `Scales(mach)`. With
    them, logs and pictures give the Strouhal number `St = f length / velocity`. For the flow along
    a plate they give `F = omega nu / velocity^2` and `R = sqrt(velocity x / nu)`.
    """

    velocity: float
    length: float = 1

    def __post_init__(self) -> None:
        check_above("Scales: velocity", self.velocity)
        check_above("Scales: length", self.length)

    def omega(self, strouhal: ArrayLike) -> Any:
        """The solver's frequency for this Strouhal number."""
        return 2 * np.pi * np.asarray(strouhal) * self.velocity / self.length

    def strouhal(self, omega: ArrayLike) -> Any:
        """The Strouhal number of the solver's frequency."""
        return np.asarray(omega) / self.omega(1)


@dataclass(frozen=True)
class PlateScales:
    """The customary units of a boundary layer whose leading edge is x = 0."""

    velocity: float
    reynolds: float  # of the gas, on the speed of sound

    def F(self, omega: ArrayLike) -> Any:
        return np.asarray(omega) / (self.velocity**2 * self.reynolds)

    def R(self, x: ArrayLike) -> Any:
        return np.sqrt(self.velocity * self.reynolds * np.asarray(x))


def is_plate(x: np.ndarray, y: np.ndarray, u: np.ndarray, reynolds: float) -> bool:
    """Whether the profile `u(y)` is that of a stream along a wall at y = 0, behind its edge."""
    layer = y[0] == 0 and abs(u[0]) < 0.02 * u[-1] and u[-1] > 0.9 * u.max()
    return bool(layer and x[0] > 0 and np.isfinite(reynolds))
