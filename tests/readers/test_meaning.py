"""Files whose numbers do not mean what they seem to."""

from pathlib import Path

import numpy as np
import pytest
from solver_files import X, Y, density, suggested, velocity

import owns_petsc as owns

GRID = tuple(a.ravel() for a in np.meshgrid(X, Y))
AT = np.linspace(0.3, 5.7, 19)[:, None], np.linspace(0, 2.5, 51)
U, UNITS = velocity(*GRID), {"length": 1, "sound_speed": 1}


def table(name="data.csv", **columns):
    values = np.transpose([np.ravel(c) for c in np.broadcast_arrays(*columns.values())])
    np.savetxt(name, values, delimiter=",", header=",".join(columns), comments="")
    return name


def off(field, exact=velocity, at=AT):
    return np.abs(field(*at) - exact(*at)).max()


def read(path, **keywords):
    return owns.MeanFlow.from_file(path, **({"x": "x", "r": "y", "u": "u"} | keywords))


def test_a_momentum_is_not_taken_for_a_velocity(here):
    path = table(x=GRID[0], y=GRID[1], rho=density(*GRID), rhoU=density(*GRID) * U)
    with pytest.raises(owns.InputError, match="give momentum="):
        read(path, u="rhoU", density="rho")
    assert off(read(path, u=None, momentum=["rhoU"]).u) < 1e-4


@pytest.mark.parametrize("kinematic", [False, True])
def test_a_gauge_pressure(here, kinematic):
    dip = -0.1 * U**2
    path = table(x=GRID[0], y=GRID[1], u=340 * U, p=340**2 * (1 if kinematic else 1.2) * dip)
    scales = {"pressure": "p", "sound_speed": 340}
    with pytest.raises(owns.InputError, match="gauge=True"):
        read(path, **scales)
    more = {"kinematic": True} if kinematic else {"ambient_density": 1.2}
    mean = read(path, gauge=True, **scales, **more)
    assert off(mean.pressure, lambda x, r: 1 / 1.4 - 0.1 * velocity(x, r) ** 2) < 1e-5


@pytest.mark.parametrize(
    "name, flag",
    [("isValid", lambda ok: ok), ("Mask", np.logical_not), ("CHC", lambda ok: 2 * ok - 1)],
)
def test_rejected_vectors_are_noticed_and_filled(here, name, flag):
    ok = (np.random.default_rng(1).random(len(U)) > 0.03) & (
        np.hypot(GRID[0] - 3, GRID[1] - 0.5) > 0.3
    )
    path = table(x=GRID[0], y=GRID[1], u=U * ok, **{name: flag(ok)})
    assert "give valid=" in " ".join(read(path).u.warnings)
    assert off(suggested(path, {}, **UNITS).u) < 1e-3


def test_cell_centres_are_joined_to_their_wall(here):
    x, y = np.meshgrid(np.linspace(1, 2, 5), (np.arange(40) + 0.5) / 10)
    path = table(x=x, y=y, u=0.3 * np.tanh(y / x))
    assert "give wall=0" in " ".join(read(path, r=None, y="y").u.warnings)
    at = np.array([[1.2], [1.7]]), np.linspace(0, 1, 41)
    assert off(suggested(path, {}, **UNITS).u, lambda x, y: 0.3 * np.tanh(y / x), at) < 1e-4
    with pytest.raises(owns.InputError, match="inside the data"):
        read(path, wall=1)


def profile(x):
    return "".join(f"{r} {u}\n" for r, u in zip(Y, velocity(x, Y), strict=True))


STATIONS = 0.25, 1, 2.5, 4, 6


@pytest.mark.parametrize("label", ["x/D = {}", "X={:.2e} m", "station: {}"])
@pytest.mark.parametrize("form", ['ZONE T="{}"\n', "\n# {}\n", "{}\n"])
def test_x_in_titles_and_comments(here, label, form):
    head = "VARIABLES = y u\n" if "ZONE" in form else "y u\n"
    Path("data").write_text(
        head + "".join(form.format(label.format(x)) + profile(x) for x in STATIONS)
    )
    assert off(read("data", x=None).u) < 0.003


def test_x_in_the_names_of_files(here):
    Path("runs").mkdir()
    files = [Path("runs", f"jet_M06_x{x:g}.txt".replace("2.5", "2p5")) for x in STATIONS]
    for path, x in zip(files, STATIONS, strict=True):
        path.write_text("y u\n" + profile(x))
    for paths, x in ("runs", None), ("runs/*.txt", None), (files[::-1], None), (files, STATIONS):
        assert off(read(paths, x=x).u) < 0.003
    with pytest.raises(owns.InputError, match="5 numbers"):
        read(files, x=[1, 2])


