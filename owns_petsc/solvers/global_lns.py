"""The linearised equations on the whole domain, by one sparse factorisation."""

from contextlib import closing
from math import ceil

import numpy as np

from ..operators.station import Operator, Station
from ..parallel.failure import together
from ..parallel.mumps import PORD, MumpsSolver
from ..problem.errors import InputError
from .base import Solution, Source, Task
from .resolution import ACCURACY
from .streamwise import StreamwiseGrid, subdivide

Block = tuple[np.ndarray, np.ndarray, np.ndarray]  # rows, columns and values


def solve_global(task: Task, source: Source) -> Solution:
    """The whole response, whichever way it travels. Each rank assembles a slab in x. Collective."""
    comm, timer, stations = task.group.comm, task.timer, task.case.domain.x
    with timer("assembly"), together(comm):
        refine = task.case.method.refine or max(
            ACCURACY["global"].refine(stations, source.wavenumber), ceil(7 / (len(stations) - 1))
        )
        system = GlobalSystem(task, refine)
        rows, columns, values, rhs = system.assemble(source)
    task.progress.note(f"factoring {system.total:,} unknowns (refine={refine})")
    with timer("assembly"):
        solver = MumpsSolver("global", comm, len(rhs), rows, columns, PORD, len(task.variables))
        del rows, columns
    with closing(solver):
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

    def __init__(self, task: Task, refine: int) -> None:
        x = subdivide(task.case.domain.x, refine)
        if len(x) < 8:
            raise InputError(
                f"Global: x is too short: with refine={refine} it has {len(x)} points and needs 8"
            )
        self.operator = Operator(task.section())
        ends = self.operator.stations(x[[0, -1]])
        sound = max(end.sound_speed.max() for end in ends)
        self.grid = StreamwiseGrid(x, abs(task.omega) / sound)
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
            stretch, damping = node.sponge(station.mach, section.omega)
            found = self._equations(index, station, stretch, damping)
            if grid.first <= index <= grid.last:
                rhs[i] = source.forcing(section, np.array([node.x]))[0]
            if index in grid.block_starts or index in grid.block_ends:
                right = index if index in grid.block_starts else index + 1
                penalty = station.a_part(1 if right == index else -1)
                penalty = penalty / (node.norm * stretch[:, None, None])
                found += self._penalty(penalty, right)
                if source.inlet is not None and right == inlet_node:
                    rhs[i] += penalty @ source.inlet * (1 if right == grid.first else -1)
            blocks += [(rows + i * size, columns, values) for rows, columns, values in found]
        rows, columns, values = map(np.concatenate, zip(*blocks, strict=True))
        # The pattern is used once, so entries that happen to vanish here need cause no fill.
        keep = values != 0
        return rows[keep], columns[keep], values[keep], rhs.reshape(-1, source.columns)

    def _equations(
        self, index: int, station: Station, stretch: np.ndarray, damping: np.ndarray
    ) -> list[Block]:
        operator, node = self.operator, self.grid.nodes[index]
        local = -station.entries
        local[operator.diagonal] += np.repeat(damping, operator.width)
        blocks = [(operator.rows, operator.columns + index * operator.size, local)]
        rows, columns = operator.rows[operator.a_entries], operator.columns[operator.a_entries]
        a = operator.a_values(station.a / stretch[:, None, None])
        for other, weight in zip(node.neighbours, node.weights, strict=True):
            if abs(weight) > 1e-9 * np.abs(node.weights).max():
                blocks.append((rows, columns + other * operator.size, weight * a))
        return blocks

    def _penalty(self, penalty: np.ndarray, right: int) -> list[Block]:
        """`penalty (q[right] - q[right - 1])`; beyond the outermost nodes `q` is zero."""
        point, row, column = np.nonzero(penalty)
        width, size = self.operator.width, self.operator.size
        return [
            (
                point * width + row,
                point * width + column + node * size,
                sign * penalty[penalty != 0],
            )
            for node, sign in ((right, 1), (right - 1, -1))
            if 0 <= node < len(self.grid.nodes)
        ]
