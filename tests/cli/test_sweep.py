import csv
import shutil

import pytest
from helpers import command, error, write_case

import owns_petsc as owns
from owns_petsc.cli.main import main

CASE = """
strength = owns.parameter("strength", 1.0)
forcing = owns.Forcing(p=lambda x, y: strength * helpers.blob(1, 0.4)(x, y))
case = helpers.duct(stations=owns.parameter("stations", 9), analysis=owns.Response(forcing))
"""
SWEEP = "run", "case.py", "--no-plot", "--output", "out", "--sweep", "strength=1,2,3"


def test_the_values_share_the_ranks_and_resume(here, capsys):
    write_case(CASE)
    command(3, *SWEEP)
    one, two, three = (owns.load(f"out/strength={n}")[0] for n in (1, 2, 3))
    assert one.settings["ranks"] == 1 and error(three["p"], 3 * one["p"]) < 1e-10
    peaks = [float(row["peak_p"]) for row in csv.DictReader((here / "out/sweep.csv").open())]
    assert peaks[1:] == pytest.approx([2 * peaks[0], 3 * peaks[0]])

    shutil.rmtree("out/strength=3")
    assert main([*SWEEP, "--overwrite"]) == 0
    assert owns.load("out/strength=2")[0].timings == two.timings
    assert error(owns.load("out/strength=3")[0]["p"], three["p"]) < 1e-10
    assert main([*SWEEP, "--set", "stations=5"]) == 2
    assert capsys.readouterr().err.count("a different case") == 3
    assert owns.load("out/strength=2")[0].timings == two.timings
    with pytest.raises(owns.InputError, match="holds a sweep"):
        owns.load("out")


def test_a_stopped_sweep_goes_on(here):
    write_case(CASE)
    assert main([*SWEEP, "--walltime", "0.001"]) == 75
    assert main(SWEEP) == 0 and owns.load("out/strength=1")[0].settings["resumed"]


@pytest.mark.parametrize(
    "words, message",
    [
        (["strenght=1,2"], "--sweep strenght: the case has no such parameter; did you mean"),
        (["strength=1,loud"], "--sweep strength=loud"),
        (["stations=9,1"], "with stations=1"),
        (["strength"], "NAME=A,B,C"),
        (["strength=1,1"], "given twice"),
        (["strength=1,2", "--set", "strength=3"], "given twice"),
    ],
)
def test_a_bad_sweep_solves_nothing(here, capsys, words, message):
    assert main(["run", write_case(CASE), "--sweep", *words]) == 2
    assert message in capsys.readouterr().err and not (here / "results").exists()
