"""Local waves of curved and swept flows, against values from an incompressible spectral code."""

from dataclasses import replace

import numpy as np
import pytest

import owns_petsc as owns

MACH, GAP = 0.01, owns.clustered(0, 1, 81, around=[0, 1], width=0.15, ratio=4)
BANDED = owns.OWNSR(solver="banded")


def gas(reynolds):
    return owns.Gas(reynolds / MACH, viscosity=owns.PowerLaw(0), streamwise_diffusion=True)


def channel(domain, reynolds, omega, wavenumber):
    return owns.Case(
        domain=domain,
        gas=gas(reynolds),
        mean=owns.MeanFlow(u=lambda x, y: 4 * MACH * y * (1 - y)),
        omega=omega * MACH,
        wavenumber=wavenumber,
        analysis=owns.Spectrum(0, 1),
        method=BANDED,
    )


def bend(omega):
    return channel(owns.Planar([0, 1], GAP, owns.Wall(), owns.Wall(), curvature=0.1), 300, omega, 4)


def crossflow(reynolds):
    """The reference's unit of length is the displacement thickness, 0.64790 of the wedge's own."""
    wedge = owns.SweptWedge(MACH, gas(reynolds / 0.64790), sweep=45, hartree=1)
    y, x = owns.clustered(0, 20, 81, around=0, width=2, ratio=12), wedge.reference
    return owns.Case(
        domain=owns.Planar([x, x + 1], y, owns.Wall()),
        gas=wedge.gas,
        mean=wedge.mean,
        omega=0,
        wavenumber=0.35 / 0.64790,
        analysis=owns.Spectrum(x, 1),
        method=BANDED,
    )


WAVES = {
    "steady bend": (bend(0), -0.136624j),
    "bend": (bend(0.5), 0.735573 - 0.088356j),
    "annulus": (
        channel(owns.Revolved([0, 1], GAP, 1, upper=owns.Wall()), 4000, 0.6, 1),
        1.918818 + 0.105007j,
    ),
    "crossflow": (crossflow(400), (-0.290331 - 0.011711j) / 0.64790),
    "faster crossflow": (crossflow(565.685), (-0.290024 - 0.013991j) / 0.64790),
}


@pytest.mark.parametrize("name", WAVES)
def test_the_eigenvalue_is_the_reference(name):
    case, alpha = WAVES[name]
    (result,) = owns.run(replace(case, analysis=owns.Spectrum(case.domain.x[0], 1.02 * alpha, 1)))
    assert abs(result.alpha[0] / alpha - 1) < 0.002
    assert result.alpha[0].imag == pytest.approx(alpha.imag, rel=0.01)
    assert result.downstream[0] and result.resolved[0]


@pytest.mark.parametrize("name", ["steady bend", "bend", "crossflow"])
def test_the_default_inlet_is_the_growing_vortex(name):
    case, alpha = WAVES[name]
    inlet = owns.Response(inlet=owns.Eigenmode())
    domain = replace(case.domain, x=case.domain.x[0] + np.array([0, 12]))
    (result,) = owns.run(replace(case, domain=domain, analysis=inlet, method=owns.PSE()))
    assert abs(result.diagnostics["inlet_alpha"] / alpha - 1) < 0.002
    assert not any("Eigenmode" in warning for warning in result.diagnostics["warnings"])


@pytest.mark.parametrize(
    "method",
    [
        BANDED,
        owns.OWNSP(solver="banded"),
        owns.OWNSO(solver="banded"),
        owns.TwoWay(),
        owns.Global(),
        owns.PSE(),
    ],
    ids=lambda method: method.name,
)
def test_a_steady_vortex_grows_round_a_bend_at_its_rate(method):
    case, alpha = WAVES["steady bend"]
    y = owns.clustered(0, 1, 33, around=[0, 1], width=0.15, ratio=2)
    domain = replace(case.domain, x=np.linspace(0, 12, 13), y=y)
    inlet = owns.Response(inlet=owns.Eigenmode(alpha))
    # OWNS-O cannot keep streamwise diffusion, which is 0.1% of the spanwise here.
    own = replace(case.gas, streamwise_diffusion=method.name != "owns-o")
    (result,) = owns.run(replace(case, domain=domain, gas=own, analysis=inlet, method=method))
    sizes = owns.amplitude(result)[0]
    assert sizes / sizes[0] == pytest.approx(np.exp(-alpha.imag * domain.x), rel=0.01)
