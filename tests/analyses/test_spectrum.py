import numpy as np
import pytest
from helpers import duct, small_jet, solve

import owns_petsc as owns


def shear_layer(mach):
    return {
        "domain": owns.Planar([0, 1], owns.clustered(-20, 20, 160, 0, 1.5, 15)),
        "mean": owns.MeanFlow(u=lambda x, y: mach * (1 + np.tanh(y)) / 2),
        "omega": 0.2067 * mach,
    }


def jet(mach, strouhal, m):
    return {
        "domain": owns.Axisymmetric([0, 0.1], owns.clustered(0, 5, 140, 0.5, 0.25, 12, axis=True)),
        "mean": owns.MeanFlow(u=lambda x, r: mach * (1 + np.tanh(2.5 * (0.5 / r - r / 0.5))) / 2),
        "omega": 2 * np.pi * strouhal * mach,
        "wavenumber": m,
    }


# From independent shooting and Chebyshev calculations; see docs/validation.md.
REFERENCE = [
    (shear_layer(0.01), 0.403154 - 0.228416j),
    (shear_layer(0.8), 0.414462 - 0.181795j),
    (jet(0.9, 0.4, 0), 3.925379 - 1.286899j),
    (jet(0.9, 0.4, 1), 4.298401 - 1.245470j),
    (jet(1.5, 0.26, 0), 2.430517 - 0.555194j),
]


@pytest.mark.parametrize("flow, alpha", REFERENCE)
def test_reference_eigenvalues(flow, alpha):
    result = solve(**flow, analysis=owns.Spectrum(0, near=alpha * 1.02, count=2))
    assert abs(result.alpha[0] / alpha - 1) < 1e-3
    assert result.downstream[0]
    assert result["p"].shape == (2, 1, len(result.y))


@pytest.mark.parametrize("flow, alpha", REFERENCE)
def test_the_default_inlet_is_the_kelvin_helmholtz_wave(flow, alpha):
    result = solve(
        **flow, analysis=owns.Response(inlet=owns.Eigenmode()), method=owns.TwoWay(2, refine=1)
    )
    assert abs(result.diagnostics["inlet_alpha"] / alpha - 1) < 1e-3


def test_duct_modes_and_their_directions_in_a_stream():
    """Just above cut-off both waves of the first cross mode have negative phase speed."""
    mach, omega = 0.6, 2.6
    root = np.sqrt(omega**2 - (1 - mach**2) * np.pi**2)
    exact = (-mach * omega + np.array([root, -root])) / (1 - mach**2)
    walls = owns.SlipWall(), owns.SlipWall()
    result = solve(
        domain=owns.Planar([0], np.linspace(0, 1, 60), *walls),
        mean=owns.MeanFlow(u=mach),
        omega=omega,
        analysis=owns.Spectrum(0, near=-2, count=8),
    )
    nearest = np.abs(result.alpha[:, None] - exact).argmin(axis=0)
    assert np.allclose(result.alpha[nearest], exact, rtol=1e-3)
    assert list(result.downstream[nearest]) == [True, False]
    assert (np.diff(np.abs(result.alpha + 2)) >= 0).all()


@pytest.mark.parametrize(
    "y, lower, upper, across",
    [
        (np.arange(24) / 24, owns.Periodic(), owns.Periodic(), 2 * np.pi),
        (np.linspace(0, 1, 40), owns.Symmetry(), owns.SlipWall(), np.pi),
        (np.linspace(0, 1, 40), owns.Symmetry(odd=True), owns.SlipWall(), np.pi / 2),
        ((np.arange(40) + 0.5) / 39.5, owns.Symmetry(odd=True), owns.Symmetry(), np.pi / 2),
    ],
)
def test_boundaries_give_the_exact_duct_modes(y, lower, upper, across):
    exact = np.sqrt(7.0**2 - across**2)
    domain = owns.Planar([0], y, lower, upper)
    result = solve(domain=domain, omega=7.0, analysis=owns.Spectrum(0, exact, 1))
    assert result.alpha[0] == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("m, root", [(0, 3.831706), (1, 1.841184), (2, 3.054237)])
def test_pipe_modes_are_at_the_roots_of_bessel_derivatives(m, root):
    exact = np.sqrt(25 - root**2)
    domain = owns.Axisymmetric([0], (np.arange(40) + 0.5) / 39.5, owns.SlipWall())
    result = solve(domain=domain, omega=5.0, wavenumber=m, analysis=owns.Spectrum(0, exact, 1))
    assert result.alpha[0] == pytest.approx(exact, rel=1e-3)


def test_without_instability_the_inlet_is_the_least_damped_wave():
    (result,) = owns.run(duct(analysis=owns.Response(inlet=owns.Eigenmode())))
    assert result.diagnostics["inlet_alpha"] == pytest.approx(4)


def test_an_inlet_wave_that_travels_the_wrong_way_is_refused():
    with pytest.raises(owns.InputError, match="does not travel downstream"):
        owns.run(duct(analysis=owns.Response(inlet=owns.Eigenmode(guess=-4))))


def test_still_open_air_has_no_default_inlet_wave():
    with pytest.raises(owns.InputError, match="no distinct downstream wave"):
        owns.run(small_jet(mean=owns.MeanFlow(), gas=owns.Gas()))


def test_crowded_eigenvalues_are_found_in_a_larger_subspace(monkeypatch):
    """The second wave is one of many that the stream carries, and has a real wavenumber."""
    monkeypatch.setattr("owns_petsc.waves.eigenmodes.ATTEMPTS", ((20, 2), (80, 150)))
    flow, alpha = REFERENCE[0]
    result = solve(**flow, analysis=owns.Spectrum(0, near=alpha * 1.02, count=2))
    assert abs(result.alpha[0] / alpha - 1) < 1e-3 and abs(result.alpha[1].imag) < 1e-8
