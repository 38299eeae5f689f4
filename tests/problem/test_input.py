from dataclasses import replace

import numpy as np
import pytest
from helpers import duct

import owns_petsc as owns
from owns_petsc.problem.parameters import overriding

X, Y = np.linspace(0, 1, 5), np.linspace(0, 1, 10)


def run_with(**parts):
    return lambda: owns.run(duct(**parts))


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: owns.Planar(X, Y[::-1]), "y must be increasing"),
        (lambda: owns.Planar([0, 1, 1], Y), "x must be increasing"),
        (lambda: owns.Planar(X, Y[:5]), "too short"),
        (lambda: owns.Planar(X, np.append(Y, 5)), "spacing jumps"),
        (lambda: owns.Planar(X, Y, owns.Periodic()), "both must be"),
        (lambda: owns.Planar(X, Y, owns.SlipWall), "not the class SlipWall"),
        (lambda: owns.Axisymmetric(X, Y), r"r\[0\] = 0"),
        (lambda: duct(omega=[1, 0]), "omega is 0"),
        (lambda: duct(omega=np.nan), "omega is nan"),
        (lambda: duct(stations=1), "x is too short"),
        (lambda: duct(domain=owns.Axisymmetric(X, Y + 1 / 18), wavenumber=0.5), "whole number"),
        (lambda: duct(analysis=owns.Spectrum(9, 1)), "must lie in the domain"),
        (lambda: owns.Gas(reynolds=-1), "reynolds is -1"),
        (lambda: owns.MeanFlow(density=0), "density is 0"),
        (lambda: owns.MeanFlow(u=np.ones((5, 10))), r"shape \(5, 10\).*Sampled"),
        (lambda: owns.Response(), "nothing to respond to"),
        (lambda: owns.Response(inlet=owns.Eigenmode(), direction="downsteam"), "mean 'downstream'"),
        (lambda: owns.OWNSP(integrator="rk4"), "integrator"),
        (lambda: owns.OWNSP(beta_plus=[1]), "one length"),
        (lambda: owns.Sampled(X, Y, np.ones((10, 5))), "transpose"),
        (lambda: owns.Sampled(X, Y, np.full((5, 10), np.nan)), "nan at x=0, y=0"),
        (run_with(mean=owns.MeanFlow(density=lambda x, y: 1 - x)), "density is .* at x=1"),
        (run_with(mean=owns.MeanFlow(pressure=lambda x, y: np.sqrt(1.5 - x))), "pressure is nan"),
        (run_with(mean=owns.MeanFlow(u=lambda x, y: np.ones(3))), r"u returned shape \(3,\)"),
        (run_with(mean=owns.MeanFlow(u=lambda x, y: 1j * y)), "must be real"),
        (run_with(mean=owns.MeanFlow(u=lambda x: x)), "called with arrays"),
        (run_with(analysis=owns.Response(owns.Forcing(u=lambda x, y: 1 / x))), "forcing: u is inf"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(owns.InputError, match=message):
        make()


def test_a_fault_between_stations_is_found_too():
    def density(x, y):
        return np.where(np.abs(x - 1.06) < 0.02, -1.0, 1.0)

    with pytest.raises(owns.InputError, match="density is -1"):
        owns.run(replace(duct(), mean=owns.MeanFlow(density=density)))


@pytest.mark.parametrize(
    "default, text, value",
    [
        (1.5, "2", 2.0),
        (3, "4", 4),
        (3, "4.5", 4.5),
        (0, "0,1", [0, 1]),
        (True, "no", False),
        ("a.mat", "12", "12"),
        ([0.26, 0.52], "0.3", [0.3]),
        ((0.26, 0.52), "[0.3, 0.4]", (0.3, 0.4)),
        (1j, "2-1j", 2 - 1j),
        (None, "7", 7),
    ],
)
def test_parameters_take_the_kind_of_their_default(default, text, value):
    with overriding({"name": text}):
        assert np.array_equal(owns.parameter("name", default), value)
    assert owns.parameter("name", default) == default


@pytest.mark.parametrize("seed", range(5))
def test_sampled_reproduces_cubics_and_holds_its_edge(seed):
    random = np.random.default_rng(seed)
    x, y = np.sort(random.random(7)), np.sort(random.random(9))
    weights = random.normal(size=(4, 4))
    field = owns.Sampled(x, y, np.polynomial.polynomial.polygrid2d(x, y, weights))
    a, b = random.uniform(-0.5, 1.5, (2, 50))
    held = np.polynomial.polynomial.polyval2d(a.clip(x[0], x[-1]), b.clip(y[0], y[-1]), weights)
    assert np.allclose(field(a, b), held)
    assert owns.Sampled(x, y, np.ones((7, 9)), outside=0)(2, y[1]) == 0


def test_clustered_points_are_closest_where_asked():
    y = owns.clustered(-3, 5, 200, around=1, width=0.3, ratio=8)
    spacing = np.diff(y)
    assert (y[0], y[-1]) == (-3, 5)
    assert y[spacing.argmin()] == pytest.approx(1, abs=0.02)
    assert spacing.max() / spacing.min() == pytest.approx(8, rel=0.1)
