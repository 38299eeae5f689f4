"""Files of a flat plate's layer, bent along a known wall and written in Cartesian components."""

from dataclasses import replace

import numpy as np
import pytest
from curved import Body, catenary, straight

import owns_petsc as owns

MACH, START, LENGTH = 0.3, 400, 1200
GAS = owns.Gas(400 / MACH, viscosity=owns.Sutherland())
PLATE = owns.FlatPlate(MACH, GAS)
NAMES = {"x": "X", "y": "Y", "u": "U", "v": "V", "density": "rho", "sound_speed": 1}
X, Y = np.linspace(100, 1100, 21), owns.clustered(0, 30, 70, around=0, width=3, ratio=12)


def write(path, line, skew=0.0, grow=0.0, cells=False, digits=17, flip=1):
    """A mesh whose lines leave the wall at a slant of `skew`, and whose height may `grow`."""
    along, across = np.linspace(0, 1, 121), (np.arange(70) + 0.5 * cells) / 69
    along, across = np.meshgrid(along * (0.6 + 0.4 * along), across, indexing="ij")
    y = 40 * np.sinh(4 * across) / np.sinh(4) * (1 + grow * along)
    s = LENGTH * along + skew * y * np.sin(np.pi * along)
    place, angle = Body(line, {}).place(s, y), line(s)[2]
    u, v, density = (field(START + s, y) for field in (PLATE.u, PLATE.v, PLATE.density))
    velocity = (u + 1j * v) * np.exp(1j * angle)
    columns = place[0], flip * place[1], velocity.real, flip * velocity.imag, density
    table = np.transpose([column.ravel() for column in columns])
    np.savetxt(path, table, f"%.{digits - 1}e", ",", header="X,Y,U,V,rho", comments="")
    return path


def eigenvalue(mean, domain):
    analysis = owns.Spectrum(500, 0.09 - 0.002j, 1)
    case = owns.Case(
        domain=domain, gas=GAS, mean=mean, omega=PLATE.omega(F=80e-6), analysis=analysis
    )
    return owns.run(replace(case, method=owns.OWNSR(solver="banded")))[0].alpha[0]


def exact_mean():
    fields = {name: getattr(PLATE, name) for name in ("u", "v", "density")}
    return owns.MeanFlow(**{n: lambda x, y, f=f: f(START + x, y) for n, f in fields.items()})


def wall_points(line):
    return np.transpose(line(np.linspace(0, LENGTH, 80))[:2])


MESHES = {
    "orthogonal": (3000, {}, True),
    "concave, skewed and growing": (-3000, {"skew": 0.7, "grow": 2}, True),
    "seven digits, below its wall": (3000, {"digits": 7, "flip": -1}, True),
    "cell centres": (3000, {"cells": True, "skew": 0.3}, wall_points(catenary(3000))),
    "a formula": (3000, {"cells": True}, lambda x: 3000 - 3000 * np.cosh(x / 3000)),
}


@pytest.mark.parametrize("name", MESHES)
def test_the_mean_comes_back_in_the_walls_coordinates(tmp_path, name):
    size, mesh, surface = MESHES[name]
    path = write(tmp_path / "wall.csv", catenary(size), **mesh)
    mean, exact = owns.MeanFlow.from_file(path, surface=surface, **NAMES), exact_mean()
    at = np.meshgrid(X, Y, indexing="ij")
    assert np.abs(mean.u(*at) - exact.u(*at)).max() < 5e-4 * MACH
    assert np.abs(mean.v(*at) - exact.v(*at)).max() < 0.02 * exact.v(*at).max()
    assert mean.surface.curvature(X) == pytest.approx(size / (size**2 + X**2), rel=0.01)
    domain = owns.Planar(X, Y, owns.Wall(), curvature=lambda x: size / (size**2 + x**2))
    found = eigenvalue(mean, replace(domain, curvature=mean.surface.curvature))
    alpha = eigenvalue(exact, domain)
    assert abs(found / alpha - 1) < 0.002


def test_a_body_of_revolution_gives_its_radius(tmp_path):
    path = write(tmp_path / "cone.csv", straight(0.2, 50), digits=8)
    names = {("r" if key == "y" else key): name for key, name in NAMES.items()}
    mean = owns.MeanFlow.from_file(path, surface=True, **names)
    assert mean.surface.length == pytest.approx(LENGTH)
    domain = owns.Revolved(X, Y, lambda x: 50 + x * np.sin(0.2))
    found = eigenvalue(mean, replace(domain, radius=mean.surface.radius))
    assert abs(found / eigenvalue(exact_mean(), domain) - 1) < 0.002


def test_a_domain_that_does_not_follow_the_wall_is_noticed(tmp_path):
    mean = owns.MeanFlow.from_file(write(tmp_path / "a.csv", catenary(3000)), surface=True, **NAMES)
    with pytest.warns(owns.AccuracyWarning, match="mean.surface.curvature"):
        eigenvalue(mean, owns.Planar(X, Y, owns.Wall()))
    with pytest.raises(owns.InputError, match="arc length from its first point"):
        owns.Planar(X + START, Y, owns.Wall(), curvature=mean.surface.curvature)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"surface": True}, "finds no wall"),
        ({"surface": True, "v": None}, "both of u= and v="),
        ({"surface": True, "wall": 0}, "not both"),
        ({"surface": "wall"}, "gives no points"),
        ({"surface": [1, 2, 3]}, "finite points"),
        ({"surface": [(0, 0), (0, 0), (0, 0)]}, "two different points"),
        ({"surface": [(0, 0), (500, 0), (100, 10)]}, r"one smooth wall near \(500, 0\)"),
        ({"surface": [(-9, 0), (-8, 0), (-7, 0)]}, "too few of the data"),
    ],
)
def test_a_wall_that_cannot_be_used_is_refused(tmp_path, keywords, message):
    path = write(tmp_path / "wall.csv", catenary(3000), cells=True, digits=8)
    with pytest.raises(owns.InputError, match=message):
        owns.MeanFlow.from_file(path, **NAMES | keywords)
