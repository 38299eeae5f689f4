"""The two-way march against exact solutions, and against the global solve."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import blob, duct, error, small_jet, solve, walled_box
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


def state(result):
    return np.array([result[name] for name in NAMES])


def manufactured(domain, mean, wave, wavenumber, method, diffusion):
    gas = owns.Gas(50, 0.8, streamwise_diffusion=diffusion)
    analysis = owns.Response(forcing_for(wave, mean, gas, 2.0))
    parts = {"omega": 2.0, "wavenumber": wavenumber, "analysis": analysis, "method": method}
    result = solve(domain=domain, gas=gas, mean=mean_flow(mean), **parts)
    return state(result)[:, 0], on_grid(wave, result)


def plane(stations, points):
    y = owns.clustered(-4, 4, points, around=0, width=2, ratio=2)
    return owns.Planar(np.linspace(-4, 4, stations), y, *[owns.FarField(points=10)] * 2)


@pytest.mark.parametrize("diffusion", [False, True])
def test_a_manufactured_wave_in_a_spreading_layer(diffusion):
    flow = hot_shear_layer(0.05), planar_wave(0.8), 0.8
    found, exact = manufactured(plane(25, 90), *flow, owns.TwoWay(), diffusion)
    assert max(map(error, found, exact)) < 0.003


@pytest.mark.parametrize("diffusion", [False, True])
def test_a_manufactured_wave_in_a_swirling_jet(diffusion):
    r = owns.clustered(0, 4, 50, around=0.5, width=2, ratio=2, axis=True)
    x = np.linspace(-4, 4, 25) + np.random.default_rng(1).uniform(-0.1, 0.1, 25)
    domain = owns.Axisymmetric(x, r, owns.FarField(points=12))
    flow = hot_jet(0.05, 0.3), round_wave(1), 1
    found, exact = manufactured(domain, *flow, owns.TwoWay(), diffusion)
    assert error(found[-1], exact[-1]) < 0.003 and max(map(error, found, exact)) < 0.01
    found, exact = manufactured(domain, *flow, owns.TwoWay(tolerance=0.002), diffusion)
    assert max(map(error, found, exact)) < 0.003


@pytest.mark.parametrize("order", [2, 3])
def test_the_order_of_convergence_in_a_spreading_layer(order):
    """Twice the nodes less one. The transverse error is the same in each, and cancels."""
    flow = hot_shear_layer(0.05), planar_wave(0.8), 0.8
    coarse, fine, limit = (
        manufactured(plane(17, 30), *flow, owns.TwoWay(k, 1e-4, refine), False)[0][-1]
        for k, refine in ((order, 2), (order, 4), (5, 4))
    )
    assert np.log2(error(coarse, limit) / error(fine, limit)) > 2 * order - 1.4


@pytest.mark.parametrize("direction, speed", [("downstream", 1.5), ("upstream", -0.5)])
@pytest.mark.parametrize("omega", [3.0, -3.0])
def test_a_plane_wave_enters_at_either_end(direction, speed, omega):
    inlet = owns.Profile(p=1, u=np.sign(speed), volume=-1)
    analysis = owns.Response(inlet=inlet, direction=direction)
    parts = {"analysis": analysis, "method": owns.TwoWay(tolerance=1e-4), "omega": omega}
    (result,) = owns.run(duct(mean=owns.MeanFlow(u=0.5), **parts))
    start = result.x[0 if speed > 0 else -1]
    exact = np.exp(1j * omega * (result.x - start) / speed)[:, None] + 0 * result.y
    assert error(result["p"][0], exact) < 2e-4 and error(result["volume"][0], -exact) < 2e-4


@pytest.mark.parametrize("solver", ["banded", "mumps"])
def test_a_change_of_density_reflects_sound_as_theory_says(solver):
    """No march in one direction has this wave. A thin change acts as a jump of the impedance."""
    mean = owns.MeanFlow(density=lambda x, y: 2.5 + 1.5 * np.tanh((x - 1) / 0.1))
    analysis = owns.Response(inlet=owns.Profile(p=1, u=1, volume=-1))
    method = owns.TwoWay(solver=solver)
    (result,) = owns.run(duct(41, mean=mean, omega=0.05, analysis=analysis, method=method))
    assert abs(result["p"][0, 0, 5] - 1) == pytest.approx(1 / 3, rel=2e-3)
    assert abs(result["p"][0, -1, 5]) == pytest.approx(4 / 3, rel=2e-3)


def test_blowing_makes_the_plane_wave_that_its_volume_flux_calls_for():
    forcing = owns.Forcing(blowing=lambda x, y: np.exp(-(((x - 2) / 0.2) ** 2)) * (1 + y))
    parts = {"omega": 1.0, "analysis": owns.Response(forcing), "method": owns.TwoWay()}
    (result,) = owns.run(duct(41, 4, **parts))
    wave = 1.5 * 0.2 * np.pi**0.5 * np.exp(-0.01 + 2j)
    assert result["p"][0, [0, -1], 7] == pytest.approx([wave, wave], rel=3e-3)
    assert result["v"][0, 20, [0, -1]] == pytest.approx([1, -2], rel=1e-3)


def channel(y, lower, upper, velocity, **parts):
    domain = owns.Planar(np.linspace(0, 2, 11), y, lower, upper)
    usual = {"gas": owns.Gas(100), "mean": owns.MeanFlow(u=velocity), "omega": 2.0}
    return duct(domain=domain, **(usual | parts))


COMPLETE = owns.Gas(200, viscosity=owns.Sutherland(), streamwise_diffusion=True)
WALL, RING = owns.Wall(), owns.Periodic()
CASES = {
    "periodic": channel(
        np.arange(15) / 15, RING, RING, lambda x, y: 0.3 + np.sin(2 * np.pi * y) / 9
    ),
    "two walls": channel(np.linspace(0, 1, 21), WALL, WALL, lambda x, y: y * (1 - y), gas=COMPLETE),
    "mirror": channel(
        np.linspace(0, 1, 18), owns.Symmetry(True), WALL, lambda x, y: (1 - y**2) / 2
    ),
    "supersonic": channel(np.linspace(0, 1, 16), owns.SlipWall(), owns.SlipWall(), 1.8),
    "leftward": channel(np.linspace(0, 1, 16), owns.SlipWall(), owns.SlipWall(), -0.4),
    "jet": small_jet(0.7, analysis=owns.Response(owns.Forcing(u=blob(1, 0.5)), owns.Eigenmode())),
    "box": walled_box(),
}


@pytest.mark.parametrize("name", CASES)
def test_every_boundary_and_domain_against_global(name):
    methods = owns.TwoWay(), owns.Global(refine=3 if name == "box" else 6)
    found, reference = (owns.run(replace(CASES[name], method=m))[0] for m in methods)
    assert error(found["p"], reference["p"]) < 0.01
    assert found.errors["streamwise"] < 0.01


def test_many_forcings_are_each_answered_as_if_alone(monkeypatch):
    monkeypatch.setattr("owns_petsc.solvers.two_way.response.BATCH_VALUES", 1)
    sizes = np.append(0, 10.0 ** np.arange(-50, 50, 10))

    def members(x, y):
        return np.multiply.outer(blob(1, 0.4)(x, y), sizes)

    case = duct(method=owns.TwoWay(3))
    (one,) = owns.run(case)
    (many,) = owns.run(replace(case, analysis=owns.Response(owns.Ensemble(len(sizes), p=members))))
    assert not many["p"][0].any()
    assert (
        max(error(p / s, one["p"][0]) for p, s in zip(many["p"][1:], sizes[1:], strict=True)) < 1e-4
    )


def test_gains_of_a_fast_jet_match_the_global_ones_and_a_mode_gives_back_its_response():
    case = small_jet(0.8, stations=25, length=5, points=24, omega=1.5, analysis=owns.Resolvent())
    reference, modes = (
        owns.run(replace(case, method=method))[0]
        for method in (owns.Global(refine=4), owns.TwoWay())
    )
    assert modes.gains == pytest.approx(reference.gains, rel=0.01)
    forcing = {n: owns.Sampled(modes.x, modes.y, modes.forcing[n][1]) for n in NAMES}
    analysis = owns.Response(owns.Forcing(**forcing))
    (fed,) = owns.run(replace(case, analysis=analysis, method=owns.TwoWay()))
    assert error(state(fed)[:, 0], modes.gains[1] * state(modes)[:, 1]) < 0.01


def test_strong_diffusion_converges_as_the_elements_shorten():
    """Elements that did not exchange their viscous fluxes would stall near 2%."""
    flow = hot_shear_layer(0.05), planar_wave(0.8), 0.8
    found, exact = manufactured(plane(25, 40), *flow, owns.TwoWay(4, refine=2), True)
    assert max(map(error, found, exact)) < 0.002


def test_a_viscous_wave_enters_with_its_own_amplitude():
    """A wave of transverse velocity in a stream of U: -i omega + i U alpha + nu alpha^2 = 0."""
    alpha = (-0.5j + np.sqrt(-0.25 + 0.2j * 2)) / 0.1
    alpha = alpha if alpha.real > 0 else -10j - alpha
    gas, analysis = (
        owns.Gas(20, streamwise_diffusion=True),
        owns.Response(inlet=owns.Eigenmode(alpha)),
    )
    case = channel(np.arange(8) / 80, RING, RING, 0.5, gas=gas, analysis=analysis)
    (result,) = owns.run(replace(case, method=owns.TwoWay()))
    assert result.settings["viscous_faces"]
    assert error(result["v"][0, :, 3], np.exp(1j * alpha * result.x)) < 0.01
