"""The streamwise grid of the global solve: the physical block between two sponges.

The three blocks share no nodes. They are joined by upwind penalty terms, so a forcing may end
abruptly with the physical domain and an inlet can enter as a jump, without grid-scale noise.
"""

from typing import NamedTuple

import numpy as np

from ..operators.layer import added_spacing
from ..operators.stencils import CLOSURE_NORM, difference_matrix, lagrange_weights

SPONGE_POINTS = 20
ANGLE = np.radians(55)
DAMPING = 2.5  # at the far end of a sponge, relative to the frequency


def subdivide(x: np.ndarray, refine: int) -> np.ndarray:
    """`x` with `refine` equal steps between neighbours; `x` itself is every `refine`th value."""
    steps = x[:-1, None] + np.diff(x)[:, None] * np.arange(refine) / refine
    return np.append(steps.ravel(), x[-1])


class Node(NamedTuple):
    x: float  # where the mean flow and the forcing are read
    neighbours: np.ndarray  # the nodes of d/dx ...
    weights: np.ndarray  # ... and their weights
    norm: float  # the quadrature weight, at the ends of a block
    stretch: float = 0  # in a sponge: the added length over the spacing ...
    depth: float = 0  # ... and how far in the node is, from 0 to 1

    def sponge(self, mach: np.ndarray, omega: float) -> tuple[np.ndarray, np.ndarray]:
        """The factor on `dx` and the damping, at points whose mean flow has this Mach number.

        Slow fluid gets a perfectly matched layer. Fast fluid carries waves whose phase and energy
        travel opposite ways, which such a layer would amplify, so it gets damping instead.
        """
        fast = np.sin(np.pi / 2 * np.clip(np.abs(mach) / 0.4 - 1, 0, 1)) ** 2
        turn = np.cos(ANGLE) + 1j * np.sign(omega) * np.sin(ANGLE) * (1 - fast)
        return 1 + self.stretch * turn, DAMPING * abs(omega) * self.depth**3 * fast


class StreamwiseGrid:
    """All nodes, in order. `first` and `last` are the ends of the physical block `x`."""

    def __init__(self, x: np.ndarray, wavenumber: float) -> None:
        self.first, self.last = SPONGE_POINTS, SPONGE_POINTS + len(x) - 1
        self.nodes = [
            *self._sponge(x[0], x[1] - x[0], wavenumber, 0, outward=-1),
            *self._physical(x),
            *self._sponge(x[-1], x[-1] - x[-2], wavenumber, self.last + 1, outward=1),
        ]
        self.block_starts = 0, self.first, self.last + 1
        self.block_ends = self.first - 1, self.last, len(self.nodes) - 1

    def _physical(self, x: np.ndarray) -> list[Node]:
        closure = difference_matrix(8, 1, (True, True))[:, 2:-2]
        nodes = []
        for i in range(len(x)):
            if 4 <= i < len(x) - 4:  # fourth order on any spacing
                near = np.arange(i - 2, i + 3)
                weights, norm = lagrange_weights(x[near] - x[i], 1), np.nan
            else:
                offset = 0 if i < 4 else len(x) - 8
                (near,) = np.nonzero(closure[i - offset])
                weights, near = closure[i - offset, near], near + offset
                spacing = weights @ x[near]
                weights, norm = weights / spacing, CLOSURE_NORM[0] * spacing
            nodes.append(Node(x[i], near + self.first, weights, norm))
        return nodes

    @staticmethod
    def _sponge(
        x: float, spacing: float, wavenumber: float, offset: int, outward: int
    ) -> list[Node]:
        depth = np.linspace(0, 1, SPONGE_POINTS)[::outward]
        stretch = added_spacing(depth, spacing, wavenumber) / spacing
        matrix = difference_matrix(SPONGE_POINTS, 1, (True, True))[:, 2:-2] / spacing
        return [
            Node(x, np.flatnonzero(row) + offset, row[row != 0], CLOSURE_NORM[0] * spacing, *layer)
            for row, *layer in zip(matrix, stretch, depth, strict=True)
        ]
