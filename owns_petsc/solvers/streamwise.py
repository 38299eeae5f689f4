"""The streamwise grid of the global solve: the physical block between two sponges.

The sponges are perfectly matched layers: the flow at each end, continued along a complex x.
The three blocks share no nodes. They are joined by upwind penalty terms, so a forcing may end
abruptly with the physical domain and an inlet can enter as a jump, without grid-scale noise.
"""

from typing import NamedTuple

import numpy as np

from ..operators.layer import added_spacing
from ..operators.stencils import difference_matrix, lagrange_weights

SPONGE_POINTS = 20
ANGLE = np.radians(55)


def subdivide(x: np.ndarray, refine: int) -> np.ndarray:
    """`x` with `refine` equal steps between neighbours; `x` itself is every `refine`th value."""
    steps = x[:-1, None] + np.diff(x)[:, None] * np.arange(refine) / refine
    return np.append(steps.ravel(), x[-1])


class Node(NamedTuple):
    x: float  # where the mean flow and the forcing are read
    neighbours: np.ndarray  # the nodes of d/dx ...
    weights: np.ndarray  # ... and their weights
    spacing: float
    fourth: tuple[np.ndarray, np.ndarray] | None = None  # nodes and weights, where d/dx is central
    stretch: complex = 1  # of dx, in a sponge
    depth: float = 0  # how far into a sponge the node is, from 0 to 1


class StreamwiseGrid:
    """All nodes, in order. `first` and `last` are the ends of the physical block `x`.

    `wavenumber` is that of sound, with the sign of the frequency.
    """

    def __init__(self, x: np.ndarray, wavenumber: float) -> None:
        self.first, self.last = SPONGE_POINTS, SPONGE_POINTS + len(x) - 1
        self.nodes = [
            *self._sponge(x[0], x[1] - x[0], wavenumber, 0, outward=-1),
            *_block(x, self.first),
            *self._sponge(x[-1], x[-1] - x[-2], wavenumber, self.last + 1, outward=1),
        ]
        self.block_starts = 0, self.first, self.last + 1
        self.block_ends = self.first - 1, self.last, len(self.nodes) - 1

    @staticmethod
    def _sponge(
        x: float, spacing: float, wavenumber: float, offset: int, outward: int
    ) -> list[Node]:
        depth = np.linspace(0, 1, SPONGE_POINTS)[::outward]
        turn = np.exp(1j * np.sign(wavenumber) * ANGLE)
        stretch = 1 + turn * added_spacing(depth, spacing, abs(wavenumber)) / spacing
        nodes = _block(spacing * np.arange(SPONGE_POINTS), offset)
        return [
            node._replace(x=x, stretch=stretch[i], depth=depth[i]) for i, node in enumerate(nodes)
        ]


def _block(x: np.ndarray, offset: int) -> list[Node]:
    """Nodes numbered from `offset`: fourth order on any spacing, with summation-by-parts ends."""
    closure = difference_matrix(8, 1, (True, True))[:, 2:-2]
    nodes = []
    for i in range(len(x)):
        if 4 <= i < len(x) - 4:
            near = np.arange(i - 2, i + 3)
            weights, spacing = lagrange_weights(x[near] - x[i], 1), np.ptp(x[near]) / 4
            fourth = near + offset, lagrange_weights((x[near] - x[i]) / spacing, 4)
        else:
            start = 0 if i < 4 else len(x) - 8
            (near,) = np.nonzero(closure[i - start])
            weights, near = closure[i - start, near], near + start
            spacing = weights @ x[near]
            weights, fourth = weights / spacing, None
        nodes.append(Node(x[i], near + offset, weights, spacing, fourth))
    return nodes
