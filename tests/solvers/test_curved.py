"""Whole solves on curved walls and spreading grids, and of steady disturbances."""

from dataclasses import replace

import numpy as np
import pytest
from adjoint import mismatch
from curved import WALLS, walled_case
from helpers import blob, error, small_jet
from manufactured import NAMES
from scipy.special import hankel1

import owns_petsc as owns

BANDED = owns.OWNSR(solver="banded")


@pytest.mark.parametrize(
    ("name", "method"),
    [(name, owns.TwoWay(4, refine=1)) for name in WALLS]
    + [(name, owns.Global(refine=5)) for name in ("convex", "cone", "spreading")],
    ids=lambda value: getattr(value, "name", value),
)
def test_a_solution_in_cartesian_coordinates_is_met(name, method):
    case, wave = walled_case(name, points=32, method=method)
    (result,) = owns.run(case)
    exact = wave(result.x[:, None] + 0 * result.y, result.heights)
    assert max(error(result[n][0], q) for n, q in zip(NAMES, exact, strict=True)) < 0.005


@pytest.mark.parametrize(
    "method", [owns.TwoWay(3, 1e-6), owns.Global(), BANDED], ids=lambda method: method.name
)
@pytest.mark.parametrize("name", ["convex", "cone", "spreading", "steady on a spreading cone"])
def test_the_adjoint_is_exact(name, method):
    gas = owns.Gas(300, viscosity=owns.Sutherland())
    case, _ = walled_case(name, 5, 14, method=replace(method, refine=2), gas=gas)
    assert mismatch(case, "downstream") < 1e-9


def test_sound_leaves_a_convex_wall_without_a_reflection():
    """One azimuthal order of a cylinder's sound, forced near it along a stretch of its arc."""
    order, omega = 2, 2.0

    def field(x, y):
        r = 1 + y
        fade = 1 - np.exp(-((y / 0.5) ** 4))
        return fade * hankel1(order, omega * r) * np.exp(1j * order * x)

    def source(x, y, h=1e-3):
        near = [field(x, y + n * h) for n in (-1, 0, 1)]
        radial = (near[0] - 2 * near[1] + near[2]) / h**2 + (near[2] - near[0]) / (2 * h * (1 + y))
        return (radial + (omega**2 - order**2 / (1 + y) ** 2) * near[1]) / (1j * omega)

    def window(x):
        return np.exp(-((x / 6) ** 10))

    domain = owns.Planar(
        np.linspace(-8, 8, 41), np.linspace(0, 1.5, 61), owns.SlipWall(), curvature=1
    )
    forcing = owns.Forcing(p=lambda x, y: window(x) * source(x, y))
    case = owns.Case(
        domain=domain, omega=omega, analysis=owns.Response(forcing), method=owns.TwoWay()
    )
    (result,) = owns.run(case)
    assert error(result["p"][0, 20], field(0, domain.y)) < 0.005


@pytest.mark.parametrize(
    "method", [BANDED, owns.OWNSP(solver="banded"), owns.ExactProjection()], ids=lambda m: m.name
)
def test_a_march_tells_the_directions_apart_on_a_spreading_grid(method):
    """It must drop the same sound as on a fixed grid."""
    x, ends = np.linspace(0, 4, 17), (owns.SlipWall(), owns.FarField(points=12))
    fixed, spreading = (
        owns.run(
            owns.Case(
                domain=owns.Planar(x, np.linspace(0, 2.5, 26), *ends, spread=spread),
                gas=owns.Gas(1000),
                mean=owns.MeanFlow(u=0.5),
                omega=3,
                analysis=owns.Response(owns.Forcing(p=blob(1.5, 0, 0.5), u=blob(1.5, 0.5, 0.5))),
                method=own,
            )
        )
        for spread, own in ((1, BANDED), (lambda x: 0.8 + x / 10, method))
    )
    (differences,) = owns.compare(spreading, fixed)
    assert max(differences[name] for name in "puv") < 0.02


def test_a_grid_that_spreads_fast_gets_shorter_steps():
    case = small_jet(stations=3, length=1, points=20, method=BANDED)
    case = replace(case, domain=replace(case.domain, spread=lambda x: 1 + x), omega=0.5)
    assert owns.run(case)[0].settings["refine"] > 2
    with pytest.warns(owns.AccuracyWarning, match="spreads by"):
        owns.run(replace(case, method=replace(BANDED, refine=1)))


