"""Resolvent modes of the marches against those of the global solve."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import owns_petsc as owns
from owns_petsc.files.comparison import alignment

from .common import Figure, example, process, solved
from .jets import label
from .speed import VARIANT, costs

MARCH = owns.OWNSR(solver="banded")


def gain_figures(name: str, result: owns.Result, reference: owns.Result) -> Iterator[Figure]:
    for k, (gain, exact) in enumerate(zip(result.gains, reference.gains, strict=True)):
        what = f"{name}: gain {k + 1} is {gain:.4g} for {exact:.4g}"
        yield Figure(what, abs(gain / exact - 1), ".2%", most=0.1 if k else 0.03)
    yield Figure(f"{name}: alignment", alignment(result, reference)[0], ".4f", least=0.99)


def against_global(case: owns.Case, mach: float) -> Iterator[Figure]:
    (reference,), (result,) = solved(case, owns.Global()), solved(case, MARCH)
    yield from gain_figures(label(result, mach), result, reference)
    (finer,) = solved(case, replace(MARCH, refine=2 * result.settings["refine"]))
    change = np.abs(finer.gains / result.gains - 1).max()
    yield Figure(f"{label(result, mach)}: half the step", change, ".2%", most=0.02)


def model() -> Iterator[Figure]:
    """three resolvent modes of the model jet, against Global"""
    for strouhal, stations in (0.26, 75), (0.52, 149):
        for m in 0, 1:
            parameters = {"strouhal": strouhal, "stations": stations, "m": m}
            yield from against_global(example("jet", parameters, analysis=owns.Resolvent()), 1.5)


def les() -> Iterator[Figure]:
    """three resolvent modes of the LES jet, against Global (needs OWNS_DATA)"""
    case = example("jet_les", {"strouhal": 0.6, "m": 0}, analysis=owns.Resolvent())
    yield from against_global(case, 0.9)


def speed() -> Iterator[Figure]:
    """three resolvent modes of the model jet at St 0.26 on 75 stations, against Global(refine=4)"""
    words = VARIANT, "--set=stations=75", "--set=modes=3"
    march = *words, "--method=owns-r", "--solver=banded"
    rival, quick = process(*words, "--method=global", "--refine=4"), process(*march)
    lean = process(*march, "--set=cache=0")
    for name, run in ("Global", rival), ("OWNS-R, banded", quick), ("with no cache", lean):
        yield from costs(name, run)
    yield Figure("times as fast", rival.seconds / quick.seconds, least=3)
    yield Figure("times less memory", rival.gigabytes / quick.gigabytes, least=3)
    yield Figure("times less memory with no cache", rival.gigabytes / lean.gigabytes, least=10)
