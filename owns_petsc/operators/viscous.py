"""Friction and heating: in the paper's simplified form, and complete."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..problem.flow import Gas
from .linearised import Linearised
from .variables import Variable


class Viscous(NamedTuple):
    friction: Sequence[Linearised]  # the force on a unit of volume, along x, y and z
    heating: Linearised  # the rate at which friction and conduction raise the pressure


def simplified(variables: Sequence[Variable], eddy: Variable, gas: Gas, k: Any) -> Viscous:
    """With `mu = 1 / Re + eddy viscosity`, and `k` the curvature,

    friction = div(mu grad u)
    heating = gamma / Pr (volume div(mu grad p) + p div(mu grad volume))
    """
    volume, u, v, w, p = variables
    mu = eddy.value + 1 / gas.reynolds

    def diffuse(f: Variable, laplacian: Linearised) -> Linearised:
        return mu * laplacian + _dot(eddy.gradient, f.gradient)

    friction = list(map(diffuse, (u, v, w), _vector_laplacian(u, v, w, k)))
    conduction = volume.value * diffuse(p, p.laplacian) + p.value * diffuse(
        volume, volume.laplacian
    )
    return Viscous(friction, conduction * (gas.gamma / gas.prandtl))


def complete(variables: Sequence[Variable], eddy: Variable, gas: Gas, k: Any) -> Viscous:
    """With `T = gamma p volume`, `mu = law(T) / Re + eddy viscosity` and a bulk viscosity `b mu`,

    friction = div(mu S),  S = grad u + (grad u)^T + (b - 2/3) (div u) I
    heating = (gamma - 1) mu S : grad u + div(mu grad T) / Pr
    """
    assert gas.viscosity is not None
    volume, u, v, w, p = variables
    temperature = p.value * volume.value * gas.gamma
    slopes = [
        (p.value * of_volume + volume.value * of_p) * gas.gamma
        for of_volume, of_p in zip(volume.gradient, p.gradient, strict=True)
    ]
    bend = p.value * volume.laplacian + volume.value * p.laplacian
    bend = (bend + _dot(p.gradient, volume.gradient) * 2) * gas.gamma

    law, first, second = (f / gas.reynolds for f in gas.viscosity.derivatives(temperature.mean))
    mu, mu_t = temperature.through(law, first) + eddy.value, temperature.through(first, second)
    mu_slopes = [mu_t * of_t + of_eddy for of_t, of_eddy in zip(slopes, eddy.gradient, strict=True)]

    hoop = w.dz + v.value * k
    bulk, divergence = gas.bulk_viscosity, u.dX + v.dy + hoop
    third = divergence * (1 / 3 - bulk / 2)
    xy, xz, yz = u.dy + v.dX, u.dz + w.dX, w.dy - w.value * k + v.dz
    strain = (
        ((u.dX - third) * 2, xy, xz),
        (xy, (v.dy - third) * 2, yz),
        (xz, yz, (hoop - third) * 2),
    )
    grad_div = (
        u.dXX + v.dXy + v.dX * k + w.dXz,
        u.dXy + v.dyy + (v.dy - v.value * k) * k + w.dyz,
        u.dXz + v.dyz + v.dz * k * 2 + w.dzz,
    )
    friction = [
        mu * (laplacian + spreading * (1 / 3 + bulk)) + _dot(mu_slopes, row)
        for laplacian, spreading, row in zip(
            _vector_laplacian(u, v, w, k), grad_div, strain, strict=True
        )
    ]
    squares = (
        sum(_dot(row, row) for row in strain) + divergence * divergence * (2 - 3 * bulk) * bulk
    )
    dissipation = mu * squares * ((gas.gamma - 1) / 2)
    return Viscous(
        friction, dissipation + (mu * bend + _dot(mu_slopes, slopes)) * (1 / gas.prandtl)
    )


def _vector_laplacian(u: Variable, v: Variable, w: Variable, k: Any) -> list[Linearised]:
    return [
        u.laplacian,
        v.laplacian - (v.value * k + w.dz * 2) * k,
        w.laplacian - (w.value * k - v.dz * 2) * k,
    ]


def _dot(a: Sequence[Linearised], b: Sequence[Linearised]) -> Linearised:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
