"""Curved domains in Cartesian coordinates. Nothing here uses the package's geometry.

A body gives the Cartesian place of the domain's (x, y), and the angle of its x direction there.
Flows and waves are functions of Cartesian coordinates, with Cartesian components.
"""

from typing import NamedTuple

import numpy as np
from manufactured import NAMES, hot_jet, hot_shear_layer, planar_wave, round_wave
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


def shifted(function, height):
    return lambda x, y, z: function(x, y - height, z)


def ring_wave(m, radius):
    """`round_wave`, moved out to a ring."""

    def wave(x, y, z):
        squared = y**2 + z**2
        return round_wave(m)(x, y, z) * np.exp(squared - 2.5 * (squared**0.5 - radius) ** 2)

    return wave


def wide_jet(x, y, z):
    return hot_jet(0.05, 0.1)(x, y / 3, z / 3)


LAYER, WAVE = hot_shear_layer(0.05), planar_wave(0.8)
