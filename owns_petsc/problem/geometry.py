"""How a domain bends, widens and turns about an axis along x."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import InputError, check_finite
from ..core.fields import evaluate, is_zero, refuse_where
from ..core.interpolation import lagrange_weights, subdivide

Along = float | Callable[[np.ndarray], Any]  # a number, or a function of x

NODES = 7  # of a difference along x
SAMPLES = 2**15  # at which a function is searched for jumps and corners
CORNER = 0.2  # of the largest slope: the fourth difference, over the spacing, that a corner makes
CLOSEST = 1e-3  # to a centre of curvature or to the axis, over its distance from the line y = 0


class Place(NamedTuple):
    """The geometry at some x. A quantity that is absent everywhere is a plain number."""

    curvature: Any
    curvature_slope: Any
    radius: Any  # of the line y = 0
    sine: Any  # of that line's angle to the axis
    cosine: Any
    spread: Any
    spread_slope: Any
    spread_bend: Any


@dataclass(frozen=True, eq=False)
class Geometry:
    """The line y = 0 of a domain whose stations are `x`, and the spread of its grid.

    A plane domain has no `radius`. A round one takes its curvature from its radius.
    """

    kind: str
    x: np.ndarray
    curvature: Along = 0
    radius: Along | None = None
    spread: Along = 1

    @property
    def round(self) -> bool:
        return self.radius is not None

    @property
    def bends(self) -> bool:
        """Whether the line y = 0 may be other than parallel to the x axis."""
        return callable(self.radius) or not is_zero(self.curvature)

    @property
    def spreads(self) -> bool:
        return callable(self.spread) or self.spread != 1

    @property
    def plain(self) -> bool:
        """Whether x and y are Cartesian or cylindrical coordinates, on a fixed grid."""
        return not (self.bends or self.spreads or self.radius)

    def values(self, name: str, x: np.ndarray) -> np.ndarray:
        """The checked values of the user's "curvature", "radius" or "spread"."""
        what = f"{self.kind}: {name}"
        found = evaluate(what, getattr(self, name), {"x": np.asarray(x, float)})
        if np.iscomplexobj(found):
            raise InputError(f"{what} returned complex values; it must be real")
        return found

    def at(self, x: np.ndarray) -> Place:
        spread = self._derivatives("spread", x, 2)
        if self.radius is None:
            return Place(*self._derivatives("curvature", x, 1), 0, 0, 0, *spread)  # type: ignore[call-arg]
        radius, sine, second, third = self._derivatives("radius", x, 3)
        if is_zero(sine):
            return Place(0, 0, radius, 0, 1, *spread)
        cosine = np.sqrt(np.maximum(1 - sine**2, 0))
        secant = np.where(cosine > 1e-4, 1 / np.maximum(cosine, 1e-4), 0)  # a disc is flat
        slope = -third * secant - second**2 * sine * secant**3
        return Place(-second * secant, slope, radius, sine, cosine, *spread)

    def volumes(self, place: Place, points: np.ndarray) -> np.ndarray:
        """The true volume of a unit of the grid's coordinates, at its `points`."""
        y = place.spread * points
        radius = place.radius + y * place.cosine if self.round else 1
        return place.spread * (1 + place.curvature * y) * radius

    def outline(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The Cartesian coordinates of the line y = 0 at `x`, and its angle to the x axis.

        A plane line leaves its first station along that axis. A meridian starts where a cone's
        would, so the tip of a cone lies at the origin.
        """
        from scipy.interpolate import CubicSpline

        def integral(values: Any) -> np.ndarray:
            values = np.broadcast_to(values, fine.shape)
            return CubicSpline(fine, values).antiderivative()(fine) if len(fine) > 1 else 0 * fine

        fine = np.union1d(subdivide(self.x, 8), x)
        fine = fine[np.append(True, np.diff(fine) > 1e-9 * np.ptp(fine))]
        place = self.at(fine)
        angle = np.arctan2(place.sine, place.cosine) if self.round else -integral(place.curvature)
        angle = np.broadcast_to(angle, fine.shape)
        along = fine[0] * np.cos(angle[0]) + integral(np.cos(angle))
        up = place.radius + 0 * fine if self.round else integral(np.sin(angle))
        return np.interp(x, fine, along), np.interp(x, fine, up), np.interp(x, fine, angle)

    def check(self, name: str, points: np.ndarray) -> None:
        """Refuse what cannot carry a grid with these `points` along the direction `name`."""
        for what in "curvature", "radius", "spread":
            if isinstance(value := getattr(self, what), Number):
                check_finite(f"{self.kind}: {what}", value, real=True)
            elif not callable(value) and (what != "radius" or value is not None):
                raise InputError(
                    f"{self.kind}: {what} is a {type(value).__name__}; it must be a number or a "
                    "function of x, such as scipy.interpolate.CubicSpline(x, values)"
                )
        if self.plain:
            return
        x = subdivide(self.x, 8)
        self._check_positive_and_smooth("spread", x)
        if name != "r" and self.round:
            self._check_positive_and_smooth("radius", x)
        place = self.at(x)
        slope = np.broadcast_to(place.sine, x.shape)
        rule = "between -1 and 1, because x is the arc length along the meridian"
        what = f"{self.kind}: the slope of the radius"
        refuse_where(np.abs(slope) > 1 + 1e-8, what, slope, {"x": x}, rule)
        for y in points[[0, -1], None] * place.spread + 0 * x:
            if (hit := 1 + place.curvature * y < CLOSEST).any():
                distance = 1 / np.broadcast_to(place.curvature, x.shape)[hit][0]
                self._refuse_reach("a centre of curvature", x[hit][0], y[hit][0], -distance)
            if (hit := place.radius + y * place.cosine < CLOSEST * place.radius).any():
                radius, cosine = (np.broadcast_to(v, x.shape)[hit][0] for v in place[2:5:2])
                self._refuse_reach("the axis", x[hit][0], y[hit][0], -radius / cosine)

    def _refuse_reach(self, what: str, x: float, y: float, limit: float) -> None:
        raise InputError(
            f"{self.kind}: at x={x:.4g} the grid reaches {what}, which lies at y={limit:.4g}; "
            f"it goes on to y={y:.4g}, and must end short of that"
        )

    def _check_positive_and_smooth(self, name: str, x: np.ndarray) -> None:
        """The fourth difference of a smooth function falls fast with the spacing."""
        what = f"{self.kind}: {name}"
        if dense := len(x) > 1 and callable(getattr(self, name)):
            x = np.linspace(x[0], x[-1], SAMPLES + 1)
        values = self.values(name, x)
        refuse_where(values <= 0, what, values, {"x": x}, "positive")
        if not dense:
            return
        fine, coarse = (np.abs(np.diff(values[::n], 4)) / n for n in (1, 4))
        least = CORNER * np.abs(np.diff(values)).max() + 1e-12 * values.max()
        if fine.max() > max(coarse.max() / 4, least):
            raise InputError(
                f"{what} has a jump or a corner at x={x[fine.argmax() + 2]:.4g}; it must be "
                "smooth, so round it off over several stations"
            )

    def _derivatives(self, name: str, x: np.ndarray, count: int) -> list[Any]:
        """The value and the first `count` derivatives. No node lies beyond the stations."""
        if not callable(value := getattr(self, name)):
            return [value, *[0] * count]
        stations, reach = self.x, NODES // 2
        if len(stations) > 1:
            step = np.minimum(np.interp(x, stations, np.gradient(stations)), np.ptp(stations)) / 8
            centre = np.clip(x, stations[0] + reach * step, stations[-1] - reach * step)
        else:
            step, centre = 1e-3 * np.where(x == 0, 1, np.abs(x)), x
        nodes = centre[..., None] + np.arange(-reach, reach + 1) * step[..., None]
        nodes = nodes.clip(*stations[[0, -1]]) if len(stations) > 1 else nodes
        own = self.values(name, x)
        change, offsets = self.values(name, nodes) - own[..., None], nodes - x[..., None]
        orders = range(1, count + 1)
        return [own, *((change * lagrange_weights(offsets, n)).sum(axis=-1) for n in orders)]
