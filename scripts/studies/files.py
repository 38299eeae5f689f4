"""Mean flows from solvers' own files."""

import os
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import owns_petsc as owns

from .common import ROOT, Figure

sys.path.append(str(ROOT / "tests"))


def formats() -> Iterator[Figure]:
    """one jet in every solver's format: its leading gain against that of the formula"""
    import solver_files as files

    def gain(mean: owns.MeanFlow) -> float:
        r = owns.clustered(0, 2.5, 30, around=0.5, width=0.4, axis=True)
        case = owns.Case(
            domain=owns.Axisymmetric(np.linspace(0.5, 5.5, 16), r, owns.FarField(points=10)),
            gas=owns.Gas(reynolds=500),
            mean=mean,
            omega=1.2,
            analysis=owns.Resolvent(1, tolerance=1e-3),
            method=owns.TwoWay(order=3, refine=1),
        )
        return owns.run(case, progress=False)[0].gains[0]

    exact = gain(owns.MeanFlow(u=files.velocity, density=files.density))
    for name, write in files.WRITERS.items():
        with tempfile.TemporaryDirectory() as folder:
            mean = files.suggested(*write(Path(folder), files.X, files.Y))
        yield Figure(name, abs(gain(mean) / exact - 1), ".3%", most=0.01)


def plate() -> Iterator[Figure]:
    """a Tollmien-Schlichting wave of the Plot3D plate, against that of the similarity solution"""
    folder = Path(os.environ["OWNS_DATA"], "cfd/lns3d_plate")
    names = {"x": "x", "y": "y", "u": "u", "density": "Density"}
    mean = owns.MeanFlow.from_file(folder / "mean.q", grid=folder / "grid.xyz", mach=0.3, **names)
    y = owns.clustered(0, 30, 90, around=0, width=1.5, ratio=40)
    gas = owns.Gas(1000 / 0.3, prandtl=1, viscosity=owns.PowerLaw(0), streamwise_diffusion=True)
    similar = owns.FlatPlate(0.3, gas)
    # The file's layer is parallel; this is where the similar one is as thick.
    flux = mean.u(10, y) * mean.density(10, y) / 0.3
    x = (
        np.sum(np.diff(y) * (2 - flux[1:] - flux[:-1])) / 2 / similar.displacement_thickness(1)
    ) ** 2
    found = []
    for flow, at in (mean, 10), (similar.mean, x):
        domain, wave = owns.Planar([at], y, owns.Wall()), owns.Spectrum(at, 0.23, 1)
        case = owns.Case(domain=domain, gas=gas, mean=flow, omega=0.3 * 0.08, analysis=wave)
        found.append(owns.run(case, progress=False)[0].alpha[0])
    yield Figure(
        f"{found[0]:.5g} for {found[1]:.5g}", abs(found[0] / found[1] - 1), ".2%", most=0.01
    )


def sizes() -> Iterator[Figure]:
    """a curved plane mesh of a million cells in Plot3D, against one of 100,000"""
    costs = []
    for nx, ny in (401, 251), (1251, 801):
        s, t = np.meshgrid(np.linspace(0, 10, nx), np.linspace(0, 3, ny))
        x, y = s + 0.2 * t * np.sin(0.1 * np.pi * s), t * (1 + 0.02 * s)
        u, one = 0.25 * (1 - np.tanh((y - 0.5) / (0.1 + 0.02 * x))), np.ones(x.shape)
        head = np.array([nx, ny], "i4").tobytes()
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "x").write_bytes(head + np.array([x, y]).tobytes())
            Path(folder, "q").write_bytes(
                head + bytes(32) + np.array([one, u, 0 * u, 2 * one]).tobytes()
            )
            tracemalloc.start()
            began = time.process_time()
            owns.MeanFlow.from_file(
                Path(folder, "q"), grid=Path(folder, "x"), momentum=["Momentum_x"], sound_speed=1
            )
            costs.append([time.process_time() - began, tracemalloc.get_traced_memory()[1] / 1e9])
            tracemalloc.stop()
    for name, (small, large) in zip(("seconds", "GB of arrays"), np.transpose(costs), strict=True):
        yield Figure(f"{name}: {large:.3g} over {small:.3g}", large / small, most=15)
