from dataclasses import replace

import numpy as np
import pytest
from sources import as_result

import owns_petsc as owns

X, Y = np.linspace(0, 10, 201), np.linspace(0, 1, 9)


def levels(first, second):
    """A cubic whose slope is `(x - first) (second - x)`, from 0 at `first`."""
    slope = -np.polynomial.Polynomial.fromroots([first, second])
    return slope.integ(lbnd=first)(X)


def wave(first, second, omega=1.0, ripple=0):
    values = np.exp(levels(first, second) / 4 + ripple + 3j * X)[:, None] * np.sin(np.pi * Y)
    return as_result(values, X, Y, omega)


@pytest.mark.parametrize("seed", range(5))
def test_the_envelope_is_the_largest_growth_since_each_first_neutral_point(seed):
    points = np.sort(np.random.default_rng(seed).uniform(0.5, 9.5, (4, 2))) + np.array([0, 0.3])
    results = [wave(*pair, omega) for omega, pair in enumerate(points, 1)]
    curves = np.array([levels(*pair) / 4 * (pair[0] < X) for pair in points])
    x, n, omega, wavenumber = owns.envelope(results)
    assert np.array_equal(x, X) and not wavenumber.any()
    assert n == pytest.approx(curves.max(axis=0), abs=2e-3)
    assert curves[omega.astype(int) - 1, np.arange(len(X))] == pytest.approx(n, abs=4e-3)
    for result, pair in zip(results, points, strict=True):
        assert owns.neutral_points(result) == pytest.approx(pair, abs=0.01)


def test_the_place_of_a_given_n():
    # From x = 2, N is s^2 (9 - s) / 12, which is 4.5 at s = 3.
    assert owns.transition_point([wave(2, 8)], 4.5) == pytest.approx(5, abs=0.01)
    assert np.isnan(owns.transition_point([wave(2, 8)], 9.1))


def test_a_ripple_at_the_inlet_starts_no_n_factor():
    rippled = wave(2, 8, ripple=-0.5 * np.exp(-20 * X) * 0.5)
    assert owns.growth_rate(rippled)[0, 0] > 0
    assert owns.envelope([rippled]).N.max() == pytest.approx(9, abs=0.01)


def test_a_wave_that_grows_from_the_inlet_is_warned_of():
    with pytest.warns(owns.AccuracyWarning, match="already grows at the inlet"):
        assert owns.envelope(wave(-1, 8)).N[0] == 0


def test_results_that_do_not_belong_together_are_refused():
    one = wave(2, 8)
    for other, message in (
        (replace(one, x=X + 1), "different stations"),
        (replace(one, case=one.case | {"reynolds": 5.0}), "different flows"),
        (replace(one, analysis="Resolvent"), "not a Resolvent"),
        ("results", "must be a list"),
    ):
        with pytest.raises(owns.InputError, match=message):
            owns.envelope([one, other])


def test_a_decaying_wave_is_drawn_with_no_n_factor_and_a_forced_one_without_the_row():
    def growth(result):
        return next(f for f in owns.plot(result, "u") if f.get_label() == "u_growth").axes

    drawn = growth(wave(4, 8))[2].lines[0].get_ydata()
    assert not drawn[X < 4].any() and drawn.max() == pytest.approx(8 / 3, abs=0.01)
    assert owns.n_factor(wave(4, 8))[0, 0] > 1  # the released function counts from the lowest point
    forced = replace(wave(4, 8), settings={"method": "exact", "forced": True})
    assert all("N-factor" not in axes.get_ylabel() for axes in growth(forced))
