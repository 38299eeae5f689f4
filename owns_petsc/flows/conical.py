"""The inviscid flow between a cone and its shock (Taylor and Maccoll, Proc. R. Soc. A 1933).

Angles are in radians from the axis, and speeds are over the highest that the gas can reach.
"""

from typing import Any, NamedTuple

import numpy as np

from ..core.errors import InputError


class ConeEdge(NamedTuple):
    """The state on a cone. All but the first and the last are over the free stream's."""

    mach: float
    temperature: float
    pressure: float
    density: float
    velocity: float
    shock_angle: float  # in degrees


def edge_of(mach: float, half_angle: float, gamma: float) -> ConeEdge:
    """Behind the weak shock, which is the one that a sharp cone has."""
    from scipy.optimize import brentq, minimize_scalar

    def miss(shock: float) -> float:
        return _surface(mach, shock, gamma)[0] - half_angle

    weakest = np.arcsin(1 / mach) + 1e-9
    widest = minimize_scalar(lambda a: -miss(a), bounds=(weakest, np.pi / 2), method="bounded")
    if widest.fun > 0:
        raise InputError(
            f"Cone.edge: at Mach {mach:g} the shock stands off any cone of over "
            f"{np.degrees(half_angle - widest.fun):.3g} degrees; half_angle must be less"
        )
    shock = weakest if miss(weakest) > 0 else brentq(miss, weakest, widest.x, xtol=1e-13)
    speed, free = _surface(mach, shock, gamma)[1], _speed(mach, gamma)
    normal = (mach * np.sin(shock)) ** 2
    jump = 1 + 2 * gamma / (gamma + 1) * (normal - 1)
    heated = jump * (2 + (gamma - 1) * normal) / ((gamma + 1) * normal)
    temperature = (1 - speed**2) / (1 - free**2)
    pressure = jump * (temperature / heated) ** (gamma / (gamma - 1))
    state = temperature, pressure, pressure / temperature, speed / free, np.degrees(shock)
    return ConeEdge(*map(float, (mach * speed / free / temperature**0.5, *state)))


def shock_of(mach: float, half_angle: float, gamma: float) -> float:
    """Its angle, from the Mach number on the surface; not a number if the flow has no shock."""

    def prandtl(angle: float, q: np.ndarray) -> float:
        """A shock's normal speeds multiply to `(gamma - 1) / (gamma + 1) (1 - radial^2)`."""
        return -q[0] * np.tan(angle) * q[1] - (gamma - 1) / (gamma + 1) * (1 - q[0] ** 2)

    found = _integrate(half_angle, np.pi / 2 - 1e-3, [_speed(mach, gamma), 0], gamma, prandtl)
    return float(found.t[-1]) if mach > 1 and found.status else np.nan


def _speed(mach: float, gamma: float) -> float:
    return (1 + 2 / ((gamma - 1) * mach**2)) ** -0.5


def _surface(mach: float, shock: float, gamma: float) -> tuple[float, float]:
    """The angle of the cone that has this `shock`, and the speed on it."""
    radial = _speed(mach, gamma) * np.cos(shock)
    normal = (gamma - 1) / (gamma + 1) * (1 - radial**2) / (radial * np.tan(shock))
    found = _integrate(shock, 1e-6, [radial, -normal], gamma, lambda angle, q: q[1])
    return found.t[-1], found.y[0, -1]


def _integrate(start: float, end: float, speeds: list[float], gamma: float, stop: Any) -> Any:
    """The radial and the polar speed, from one angle towards another, until `stop` is 0."""
    from scipy.integrate import solve_ivp

    def slopes(angle: float, q: np.ndarray) -> list[float]:
        radial, polar = q
        sound = (gamma - 1) / 2 * (1 - radial**2 - polar**2)  # squared
        push = polar**2 * radial - sound * (2 * radial + polar / np.tan(angle))
        return [polar, push / (sound - polar**2)]

    stop.terminal = True
    return solve_ivp(slopes, (start, end), speeds, "DOP853", events=stop, rtol=1e-10, atol=1e-12)
