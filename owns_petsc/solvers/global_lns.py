"""The linearised equations on the whole domain, by one sparse factorisation."""

from collections.abc import Iterable
from math import ceil

import numpy as np

from ..operators.station import Operator, Station
from ..operators.stencils import CLOSURE_NORM
from ..parallel.failure import released, together
from ..parallel.mumps import PORD, MumpsSolver, Tuning
from ..problem.errors import InputError
from ..problem.fields import P, U
from .base import Solution, Source, Task
from .resolution import ACCURACY
from .streamwise import Node, StreamwiseGrid, subdivide

Block = tuple[np.ndarray, np.ndarray, np.ndarray]  # rows, columns and values


def solve_global(task: Task, source: Source) -> Solution:
    """The whole response, whichever way it travels. Each rank assembles a slab in x. Collective."""
    comm, timer, stations = task.group.comm, task.timer, task.case.domain.x
    with timer("assembly"), together(comm):
        refine = task.case.method.refine or max(
            ACCURACY["global"].refine(stations, source.wavenumber), ceil(7 / (len(stations) - 1))
        )
        system = GlobalSystem(task, refine, source.wavenumber)
        rows, columns, values, rhs = system.assemble(source)
    task.progress.note(f"factoring {system.total:,} unknowns (refine={refine})")
    with timer("assembly"):
        solver = MumpsSolver(
            "global", comm, len(rhs), rows, columns, Tuning(PORD, len(task.variables))
        )
        del rows, columns
    with released(solver):
        with timer("factorisation"):
            solver.factor(values)
        with timer("solves"):
            state = solver.solve(rhs)
    section = system.operator.section
    state = state.reshape(len(system.slab), section.size, len(task.variables), source.columns)
    at_station = {system.grid.first + i * refine: i for i in range(len(stations))}
    pieces = [
        section.piece(at_station[node], state[i])
        for i, node in enumerate(system.slab)
        if node in at_station
    ]
    return Solution(pieces, settings={"refine": refine, "unknowns": system.total})


class GlobalSystem:
    """This rank's rows of `A dq/dx - L q = f`, with the nodes in x numbered slowest."""

    def __init__(self, task: Task, refine: int, wavenumber: float) -> None:
        self._wavenumber = wavenumber
        x = subdivide(task.case.domain.x, refine)
        if len(x) < 8:
            raise InputError(
                f"Global: x is too short: with refine={refine} it has {len(x)} points and needs 8"
            )
        self.operator = Operator(task.section())
        ends = self.operator.stations(x[[0, -1]])
        sound = max(end.sound_speed.max() for end in ends)
        self.grid = StreamwiseGrid(x, task.omega / sound)
        comm, count = task.group.comm, len(self.grid.nodes)
        self.slab = range(count * comm.rank // comm.size, count * (comm.rank + 1) // comm.size)
        self.total = count * self.operator.size

    def assemble(self, source: Source) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Local rows, global columns and values of the matrix, and the right-hand sides."""
        operator, grid = self.operator, self.grid
        section, size = operator.section, operator.size
        blocks = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0, complex))]
        rhs = np.zeros((len(self.slab), section.size, operator.width, source.columns), complex)
        inlet_node = grid.last + 1 if source.direction == "upstream" else grid.first
        for i, index in enumerate(self.slab):
            node = grid.nodes[index]
            station = operator.station(node.x)
            found = self._equations(index, station)
            if grid.first <= index <= grid.last:
                rhs[i] = source.forcing(section, np.array([node.x]))[0]
            if index in grid.block_starts or index in grid.block_ends:
                right = index if index in grid.block_starts else index + 1
                penalty = station.a_part(1 if right == index else -1)
                penalty = penalty / (CLOSURE_NORM[0] * node.spacing * node.stretch)
                # Beyond the outermost nodes the state is zero.
                found += self._diagonal_blocks(penalty, (right, right - 1), (1, -1))
                if source.inlet is not None and right == inlet_node:
                    rhs[i] += penalty @ source.inlet * (1 if right == grid.first else -1)
            blocks += [(rows + i * size, columns, values) for rows, columns, values in found]
        rows, columns, values = map(np.concatenate, zip(*blocks, strict=True))
        # The pattern is used once, so entries that happen to vanish here need cause no fill.
        keep = values != 0
        return rows[keep], columns[keep], values[keep], rhs.reshape(-1, source.columns)

    def _equations(self, index: int, station: Station) -> list[Block]:
        operator, node = self.operator, self.grid.nodes[index]
        blocks = [(operator.rows, operator.columns + index * operator.size, -station.entries)]
        rows, columns = operator.rows[operator.a_entries], operator.columns[operator.a_entries]
        a = operator.a_values(station.a / node.stretch)
        for other, weight in zip(node.neighbours, node.weights, strict=True):
            if abs(weight) > 1e-9 * np.abs(node.weights).max():
                blocks.append((rows, columns + other * operator.size, weight * a))
        if node.fourth is not None:
            damped = self._short_wave_damping(station, node) / node.stretch
            blocks += self._diagonal_blocks(damped, *node.fourth)
        return blocks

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

    def _diagonal_blocks(
        self, blocks: np.ndarray, nodes: Iterable[int], weights: Iterable[float]
    ) -> list[Block]:
        """One small matrix for each point, times each weight, acting on each of the `nodes`."""
        point, row, column = np.nonzero(blocks)
        width, size, values = self.operator.width, self.operator.size, blocks[blocks != 0]
        return [
            (point * width + row, point * width + column + node * size, weight * values)
            for node, weight in zip(nodes, weights, strict=True)
            if 0 <= node < len(self.grid.nodes)
        ]
