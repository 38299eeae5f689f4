from dataclasses import replace

import numpy as np
import pytest
from helpers import box_jet, error, solve
from manufactured import NAMES, forcing_for, hot_jet, mean_flow, on_grid, round_wave

import owns_petsc as owns


def test_manufactured_solution_in_a_quarter_domain():
    gas, mean, wave = owns.Gas(reynolds=50), hot_jet(), round_wave(0)
    y = owns.clustered(0, 3, 20, around=0, width=1.5, ratio=2.5, axis=True)
    ends = owns.Symmetry(), owns.FarField(points=6)

    def mirrored(x, y, z):
        """The wave without its swirl, which the mirror planes do not allow."""
        return (
            wave(x, y, z) + np.reshape([1, 1, 1, -1, 1], (5, *[1] * x.ndim)) * wave(x, y, -z)
        ) / 2

    result = solve(
        domain=owns.Cartesian(np.linspace(-3, 3, 16), y, y, ends, ends),
        gas=gas,
        mean=mean_flow(mean),
        omega=2.0,
        analysis=owns.Response(forcing_for(mirrored, mean, gas, 2.0), direction="both"),
        method=owns.OWNSR(),
    )
    exact = on_grid(mirrored, result)
    assert max(error(result[name][0], exact[i]) for i, name in enumerate(NAMES)) < 0.02


def test_a_round_jet_matches_the_axisymmetric_result():
    case = box_jet(points=16, aspect=1)
    (box,) = owns.run(case)
    r = owns.clustered(0, 3, 80, around=0.5, width=0.5, ratio=4, axis=True)
    mean = owns.MeanFlow(u=lambda x, r: case.mean.u(x, r, 0))
    (round_,) = owns.run(replace(case, domain=owns.Axisymmetric(box.x, r), mean=mean))
    x, y, z = np.ix_(*box.axes)
    assert error(box["p"][0], owns.Sampled(box.x, r, round_["p"][0])(x, np.hypot(y, z))) < 0.05


def test_an_elliptic_jet_matches_global():
    case = box_jet(points=8, stations=6, length=1.5)
    (reference,) = owns.run(replace(case, method=owns.Global(refine=2)))
    assert error(owns.run(case)[0]["p"], reference["p"]) < 0.05


def test_the_coupled_recursion_agrees_on_a_cross_section():
    y, walls = np.linspace(0, 1, 8), (owns.SlipWall(), owns.SlipWall())
    mean = owns.MeanFlow(u=lambda x, y, z: 0.3 + 0.1 * y * z * (1 + 0.1 * x))
    forcing = owns.Forcing(p=lambda x, y, z: np.exp(-((x - 0.4) ** 2) - y**2 - z))
    domain = owns.Cartesian(np.linspace(0, 0.9, 4), y, y, walls, walls)
    case = box_jet(domain=domain, mean=mean, analysis=owns.Response(forcing))
    march, exact = (
        owns.run(replace(case, method=m))[0] for m in (owns.OWNSP(), owns.ExactProjection())
    )
    assert error(march["p"], exact["p"]) < 0.005


def test_poles_that_take_turns_give_the_same_result():
    case = box_jet(points=8, stations=3, length=0.6)
    (roomy,), (tight,) = owns.run(case), owns.run(case, memory=0.185)
    assert tight.settings["poles_at_once"] < tight.settings["order"]
    assert error(tight["p"], roomy["p"]) < 1e-10


def test_the_modes_of_a_square_duct():
    y, walls = np.linspace(0, 1, 17), (owns.SlipWall(), owns.SlipWall())
    exact = np.sqrt(25 - 2 * np.pi**2)
    domain = owns.Cartesian([0], y, y, walls, walls)
    result = solve(domain=domain, omega=5.0, analysis=owns.Spectrum(0, near=2.3, count=1))
    assert result.alpha[0] == pytest.approx(exact, rel=2e-3) and result.downstream[0]
    assert error(np.abs(result["p"][0, 0]), np.abs(np.outer(*[np.cos(np.pi * y)] * 2))) < 0.01
