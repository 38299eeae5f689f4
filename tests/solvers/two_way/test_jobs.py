"""The two-way march on several ranks, and across stops."""

from pathlib import Path

import pytest
from helpers import blob, command, duct, error, write_case

import owns_petsc as owns

CASE = """
forcing = [owns.Forcing(u=helpers.blob(1, 0.5)), owns.Forcing(p=helpers.blob(2, 1, 0.1))]
analysis = owns.Response(forcing * owns.parameter("copies", 1), owns.Eigenmode())
if owns.parameter("modes", False):
    analysis = owns.Resolvent(2)
case = helpers.small_jet(0.9, 8, 2.1, 24, analysis=analysis, method=owns.TwoWay())
if owns.parameter("box", False):
    case = helpers.walled_box(method=owns.TwoWay())
"""
TEAM = "--ranks-per-station"


def assert_same(folder, reference, allowed):
    (result,), (expected,) = owns.load(folder), owns.load(reference)
    assert max(error(result[name], expected[name]) for name in ("p", "u", "v")) < allowed
    assert result.errors == pytest.approx(expected.errors, rel=0.01)


@pytest.mark.parametrize(
    "options, layouts, allowed",
    [
        ([], [(2,), (5,)], 1e-5),
        (["--set", "copies=3"], [(3,)], 1e-4),
        (["--set", "modes=yes"], [(3,)], 1e-3),
        (["--solver", "mumps"], [(3, TEAM, 3), (4, TEAM, 2)], 1e-9),
        (["--set", "box=yes"], [(3,)], 1e-9),
    ],
    ids=["response", "ensemble", "modes", "teams", "box"],
)
def test_every_layout_gives_the_one_rank_result(here, options, layouts, allowed):
    run = "run", write_case(CASE), "--no-plot", *options
    command(None, *run, "--output", "one")
    for ranks, *layout in layouts:
        command(ranks, *run, "--output", "many", "--overwrite", *layout)
        assert_same("many", "one", allowed)


def test_more_ranks_than_elements_or_upstream_waves(here):
    body = """
    domain = owns.Planar([0, 0.2], np.linspace(0, 1, 8), owns.SlipWall(), owns.SlipWall())
    mean = owns.MeanFlow(u=lambda x, y: 0.9 + y)
    case = helpers.duct(domain=domain, mean=mean, gas=owns.Gas(50), method=owns.TwoWay(3))
    """
    run = "run", write_case(body), "--no-plot", "--checkpoint-every", 0
    command(None, *run, "--output", "one")
    command(5, *run, "--output", "many")
    assert_same("many", "one", 1e-5)


@pytest.mark.parametrize("option", ["modes=no", "modes=yes"])
def test_other_ranks_finish_what_a_signal_has_stopped(here, option):
    signalling = """
import os, signal
from owns_petsc.solvers.two_way import half
eliminate, calls = half.eliminate, []
def counted(*arguments):
    calls.append(1)
    if os.path.exists("stop") and len(calls) == int(open("stop").read()):
        os.kill(os.getpid(), signal.SIGUSR1)
    return eliminate(*arguments)
half.eliminate = counted
"""
    run = "run", write_case(CASE + signalling), "--no-plot", "--set", option
    command(None, *run, "--output", "whole")
    for ranks, elements in (None, 11), (3, 3):
        Path("stop").write_text(str(elements))
        command(ranks, *run, "--output", "parts", status=75)
    Path("stop").unlink()
    assert "resuming the elimination" in command(2, *run, "--output", "parts").stdout
    assert_same("parts", "whole", 1e-3)
    assert not Path("parts/checkpoints").exists()


@pytest.mark.parametrize(
    "analysis",
    [
        owns.Response(owns.Forcing(p=blob(1, 0.4, 0.1))),
        owns.Resolvent(1, blob(1, 0.4), blob(2, 0.3)),
    ],
)
def test_any_walltime_ends_in_the_whole_result(here, analysis):
    case, stops = duct(5, analysis=analysis, omega=2.0, method=owns.TwoWay()), 0
    owns.run(case, "whole")
    while not (here / "parts/pair_0000.h5").exists() and stops < 200:
        try:
            owns.run(case, "parts", walltime=1e-6)
        except owns.Stopped:
            stops += 1
    assert stops > 20
    assert_same("parts", "whole", 1e-4)


def test_a_bad_forcing_on_one_side_ends_the_job_with_its_message(here):
    body = """
    def forcing(x, y):
        return np.where((1.71 < x) & (x < 1.79), np.nan, 1.0)
    case = helpers.duct(analysis=owns.Response(owns.Forcing(p=forcing)), method=owns.TwoWay(3))
    """
    assert command(4, "run", write_case(body), status=2).stderr.count("forcing: p") == 1
