"""Published eigenvalues of wall-bounded flows; docs/boundary-layers.md names their sources."""

import numpy as np
import pytest
from helpers import solve

import owns_petsc as owns

MACH = 0.02


def nearest(domain, gas, mean, omega, near, wavenumber=0):
    analysis = owns.Spectrum(domain.x[0], near, 1)
    result = solve(
        domain=domain, gas=gas, mean=mean, omega=omega, wavenumber=wavenumber, analysis=analysis
    )
    assert result.downstream[0]
    return result.alpha[0]


def assert_met(alpha, expected):
    print(
        f"{alpha:.6f}: {alpha.real / expected.real - 1:.4%}, {alpha.imag / expected.imag - 1:.3%}"
    )
    assert alpha.real == pytest.approx(expected.real, rel=1e-3)
    assert alpha.imag == pytest.approx(expected.imag, rel=1e-2)


GASES = [
    {},
    {"streamwise_diffusion": True},
    {"streamwise_diffusion": True, "viscosity": owns.Sutherland()},
]


@pytest.mark.parametrize("parts", GASES, ids=str)
@pytest.mark.parametrize("wall", [owns.Wall(), owns.Wall(adiabatic=True)], ids=repr)
def test_plane_poiseuille_flow(parts, wall):
    domain = owns.Planar([0], owns.clustered(-1, 1, 120, [-1, 1], 0.2), wall, wall)
    mean = owns.MeanFlow(u=lambda x, y: MACH * (1 - y**2))
    alpha = nearest(domain, owns.Gas(2000 / MACH, **parts), mean, 0.3 * MACH, 0.98 + 0.04j)
    assert_met(alpha, 0.978748 + 0.044394j if parts else 0.978723 + 0.043384j)


@pytest.mark.parametrize("parts", GASES, ids=str)
def test_the_blasius_layer(parts):
    gas = owns.Gas(998 / MACH, **parts)
    plate = owns.FlatPlate(MACH, gas)
    x = plate.x(998 / 1.7207877)  # the displacement thickness is 1 there
    domain = owns.Planar([x], owns.clustered(0, 30, 120, 0, 1, 40), owns.Wall())
    mean = owns.MeanFlow(u=plate.u, density=plate.density)
    alpha = nearest(domain, gas, mean, 0.1122 * MACH, 0.31)
    assert_met(alpha, 0.308591 - 0.005708j if parts else 0.308602 - 0.005933j)


@pytest.mark.parametrize(
    "bulk, published",
    [(0, 0.2534420 - 0.0027738j), (0.8, 0.2534048 - 0.0024921j)],
    ids=["Tumin 2007", "Malik 1990"],
)
def test_the_second_mode_at_mach_four_and_a_half(bulk, published):
    law = owns.Sutherland(611.11 / (1 + 0.2 * 4.5**2))
    gas = owns.Gas(1500 / 4.5, 0.7, viscosity=law, streamwise_diffusion=True, bulk_viscosity=bulk)
    domain = owns.Planar([1500, 1501], owns.clustered(0, 40, 240, [0, 10], 3), owns.Wall())
    alpha = nearest(domain, gas, owns.FlatPlate(4.5, gas).mean, 0.23 * 4.5, 0.253 - 0.003j)
    assert_met(alpha, published)


def test_a_pipe_has_the_swirl_modes_of_stokes_flow():
    """In still fluid `w = J1(k r)` with `nu (k^2 + alpha^2) = i omega`."""
    domain = owns.Axisymmetric([0], (np.arange(40) + 0.5) / 39.5, owns.Wall())
    gas = owns.Gas(100, viscosity=owns.PowerLaw(0.7), streamwise_diffusion=True)
    exact = np.sqrt(10j - 3.831706**2)
    result = solve(domain=domain, gas=gas, omega=0.1, analysis=owns.Spectrum(0, exact, 1))
    assert result.alpha[0] == pytest.approx(exact, rel=1e-4) and result.downstream[0]
