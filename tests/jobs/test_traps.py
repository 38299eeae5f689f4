"""Mistakes that are easy to make: each gets the right answer, or a warning that names it."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, duct, small_jet, write_case

import owns_petsc as owns
from owns_petsc.cli.main import main
from owns_petsc.problem.casefile import read_case


def blasius(points, **parts):
    case, _ = read_case(ROOT / "cases/blasius.py", {"F": "30e-6", "points": str(points)})
    domain = replace(case.domain, x=case.domain.x[:9:4])
    return replace(case, domain=domain, method=owns.PSE(solver="banded"), **parts)


@pytest.mark.parametrize("points", [60, 90, 300])
def test_a_damped_tollmien_schlichting_wave_is_preferred(points):
    (result,) = owns.run(blasius(points))
    assert result.diagnostics["inlet_alpha"] == pytest.approx(0.0442 + 0.0109j, abs=2e-4)
    assert "discrete wave of the shear layer" in result.diagnostics["inlet_wave"]
    assert not any("doubt" in warning for warning in result.diagnostics["warnings"])


def test_a_layer_without_a_wave_of_its_own_asks_for_a_guess():
    """Sound is all that a duct with a slight, uniform and inviscid shear carries."""
    mean = owns.MeanFlow(u=lambda x, y: 0.3 + 0.01 * y)
    case = duct(stations=4, length=0.3, mean=mean, analysis=owns.Response(inlet=owns.Eigenmode()))
    with pytest.warns(owns.AccuracyWarning, match=r"in doubt.*guess=alpha"):
        owns.run(replace(case, method=owns.TwoWay()))


def test_a_spectrum_marks_the_waves_of_the_grid():
    for near, resolved in (0.0442 + 0.0109j, True), (0.0126 + 0.0074j, False):
        (result,) = owns.run(blasius(90, analysis=owns.Spectrum(400, near, 1)))
        assert result.resolved.tolist() == [resolved]
        assert any("not resolve" in w for w in result.diagnostics["warnings"]) != resolved


def test_a_grid_that_ends_in_the_shear_layer_is_warned_of():
    def warnings(radius):
        domain = owns.Axisymmetric(np.linspace(0, 3, 13), (np.arange(40) + 0.5) * radius / 40)
        return " ".join(owns.check(small_jet(domain=domain))["warnings"])

    assert "ends inside the shear layer" in warnings(0.8) and "ends" not in warnings(2)


def test_a_run_begins_with_the_flows_own_numbers(here, capsys):
    assert main(["run", write_case("case = helpers.small_jet(stations=3, length=0.4)")]) == 0
    assert "flow: Mach 1.2, Re 360, St 0.3 " in capsys.readouterr().out
    assert "F 3e-05, R 400 to 444 " in owns.check(blasius(60))["flow"]


def test_scales_convert_and_change_no_stored_case(here):
    assert owns.Scales(0.5, 2).omega([1, 2]) == pytest.approx([np.pi / 2, np.pi])
    (plain,) = owns.run(duct(), "out")
    assert owns.run(duct(scales=owns.Scales(0.5)), "out")[0].timings == plain.timings
    with pytest.raises(owns.InputError, match="Scales: velocity"):
        owns.Scales(0)


def test_python_hears_of_warnings_and_progress(capsys):
    with pytest.warns(owns.AccuracyWarning, match="points a wavelength") as caught:
        owns.run(duct(stations=4, length=0.1, omega=20, method=owns.Global()))
    assert caught[0].filename == __file__ and not capsys.readouterr().out
    owns.run(duct(stations=4), progress=True)
    assert "1 rank" in capsys.readouterr().out


def test_a_notebook_gets_a_bar(capsys, monkeypatch):
    monkeypatch.setattr("owns_petsc.jobs.progress.in_notebook", lambda: True)
    owns.run(duct(stations=4))
    assert "%|" in capsys.readouterr().out
