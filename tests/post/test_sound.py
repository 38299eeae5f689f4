import csv
from dataclasses import replace

import numpy as np
import pytest
from helpers import duct, error
from sources import as_result, decibels_off, point_source, sampled

import owns_petsc as owns
from owns_petsc.post.sound import directivity

ANGLES = np.arange(10, 171, 5)
pytestmark = pytest.mark.filterwarnings("error::owns_petsc.AccuracyWarning")


@pytest.mark.parametrize("round_", [True, False])
@pytest.mark.parametrize("mach", [0, 0.3])
@pytest.mark.parametrize("kind", ["monopole", "along", "across"])
def test_an_exact_source_is_met_wherever_there_is_no_warning(kind, mach, round_):
    result, field = sampled(kind, mach, round_, noise=0.002)
    found = directivity(result, 60, ANGLES)
    off, audible = decibels_off(found.pressure[0], field, 60, ANGLES)
    assert not found.doubtful[abs(ANGLES - 90) <= 45].any()
    assert off[audible & ~found.doubtful].max() < 0.5


@pytest.mark.parametrize("seed", range(6))
def test_a_short_domain_is_never_silently_wrong(seed):
    random = np.random.default_rng(seed)
    kind, mach = random.choice(["monopole", "along", "across"]), random.uniform(0, 0.4)
    shape = {"length": random.uniform(2, 5), "k": random.uniform(2, 6), "centre": random.normal()}
    result, field = sampled(kind, mach, seed % 2, noise=0.002, **shape)
    found = directivity(result, 60, ANGLES)
    off, audible = decibels_off(found.pressure[0], field, 60, ANGLES)
    assert off[audible & ~found.doubtful].max(initial=0) < 0.5
    with pytest.warns(owns.AccuracyWarning, match="too short for the angles"):
        owns.far_field(result, 60, ANGLES)


def test_the_phase_is_right_below_an_oblique_source_at_either_sign_of_omega():
    x, y, angles = np.linspace(-9, 9, 121), np.linspace(-3, 3, 40), np.array([-120, -60, 75])
    values = point_source(0.2, 3, False, x[:, None], y - 0.5, wavenumber=1.5)
    at = 9 * np.cos(np.radians(angles)), 9 * np.sin(np.radians(angles)) - 0.5
    expected = point_source(0.2, 3, False, *at, wavenumber=1.5)
    for omega, turn in (3, np.asarray), (-3, np.conj):
        result = as_result(turn(values), x, y, omega, 0.2, wavenumber=1.5)
        assert error(owns.far_field(result, 9, angles)[0], turn(expected)) < 0.01


@pytest.mark.parametrize(
    "distance, angles, message",
    [
        (2, 90, "inside the domain"),
        (100, [90, 1], "the angle 1 lies inside"),
        (-1, 90, "distance"),
        (100, [np.nan], "finite"),
        (100, "ninety", "numbers"),
    ],
)
def test_a_listener_must_be_outside(distance, angles, message):
    with pytest.raises(owns.InputError, match=message):
        owns.far_field(sampled("monopole", 0, True)[0], distance, angles)


def test_no_sound_leaves_through_a_wall_or_a_supersonic_stream():
    with pytest.raises(owns.InputError, match="no FarField"):
        owns.far_field(owns.run(duct(method=owns.TwoWay()))[0], 50, 90)
    result = sampled("monopole", 0, True)[0]
    fast = as_result(result["p"][0], result.x, result.y, mach=1.2)
    with pytest.raises(owns.InputError, match="subsonic"):
        owns.far_field(replace(fast, geometry="Axisymmetric"), 50, 90)


def test_the_table_holds_the_level_of_a_monopole(here):
    with pytest.warns(owns.AccuracyWarning, match="too short"):
        owns.plot(sampled("monopole", 0, True)[0], far_field=100, output="out")
    rows = [
        r for r in csv.DictReader((here / "out/directivity.csv").open()) if r["doubtful"] == "0"
    ]
    assert len(rows) > 90 and all(abs(float(row["dB"]) + 40) < 0.5 for row in rows)
