"""Far-field sound, and the envelope of a plate's N-factors."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

import owns_petsc as owns
from owns_petsc.post.sound import decibels, directivity

from .common import ROOT, Figure, example, process, solved


def sources() -> Iterator[Figure]:
    """exact monopoles and dipoles, planar and round, at Mach 0 and 0.3, with 0.2% of noise"""
    sys.path.append(str(ROOT / "tests"))
    from sources import decibels_off, sampled

    angles, kinds = np.arange(10, 171), ("monopole", "along", "across")
    for length, height, k in (8, 3, np.pi), (10, 2, 1.0), (5, 4, 2 * np.pi), (3, 3, 2.0):
        worst, clear = 0.0, np.ones(len(angles), bool)
        for kind, mach, round_ in product(kinds, (0, 0.3), (True, False)):
            result, field = sampled(kind, mach, round_, length, height, k, noise=0.002)
            found = directivity(result, 60, angles)
            off, audible = decibels_off(found.pressure[0], field, 60, angles)
            worst, clear = (
                max(worst, off[audible & ~found.doubtful].max(initial=0)),
                clear & ~found.doubtful,
            )
        name = f"|x| to {length}, edge at {height}, k = {k:.3g}"
        yield Figure(f"{name}: largest dB off without a warning", worst, ".2f", most=0.5)
        yield Figure(
            f"{name}: no warning within this angle of 90",
            np.abs(angles[~clear] - 90).min(initial=81) - 1,
            "d",
        )


def jet() -> Iterator[Figure]:
    """the model jet's sound at 100 diameters, from grids that end at r = 4 and at r = 6"""
    case, angles = example("jet", {"strouhal": 0.26}), np.arange(10, 91)
    r = owns.clustered(0, 4, 125, around=0.5, width=0.25, ratio=12, axis=True)
    for m in 0, 1:
        wide = replace(case, wavenumber=m)
        cases = wide, replace(wide, domain=replace(case.domain, r=r))
        found = [directivity(solved(c, owns.OWNSR(solver="banded"))[0], 100, angles) for c in cases]
        first, second = (decibels(one.pressure[0]) for one in found)
        near = first > first.max() - 3
        yield Figure(f"m = {m}: the loudest angle", angles[first.argmax()], "d")
        yield Figure(
            f"m = {m}: dB apart, within 3 dB of it", abs(first - second)[near].max(), most=1
        )
        yield Figure(f"m = {m}: share of those in doubt", found[0].doubtful[near].mean(), ".0%")


def envelope() -> Iterator[Figure]:
    """cases/blasius_envelope.py on two ranks, against the linear PSE solution of DeHNSSo"""
    run = process(ROOT / "cases/blasius_envelope.py", ranks=2)
    yield Figure("seconds", run.seconds, most=60)
    yield Figure("Re_x at N = 9", 400 * owns.transition_point(run.results), least=2.5e6, most=4e6)
    found = np.sqrt(400 * owns.neutral_points(run.results[15]))
    for mine, theirs in zip(found, (466.5, 814.5), strict=True):
        yield Figure(
            f"neutral R of F = 86e-6, for {theirs}", mine, ".1f", 0.99 * theirs, 1.01 * theirs
        )
    yield Figure("warnings", sum(len(r.diagnostics["warnings"]) for r in run.results), "d", most=0)
