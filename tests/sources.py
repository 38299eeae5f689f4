"""Exact sound fields, in the form of results."""

import numpy as np
from scipy.special import hankel1

from owns_petsc.results.result import Result, held_fields


def point_source(mach, k, round_, x, y, z=0.0, wavenumber=0):
    """The Green's function of the convected Helmholtz equation."""
    squeeze = 1 - mach**2
    carried = np.exp(-1j * k * mach * x / squeeze)
    radius = np.sqrt(x**2 + squeeze * (y**2 + z**2)) + 1e-9
    if round_:
        return carried * np.exp(1j * k * radius / squeeze) / radius
    return carried * hankel1(0, np.sqrt(k**2 - squeeze * wavenumber**2) * radius / squeeze)


def exact(kind, mach, k, round_, centre=0.0):
    """A monopole, or its derivative "along" or "across" the stream; in a round domain, m = 1."""

    def field(x, y):
        dx, dy = 1e-4 * (kind == "along"), 1e-4 * (kind == "across")
        first, second = (
            point_source(mach, k, round_, x - centre + s * dx, y + s * dy) for s in (1, -1)
        )
        return first if kind == "monopole" else (first - second) / 2e-4

    return field


def as_result(values, x, y, omega=1.0, mach=0.0, round_=False, wavenumber=0, **more):
    """A response whose every variable has these `values`."""
    ones = np.ones((len(x), len(y)))
    case = {"gamma": 1.4, "reynolds": np.inf, "prandtl": 0.7, "index": 0}
    parts = {
        "omega": omega,
        "wavenumber": wavenumber,
        "analysis": "Response",
        "geometry": "Axisymmetric" if round_ else "Planar",
        "response": held_fields(dict.fromkeys(("volume", "u", "v", "w", "p"), values[None])),
        "mean": held_fields({"density": ones, "u": mach * ones, "pressure": ones / 1.4}),
        "case": case | {"ends": ["Axis" if round_ else "FarField", "FarField"]},
        "settings": {"method": "exact", "forced": False},
    }
    return Result(columns=1, x=x, y=y, **(parts | more))


def sampled(kind, mach, round_, length=8.0, height=3.0, k=np.pi, centre=0.0, noise=0.0):
    """A result that holds such a source's field, with its core left out, and that field."""
    field = exact(kind, mach, k, round_, centre)
    x = np.linspace(-length, length, int(2 * length * k / (1 - mach)) + 21)
    y = np.linspace(0.05, height, 30) if round_ else np.linspace(-height, height, 60)
    values = field(x[:, None], y) * -np.expm1(
        -((np.hypot(x[:, None] - centre, y) * 3 / height) ** 4)
    )
    values *= 1 + noise * np.random.default_rng(0).normal(size=values.shape)
    return as_result(values, x, y, k, mach, round_, int(round_ and kind == "across")), field


def decibels_off(found, field, distance, angles):
    """The error in the level, and whether the exact one is within 20 dB of the loudest."""
    sizes = np.abs(
        field(distance * np.cos(np.radians(angles)), distance * np.sin(np.radians(angles)))
    )
    return np.abs(20 * np.log10(np.abs(found) / (sizes + 1e-300))), sizes > 0.1 * sizes.max()
