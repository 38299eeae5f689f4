import numpy as np
import pytest
from helpers import error, solve
from manufactured import (
    NAMES,
    forcing_for,
    hot_jet,
    hot_shear_layer,
    mean_flow,
    on_grid,
    planar_wave,
    round_wave,
)

import owns_petsc as owns

GAS = owns.Gas(reynolds=50, prandtl=0.8)
MARCHES = [
    owns.OWNSP(),
    owns.OWNSR(),
    owns.OWNSR(solver="banded", integrator="bdf2", refine=12),
]


def eddy(x, y, z):
    return 0.02 * np.exp(-(y**2)) * (1 + 0.05 * x)


def worst_error(domain, mean, wave, wavenumber, method, eddy=None):
    forcing = forcing_for(wave, mean, GAS, 2.0, *[eddy] * (eddy is not None))
    result = solve(
        domain=domain,
        gas=GAS,
        mean=mean_flow(mean, eddy),
        omega=2.0,
        wavenumber=wavenumber,
        analysis=owns.Response(forcing, direction="both"),
        method=method,
    )
    exact = on_grid(wave, result)
    state = np.array([result[name][0] for name in NAMES])
    return max(error(state, exact), error(state[-1], exact[-1]))


def plane(stations, points):
    y = owns.clustered(-4, 4, points, around=0, width=2, ratio=2)
    return owns.Planar(np.linspace(-4, 4, stations), y, *[owns.FarField(points=10)] * 2)


def pipe(stations, points):
    r = owns.clustered(0, 4, points, around=0.5, width=2, ratio=2, axis=True)
    return owns.Axisymmetric(np.linspace(-4, 4, stations), r, owns.FarField(points=12))


@pytest.mark.parametrize("method", MARCHES, ids=repr)
def test_hot_viscous_shear_layer_with_spanwise_wavenumber(method):
    assert worst_error(plane(33, 50), hot_shear_layer(), planar_wave(0.8), 0.8, method) < 0.01


@pytest.mark.parametrize("m", [0, 1, -2])
@pytest.mark.parametrize("method", MARCHES[:2], ids=repr)
def test_jet_in_still_air(m, method):
    assert worst_error(pipe(33, 44), hot_jet(), round_wave(m), m, method) < 0.01


@pytest.mark.parametrize("method", MARCHES, ids=repr)
def test_uneven_stations(method):
    domain = pipe(33, 32)
    x = domain.x + np.random.default_rng(1).uniform(-0.08, 0.08, 33)
    domain = owns.Axisymmetric(x, domain.r, domain.outer)
    assert worst_error(domain, hot_jet(), round_wave(1), 1, method) < 0.01


def test_global_is_fourth_order_in_a_non_parallel_flow():
    mean, wave = hot_shear_layer(spreading=0.05), planar_wave(0.8)
    coarse, fine = (
        worst_error(plane(n + 1, n), mean, wave, 0.8, owns.Global(refine=1), eddy) for n in (40, 80)
    )
    assert fine < 0.01
    assert np.log2(coarse / fine) > 3.7


def test_global_in_a_spreading_swirling_jet():
    mean = hot_jet(spreading=0.05, swirl=0.3)
    assert worst_error(pipe(33, 32), mean, round_wave(1), 1, owns.Global(refine=2)) < 0.01
