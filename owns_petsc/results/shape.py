"""The true shape of a result's domain. It is stored at the stations, in the record of its case."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..problem.geometry import Geometry

PREFIX = "shape_"


class Shape(NamedTuple):
    """Each has a value for each station. The last three are those of the line y = 0."""

    spread: np.ndarray
    curvature: np.ndarray
    X: np.ndarray
    Y: np.ndarray  # the radius, in a round domain
    angle: np.ndarray  # to the X axis, in radians

    @property
    def bends(self) -> bool:
        """Whether that line is anywhere but on the X axis."""
        return bool(self.Y.any() or self.angle.any())

    def positions(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The Cartesian coordinates of the grid's points `y`, each `(stations, points)`."""
        heights, angle = np.outer(self.spread, y), self.angle[:, None]
        return self.X[:, None] - heights * np.sin(angle), self.Y[:, None] + heights * np.cos(angle)

    def volumes(self, y: np.ndarray, round_: bool) -> np.ndarray:
        """The true volume of a unit of the grid's coordinates, as `(stations, points)`."""
        found = self.spread[:, None] * (1 + np.outer(self.curvature * self.spread, y))
        return found * self.positions(y)[1] if round_ else found

    def record(self) -> dict[str, np.ndarray]:
        return {PREFIX + name: values for name, values in self._asdict().items()}


def shape_record(geometry: Geometry, x: np.ndarray) -> dict[str, np.ndarray]:
    """What a result at the stations `x` stores. A plain domain needs nothing."""
    if geometry.plain:
        return {}
    place, flat = geometry.at(x), 0 * x
    line = geometry.outline(x) if geometry.bends else (x, place.radius + flat, flat)
    return Shape(place.spread + flat, place.curvature + flat, *line).record()


def is_shaped(case: Mapping[str, Any]) -> bool:
    return f"{PREFIX}spread" in case


def stored_shape(case: Mapping[str, Any], x: np.ndarray) -> Shape:
    if not is_shaped(case):
        return Shape(np.ones(len(x)), 0 * x, x, 0 * x, 0 * x)
    return Shape(*(np.asarray(case[PREFIX + name]) for name in Shape._fields))
