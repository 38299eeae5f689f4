"""Results keep their geometry, and pictures and exports show it."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from curved import catenary, revolved, straight, widening
from helpers import blob
from scipy.io import loadmat

import owns_petsc as owns

X, Y = np.linspace(0, 3, 9), np.linspace(0, 1, 12)
ENDS = {"lower": owns.SlipWall(), "upper": owns.FarField(points=6), "spread": widening}
BODIES = {
    "hill": revolved(catenary(3))._replace(keywords={"curvature": lambda x: 3 / (9 + x**2)}),
    "barrel": revolved(catenary(4, 2)),
    "cone": revolved(straight(0.3, 1)),
}


def solved(name, folder=None, **changes):
    keywords = BODIES[name].keywords
    domain = (owns.Revolved if "radius" in keywords else owns.Planar)(X, Y, **ENDS | keywords)
    case = owns.Case(
        domain=replace(domain, **changes),
        omega=2,
        wavenumber=1,
        analysis=owns.Response(owns.Forcing(p=blob(1.5, 0.3))),
        method=owns.TwoWay(2),
    )
    return owns.run(case, output=folder)[0]


def places(name):
    return BODIES[name].place(X[:, None], np.outer(widening(X), Y))[:2]


pytestmark = pytest.mark.usefixtures("here")


@pytest.mark.parametrize("name", BODIES)
def test_a_stored_result_knows_where_its_points_lie(name):
    solved(name, "out")
    (result,) = owns.load("out")
    assert np.array_equal(result.y, Y)
    assert result.heights == pytest.approx(np.outer(widening(X), Y))
    assert np.array(result.positions) == pytest.approx(np.array(places(name)), abs=1e-6)


def test_a_run_of_another_shape_is_not_taken_for_the_stored_one():
    solved("hill", "out")
    with pytest.raises(owns.InputError):
        solved("hill", "out", curvature=lambda x: 3 / (9.5 + x**2))


def test_tables_and_pictures_have_the_true_shape():
    result, (along, up) = solved("barrel"), places("barrel")
    owns.export([result], "flat", formats=["csv", "mat"])
    with open("flat/pair_0000.csv") as file:
        table = list(csv.DictReader(file))
    arrays = loadmat("flat/pair_0000.mat")
    for name, expected in ("X", along), ("Y", up), ("y", result.heights):
        assert [float(row[name]) for row in table] == pytest.approx(expected.ravel(), abs=1e-6)
        assert arrays[name.replace("y", "heights")] == pytest.approx(expected, abs=1e-6)
    true, unrolled = (f.axes[0].collections[0].get_coordinates() for f in owns.plot([result])[:2])
    assert np.array(true[-1, -1]) == pytest.approx([along[-1, -1], up[-1, -1]], abs=1e-6)
    assert np.array(unrolled[-1, -1]) == pytest.approx([3, widening(3)])
    with pytest.raises(owns.InputError, match="straight edge"):
        owns.far_field(result, 50, [90])


def test_paraview_gets_the_whole_body():
    reader = pytest.importorskip("vtkmodules.vtkIOXML").vtkXMLStructuredGridReader()
    owns.export([solved("cone")], "body", formats=["vtk"], revolve=8)
    reader.SetFileName("body/pair_0000.vts")
    reader.Update()
    along, up = places("cone")
    expected = along.min(), along.max(), -up.max(), up.max(), -up.max(), up.max()
    assert reader.GetOutput().GetBounds() == pytest.approx(expected, abs=1e-6)


def test_the_rms_is_over_the_true_cross_section():
    result = solved("cone")
    radius, squares = places("cone")[1], np.abs(result["p"][0]) ** 2
    sums = [(f[:, 1:] + f[:, :-1]).sum(axis=1) for f in (radius * squares, radius)]
    assert owns.amplitude(result, "p", "rms")[0] == pytest.approx(np.sqrt(np.divide(*sums)))


def test_steady_waves_get_every_picture_by_their_wavenumber():
    channel = owns.Planar(np.linspace(0, 6, 4), np.linspace(0, 1, 16), *[owns.Wall()] * 2, 0.1)
    case = owns.Case(
        domain=channel,
        gas=owns.Gas(3000),
        mean=owns.MeanFlow(u=lambda x, y: 0.4 * y * (1 - y)),
        omega=0,
        wavenumber=[3, 4],
        analysis=owns.Response(inlet=owns.Eigenmode()),
        method=owns.OWNSR(solver="banded"),
    )
    figures = {figure.get_label(): figure for figure in owns.plot(owns.run(case), variable="u")}
    assert {"u_unrolled", "envelope", "stability", "recursion_parameters"} <= figures.keys()
    assert figures["stability"].axes[0].get_ylabel() == "β"
