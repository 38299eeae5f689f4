"""Curved domains in Cartesian coordinates. Nothing here uses the package's geometry.

A body gives the Cartesian place of the domain's (x, y), and the angle of its x direction there.
Flows and waves are functions of Cartesian coordinates, with Cartesian components.
"""

from typing import NamedTuple

import numpy as np
from manufactured import NAMES, hot_jet, hot_shear_layer, planar_wave
from navier_stokes import linear_residual, sutherland

import owns_petsc as owns


class Body(NamedTuple):
    line: object  # (X, Y, angle) at the arc length x
    keywords: dict  # of the domain

    def place(self, x, y):
        along, up, angle = self.line(x)
        return along - y * np.sin(angle), up + y * np.cos(angle), 0 * (x + y)

    def components(self, values, x):
        angle, (volume, u, v, w, p) = self.line(x)[2], values
        cos, sin = np.cos(angle), np.sin(angle)
        return np.array([volume, cos * u + sin * v, cos * v - sin * u, w, p])

    def seen(self, flow):
        """The same flow as a function of the domain's coordinates, in its components."""
        return lambda x, y: self.components(flow(*self.place(x, y)), x)

    def mean(self, flow):
        def field(index, power=1):
            return lambda x, y: self.seen(flow)(x, y)[index] ** power

        return owns.MeanFlow(*map(field, (1, 2, 3)), density=field(0, -1), pressure=field(4))

    def forcing(self, wave, flow, gas, omega):
        known = {}

        def field(index):
            def values(x, y):
                if (key := (x.tobytes(), y.tobytes())) not in known:
                    known.clear()
                    found = linear_residual(wave, flow, self.place(x, y), gas, sutherland, omega)
                    known[key] = self.components(found, x)
                return known[key][index]

            return values

        return owns.Forcing(**{name: field(i) for i, name in enumerate(NAMES)})


def catenary(size, height=0.0):
    """`Y = -size cosh(X / size)`, whose curvature is `size / (size^2 + x^2)`."""

    def line(x):
        up = height + size - np.sign(size) * np.hypot(size, x)
        return size * np.arcsinh(x / size), up, -np.arctan(x / size)

    return line


def straight(angle, height=0.0):
    return lambda x: (x * np.cos(angle), height + x * np.sin(angle), angle + 0 * x)


def widening(x):
    return np.exp(x / 10 + np.sin(x) / 20)


def plane(size, **more):
    return Body(catenary(size), {"curvature": lambda x: size / (size**2 + x**2)} | more)


def revolved(line, **more):
    return Body(line, {"radius": lambda x: line(x)[1]} | more)


def along_a_wall(wall, slope, wavenumber, turns):
    """A hot layer on the wall `Y = wall(X)`, and a wave that meets its conditions.

    If it `turns`, the wall is revolved about the X axis, and the wave goes as `exp(i m theta)`.
    """

    def cartesian(parts, y, z):
        volume, u, v, w, p = parts
        cos, sin = (y / np.hypot(y, z), z / np.hypot(y, z)) if turns else (1, 0)
        return np.array([volume, u, cos * v - sin * w, sin * v + cos * w, p])

    def gap(x, y, z):
        return (np.hypot(y, z) if turns else y) - wall(x)

    def flow(x, y, z):
        rise = np.tanh(gap(x, y, z) / (0.8 + 0.05 * x))
        u = 0.5 * rise / np.hypot(1, slope(x))
        return cartesian([1.4 - 0.4 * rise, u, u * slope(x), 0.1 * rise, 1 / 1.4 + 0 * x], y, z)

    def wave(x, y, z):
        d, (volume, *_, pressure) = gap(x, y, z), flow(x, y, z)
        p = 1 + 0.3 * x * d
        parts = [0.5 * d - p * volume / pressure, (1j + x) * d, (x - 0.4j) * d, 0.7 * d, p]
        phase = 1.5 * x + wavenumber * (np.arctan2(z, y) if turns else z)
        return cartesian(parts, y, z) * np.exp(-(x**2) - d**2 + 1j * phase)

    return flow, wave


def wide_jet(x, y, z):
    return hot_jet(0.05, 0.1)(x, y / 3, z / 3)


LAYER, WAVE = hot_shear_layer(0.05), planar_wave(0.8)

GAS = owns.Gas(100, viscosity=owns.Sutherland(200), streamwise_diffusion=True)
HILL = (lambda x: 5 - 5 * np.cosh(x / 5), lambda x: -np.sinh(x / 5))
HOLLOW = (lambda x: 9 * np.cosh(x / 9) - 9, lambda x: np.sinh(x / 9))
CONE = (lambda x: 2 + x * np.tan(0.3), lambda x: np.tan(0.3) + 0 * x)
# Each with its wall in Cartesian coordinates, its wavenumber and its frequency.
WALLS = {
    "convex": (plane(5), HILL, 0.8, 2),
    "concave": (plane(-9), HOLLOW, 0.8, 2),
    "cone": (revolved(straight(0.3, 2)), CONE, 2, 2),
    "spreading": (Body(straight(0), {"spread": widening}), (np.zeros_like,) * 2, 0.8, 2),
    "steady on a spreading cone": (revolved(straight(0.3, 2), spread=widening), CONE, 2, 0),
}


def walled_case(name, stations=21, points=44, **parts):
    """The case whose forcing has a known response, and that as a function of x and the true y."""
    body, wall, wavenumber, omega = WALLS[name]
    turns = "radius" in body.keywords
    flow, wave = along_a_wall(*wall, wavenumber, turns)
    x, y = np.linspace(-3.5, 3.5, stations), owns.clustered(0, 4, points, 0, width=1, ratio=3)
    ends = {"lower": owns.Wall(), "upper": owns.FarField(points=8)}
    known = {
        "domain": (owns.Revolved if turns else owns.Planar)(x, y, **ends, **body.keywords),
        "gas": GAS,
        "mean": body.mean(flow),
        "omega": omega,
        "wavenumber": wavenumber,
        "analysis": owns.Response(body.forcing(wave, flow, GAS, omega)),
    }
    return owns.Case(**known | parts), body.seen(wave)
