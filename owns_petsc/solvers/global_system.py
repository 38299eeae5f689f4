"""The matrix of the linearised equations on the whole domain."""

from collections.abc import Iterable

import numpy as np

from ..operators.section import Section
from ..operators.station import Operator, Station
from ..operators.stencils import CLOSURE_NORM, lagrange_weights
from ..problem.errors import InputError
from ..problem.fields import P, U
from .streamwise import Node, StreamwiseGrid, subdivide

Entries = tuple[np.ndarray, np.ndarray, np.ndarray]  # rows, columns and values
BATCH_POINTS = 4000


class GlobalSystem:
    """Rank `part[0]`'s rows of `A dq/dx - L q = f`: a slab of nodes in x, the slowest index.

    `wavenumber` is that of the shortest waves that the solution is expected to be made of.
    """

    def __init__(
        self, section: Section, refine: int, wavenumber: float, part: tuple[int, int]
    ) -> None:
        x = subdivide(section.case.domain.x, refine)
        if len(x) < 8:
            raise InputError(
                f"Global: x is too short: with refine={refine} it has {len(x)} points and needs 8"
            )
        self.operator, self._refine, self._wavenumber = Operator(section), refine, wavenumber
        sound = max(end.sound_speed.max() for end in self.operator.stations(x[[0, -1]]))
        self.grid = StreamwiseGrid(x, section.omega / sound)
        count = len(self.grid.nodes)
        self.slab = range(count * part[0] // part[1], count * (part[0] + 1) // part[1])
        self.size, self.total = len(self.slab) * self.operator.size, count * self.operator.size
        physical = [i for i in self.slab if self.grid.first <= i <= self.grid.last]
        self.forced = np.array(physical, int) - self.slab.start  # these count within the slab
        self.forced_x = np.array([self.grid.nodes[i].x for i in physical])
        # The user's stations among them, and where each lies in the slab.
        self.stations = {
            (i - self.grid.first) // refine: i - self.slab.start
            for i in physical
            if (i - self.grid.first) % refine == 0
        }

    def matrix(self) -> Entries:
        """Local rows, global columns and values."""
        operator, grid = self.operator, self.grid
        blocks = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0, complex))]
        batch = max(1, BATCH_POINTS // operator.section.size)
        for first in range(0, len(self.slab), batch):
            indices = self.slab[first : first + batch]
            stations = operator.stations(np.array([grid.nodes[index].x for index in indices]))
            for index, station in zip(indices, stations, strict=True):
                for rows, columns, values in self._equations(index, station):
                    # The pattern is used once, so entries that vanish here need cause no fill.
                    keep, offset = values != 0, (index - self.slab.start) * operator.size
                    blocks.append((rows[keep] + offset, columns[keep], values[keep]))
        rows, columns, values = map(np.concatenate, zip(*blocks, strict=True))
        return rows, columns, values

    def add_inlet(self, rhs: np.ndarray, inlet: np.ndarray, sign: int) -> None:
        """Make the state jump by `inlet` across the end where a wave of this direction enters."""
        right = self.grid.first if sign > 0 else self.grid.last + 1
        for index in {right - 1, right} & {*self.slab}:
            station = self.operator.station(self.grid.nodes[index].x)
            rhs[index - self.slab.start] += sign * self._penalty(index, station) @ inlet

    def _penalty(self, index: int, station: Station) -> np.ndarray:
        """At the end of a block: the factor on the jump, for the characteristics that enter it."""
        node, entering = self.grid.nodes[index], 1 if index in self.grid.block_starts else -1
        return station.a_part(entering) / (CLOSURE_NORM[0] * node.spacing * node.stretch)

    def _equations(self, index: int, station: Station) -> list[Entries]:
        operator, grid, node = self.operator, self.grid, self.grid.nodes[index]
        blocks = [(operator.rows, operator.columns + index * operator.size, -station.entries)]
        weights = np.where(
            np.abs(node.weights) > 1e-9 * np.abs(node.weights).max(), node.weights, 0
        )
        blocks += self._local(station.a / node.stretch, node.neighbours, weights)
        if node.fourth is not None:
            blocks += self._local(
                self._short_wave_damping(station, node) / node.stretch, *node.fourth
            )
        if station.streamwise is not None and grid.first <= index <= grid.last:
            blocks += self._diffusion(index, station.streamwise)
        if index in grid.block_starts or index in grid.block_ends:
            right = index + (index in grid.block_ends)
            blocks += self._local(self._penalty(index, station), (right, right - 1), (1, -1))
        return blocks

    def _diffusion(self, index: int, streamwise: np.ndarray) -> list[Entries]:
        """The streamwise viscous terms. The sponges do without them."""
        operator, grid = self.operator, self.grid
        near = np.clip(index, grid.first + 2, grid.last - 2) + np.arange(-2, 3)
        offsets = np.array([grid.nodes[i].x - grid.nodes[index].x for i in near])
        weights = np.transpose([lagrange_weights(offsets, order) for order in (1, 2)])
        return [
            (operator.rows, operator.columns + node * operator.size, values)
            for node, values in zip(near, weights @ streamwise, strict=True)
        ]

    def _short_wave_damping(self, station: Station, node: Node) -> np.ndarray:
        """The factor on a fourth difference in x: upwinding, in full only deep in a sponge.

        Central differences reflect a wave that gets too short for them as a sawtooth, which a
        shear layer amplifies on its way back. Waves get that short in a sponge, and sound does
        where the stream slows through Mach 1. In the domain the term vanishes to fourth order.
        """
        speeds, transform, inverse = station.characteristics
        sound = station.sound_speed[:, None]
        is_sound = np.isin(station.section.variables, (U, P))
        sonic = is_sound * np.sin(np.pi / 2 * np.clip(1.5 - 5 * np.abs(speeds) / sound, 0, 1)) ** 2
        speeds = np.maximum(np.abs(speeds), sonic * sound / 2)
        share = max(min(self._wavenumber * node.spacing, 1) / 2, min(2 * node.depth, 1))
        return inverse * (speeds * share / (12 * node.spacing))[:, None] @ transform

    def _local(
        self, blocks: np.ndarray, nodes: Iterable[int], weights: Iterable[float]
    ) -> list[Entries]:
        """One small matrix for each point, times each weight, acting on each of the `nodes`.

        Beyond the outermost nodes the state is zero.
        """
        large = np.abs(blocks) > 1e-13 * np.abs(blocks).max(axis=(1, 2), keepdims=True)
        point, row, column = np.nonzero(large)
        width, size = self.operator.width, self.operator.size
        return [
            (point * width + row, point * width + column + node * size, weight * blocks[large])
            for node, weight in zip(nodes, weights, strict=True)
            if 0 <= node < len(self.grid.nodes)
        ]