def test_gains_use_the_true_volumes():
    """The modes have norm 1 in integrals over Cartesian coordinates."""
    name, gas = "steady on a spreading cone", owns.Gas(300)
    analysis = owns.Resolvent(1, input=lambda x, y: np.exp(-(x**2) - y**2), norm=owns.Weights(u=1))
    case, _ = walled_case(name, 21, 30, gas=gas, analysis=analysis, method=owns.TwoWay(3))
    (result,) = owns.run(case)
    along, radius, _ = WALLS[name][0].place(result.x[:, None], result.heights)
    (xi, xj), (ri, rj) = (np.gradient(at, edge_order=2) for at in (along, radius))
    cells = (xi * rj - xj * ri) * radius
    cells[[0, -1]] /= 2
    cells[:, [0, -1]] /= 2
    for mode in result.response, result.forcing:
        assert (cells * np.abs(mode["u"][0]) ** 2).sum() == pytest.approx(1, rel=0.01)
    assert result.weights.shape == cells.shape


def streaks(domain=None, **parts):
    gas = owns.Gas(200 / 0.1, viscosity=owns.Sutherland())
    y = owns.clustered(0, 12, 24, around=0, width=2, ratio=8)
    own = owns.Planar(np.linspace(50, 200, 11), y, owns.Wall(), owns.FarField(points=8))
    known = {"omega": 0, "wavenumber": 0.6, "method": BANDED, "gas": gas}
    return owns.Case(domain=domain or own, mean=owns.FlatPlate(0.1, gas).mean, **known | parts)


def strip(x, y, z=0):
    return np.exp(-(((x - 100) / 25) ** 2)) * np.cos(0.6 * z)


@pytest.mark.parametrize("method", [BANDED, owns.TwoWay(4)], ids=lambda method: method.name)
def test_the_response_is_smooth_in_omega_down_to_zero(method):
    """The scales change over at omega = 0.0012. The true response is smooth there too."""
    omega = [0, -1e-9, 1.199e-3, 1.201e-3]
    analysis = owns.Response(owns.Forcing(blowing=strip))
    steady, *others = (
        r["u"] for r in owns.run(streaks(omega=omega, analysis=analysis, method=method))
    )
    assert error(others[0], steady) < 1e-3
    assert error(*others[1:]) < 0.01


def test_steady_blowing_sets_the_velocity_of_the_wall():
    (result,) = owns.run(streaks(analysis=owns.Response(owns.Forcing(blowing=strip))))
    assert error(result["v"][0, :, 0], strip(result.x, 0)) < 1e-9


@pytest.mark.parametrize(
    "method", [owns.OWNSR(), owns.TwoWay(2, refine=1)], ids=lambda method: method.name
)
def test_steady_streaks_on_a_cartesian_grid_are_those_of_one_wavenumber(method):
    case = streaks(analysis=owns.Response(owns.Forcing(blowing=strip)), method=method)
    line = replace(
        case.domain, x=np.linspace(50, 125, 4), y=case.domain.y[::2], upper=owns.FarField(6)
    )
    (plane,) = owns.run(replace(case, domain=line))
    z, mirrors = np.linspace(0, np.pi / 1.2, 8), (owns.Symmetry(), owns.Symmetry(odd=True))
    box = owns.Cartesian(line.x, line.y, z, (line.lower, line.upper), mirrors)
    (result,) = owns.run(replace(case, domain=box, wavenumber=0, method=method))
    assert error(result["u"], plane["u"][..., None] * np.cos(0.6 * z)) < 0.02


@pytest.mark.parametrize(
    "method", [owns.OWNSP(solver="banded"), owns.Global()], ids=lambda m: m.name
)
def test_the_faint_pressure_of_a_slow_goertler_vortex_is_right_too(method):
    """It is 1e-5 of the velocity. A wave that is guessed is followed past its near field."""
    gas = owns.Gas(300 / 0.01, viscosity=owns.PowerLaw(0))
    y = owns.clustered(0, 25, 30, around=0, width=3, ratio=10)
    domain = owns.Planar(np.linspace(300, 1300, 21), y, owns.Wall(), owns.FarField(8), -2e-4)
    inlet = owns.Response(inlet=owns.Eigenmode(-0.0037j))
    mean = owns.FlatPlate(0.01, gas).mean
    case = owns.Case(domain=domain, gas=gas, mean=mean, omega=0, wavenumber=0.4, analysis=inlet)
    (found,), (exact,) = (owns.run(replace(case, method=m)) for m in (method, owns.TwoWay()))
    assert error(found["u"], exact["u"]) < 0.01
    assert error(found["p"][:, 1:-2], exact["p"][:, 1:-2]) < 0.05


def test_sound_spreads_over_a_disc_as_a_hankel_function():
    """Both of its directions decay outward, so the sign of `Im alpha` does not tell them apart."""
    x, walls = np.linspace(1, 4, 25), [owns.SlipWall()] * 2
    inlet = owns.Response(inlet=owns.Profile(p=1, u=1, volume=-1))
    domain = owns.Revolved(x, np.linspace(0, 0.2, 8), lambda x: x, *walls)
    (result,) = owns.run(owns.Case(domain=domain, omega=4, analysis=inlet, method=BANDED))
    found, exact = result["p"][0, :, 0], hankel1(0, 4 * x)
    assert error(found / found[0], exact / exact[0]) < 0.02