def test_a_centreline_is_used(here):
    def jet(x, r):
        speed = (1 + (x / 5) ** 6) ** (-1 / 6)
        return 0.5 * speed * (1 - np.tanh((r - 0.5 / speed) / (0.05 + 0.03 * x))) / 2

    x, r = (a.ravel() for a in np.meshgrid([1, 2, 14, 18], np.linspace(0, 4, 161)))
    x, r = np.append(x, np.linspace(1.2, 17.7, 40)), np.append(r, np.zeros(40))
    at = np.linspace(1, 18, 35)[:, None], np.linspace(0, 3, 61)
    assert off(read(table(x=x, y=r, u=jet(x, r))).u, jet, at) < 0.03 * 0.5


def test_a_sharp_front_is_not_overshot_and_stays_positive(here):
    front = np.where(GRID[1] < 0.8 + 0.1 * GRID[0], 1e-3, 1e-9)
    mean = read(table(x=GRID[0], y=GRID[1], u=U, mut=front), eddy_viscosity="mut")
    values = mean.eddy_viscosity(np.linspace(0, 6, 200)[:, None], np.linspace(0, 3, 500))
    assert (values.min(), values.max()) == pytest.approx((1e-9, 1e-3), rel=1e-6)


def test_nothing_is_interpolated_across_a_body(here):
    """A slanted plate between two streams, each on a block of its own."""

    def flow(x, y):
        gap = np.abs(y - 0.1 * x) - 0.05
        return np.where(y > 0.1 * x, 0.5, 0.2) * np.tanh(gap.clip(0) / 0.01)

    text = "VARIABLES = x y u\n"
    for side in 1, -1:
        x, gap = np.meshgrid(np.linspace(0, 2, 21), np.expm1(6 * np.linspace(0, 1, 50)) / 400)
        y = 0.1 * x + side * (0.05 + gap)
        rows = np.transpose([x.ravel(), y.ravel(), flow(x, y).ravel()])
        text += "ZONE I=21, J=50, F=POINT\n" + "".join("{} {} {}\n".format(*row) for row in rows)
    Path("data").write_text(text)
    at = np.linspace(0, 2, 57)[:, None], np.linspace(-0.5, 0.6, 400)
    assert off(read("data", r=None, y="y").u, flow, at) < 0.005


@pytest.mark.parametrize("names", ["xyz", "xzy", "zxy"])
@pytest.mark.parametrize("thickness", ["plane", "slab", "wedge"])
def test_any_plane_and_one_cell_of_thickness(here, names, thickness):
    x, r, u = (np.tile(a, 2) for a in (*GRID, U))
    third = np.repeat([1, -1], len(U)) * {"plane": 0, "slab": 0.1, "wedge": 0.02 * r}[thickness]
    columns = dict(zip(names, (x, r, third), strict=True))
    speeds = dict(zip((f"U{name}" for name in names), (u, 0.01 * u, 0), strict=True))
    assert off(suggested(table(**columns, **speeds), {}, **UNITS).u) < 1e-4


def test_repeated_columns_and_a_density_named_r(here):
    rows = np.transpose([*GRID, density(*GRID), U, *GRID])
    np.savetxt("data", rows, header="x y R_mean uvel x y", comments="")
    mean = suggested("data", {}, **UNITS)
    assert off(mean.u) < 1e-4 and off(mean.density, density) < 1e-4
    assert "may be a density" in " ".join(read("data", r="R_mean", u="uvel").u.warnings)


@pytest.mark.parametrize("mesh", ["polar", "box"])
def test_the_average_round_the_axis(here, mesh):
    if mesh == "polar":
        x, r, angle = np.meshgrid(X, Y[1:], np.arange(8) * np.pi / 4)
        y, z = r * np.cos(angle), r * np.sin(angle)
    else:
        x, y, z = np.meshgrid(X[::3], *[np.sinh(np.linspace(-1.7, 1.7, 51))] * 2)
    u = velocity(x, np.hypot(y, z))
    path = table(x=x, y=y, z=z, u=u * (1 + 0.3 * y * z), v=0.1 * u * y, w=0.1 * u * z)
    mean = read(path, r=None, y="y", z="z", v="v", w="w", average="azimuth")
    assert off(mean.u) < 2e-3 and off(mean.v, lambda x, r: 0.1 * r * velocity(x, r)) < 2e-4
    assert off(mean.w, lambda x, r: 0) < 1e-6


def test_the_average_along_the_span(here):
    x, y, z = np.meshgrid(X, Y, np.arange(6) * np.pi / 3)
    path = table(x=x, y=y, z=z, u=velocity(x, y) * (1 + 0.3 * np.sin(z)))
    assert off(read(path, r=None, y="y", z="z", average="span").u) < 1e-4
    with pytest.raises(owns.InputError, match="different values"):
        read(path)
