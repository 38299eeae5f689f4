"""The elements beyond the ends of the domain, which let every wave leave.

They have the flow of their end, and grow geometrically. Turned into the complex plane they absorb
like a matched layer, with no reflection. Damping takes what is left, and starts very late, because
it reflects waves near their cut-off, and a shear layer amplifies whatever comes back.
"""

from typing import NamedTuple

import numpy as np

from .elements import Face, Span
from .polynomials import polynomials


class Shape(NamedTuple):
    """These are fitted to the exact condition, from all the waves of jets, ducts and plates."""

    elements: int
    reach: float  # the length of the last, in wavelengths of sound over 2 pi
    angle: float  # in degrees
    damping: float  # at the far end, relative to the frequency
    power: int  # with which that grows


SUBSONIC = Shape(9, 12, 25, 0.2, 5)
# A supersonic stream carries sound whose phase runs against its energy, and the turn amplifies it.
SUPERSONIC = Shape(11, 5, 7, 0.3, 6)
HIGHEST_ORDER = 4  # more nodes would follow a growing wave further


def sponge(last: Span, end: int, x: float, face: Face, omega: float) -> list[Span]:
    """Beyond the `last` element at the first station (`end` 0) or the last (-1); outermost first."""
    fast, slow = face.speeds.max(axis=1), face.speeds.min(axis=1)
    shape = SUPERSONIC if (fast * slow > 0).any() else SUBSONIC
    order = int(np.clip(len(last.x), 3, HIGHEST_ORDER))
    first = abs(last.length) * min(order / len(last.x), 1)
    reach = shape.reach * (fast - slow).max() / 2 / abs(omega)
    lengths = np.geomspace(first, max(reach, 8 * first), shape.elements)
    turn, nodes = np.exp(1j * np.sign(omega) * np.radians(shape.angle)), polynomials(order).nodes
    depths = (np.arange(len(lengths))[:, None] + (nodes if end else 1 - nodes)) / len(lengths)
    return [
        Span(np.full(order, x), length * turn, shape.damping * abs(omega) * depth**shape.power)
        for length, depth in zip(lengths[::-1], depths[::-1], strict=True)
    ]
