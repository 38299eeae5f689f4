"""The operators of a station: `A dq/dx = L q + f`, with `L = i omega - B`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..problem.fields import VOLUME, P, U, V
from .characteristics import Characteristics, characteristics, creeping_speed
from .equations import Coefficients, coefficients
from .mean import MeanField, MeanSample, MeanSampler
from .section import Section


@dataclass(frozen=True, eq=False)
class Station:
    """This rank's rows of the operators at `x`. `Operator` holds the pattern of `entries`."""

    x: float
    section: Section
    entries: np.ndarray  # of L
    a: np.ndarray  # A, which is local to each point: (points, variables, variables)
    mean: np.ndarray  # volume, u and pressure: (3, points)
    shear: float  # the largest gradient of the mean velocity

    @cached_property
    def characteristics(self) -> Characteristics:
        return characteristics(self.section, *self.mean)

    @property
    def sound_speed(self) -> np.ndarray:
        return np.sqrt(self.section.case.gas.gamma * self.mean[0] * self.mean[2])

    def a_part(self, sign: int) -> np.ndarray:
        """The part of `A` whose characteristic speeds have this sign."""
        speeds, transform, inverse = self.characteristics
        return inverse * (speeds * (np.sign(speeds) == sign))[:, None, :] @ transform

    def selector(self, sign: int) -> np.ndarray:
        """The rows of the transform that give the characteristics of this sign, the rest zero."""
        speeds, transform, _ = self.characteristics
        return transform * (np.sign(speeds) == sign)[..., None]

    def energy(self, state: np.ndarray, moving: bool = False) -> np.ndarray:
        """Twice Chu's energy of each column, summed over this rank's physical points.

        Every point counts alike, so the axis is not overlooked. `moving` leaves out the zero
        characteristics.
        """
        speeds, transform, _ = self.characteristics
        waves = (transform @ state).reshape(-1, state.shape[-1])
        counted = self.section.physical[:, None] & ((speeds != 0) | (not moving))
        return counted.ravel() @ (waves.real**2 + waves.imag**2)

    def same_as(self, other: "Station") -> bool:
        return np.array_equal(self.a, other.a) and np.array_equal(self.entries, other.entries)


class Operator:
    """Makes the stations of a section, all on one sparsity pattern.

    Unknowns are numbered with the variable running fastest. `rows` (local) and `columns` (global)
    are the pattern of `L`, sorted by row; the entries `a_entries` of it are the pattern of `A`.
    """

    def __init__(self, section: Section) -> None:
        self.section = section
        self.width = len(section.variables)
        self.size = section.count * self.width
        self._sampler = MeanSampler(section.case, section.lines, section.indices)
        found = self._coefficients(self._sampler(section.case.domain.x[:1]))
        diagonal = [(v, v, "") for v in section.variables]
        self._terms = sorted({*found, *diagonal})
        self._lay_out()

    def stations(self, x: np.ndarray, parallel: bool = False) -> list[Station]:
        """The stations at `x`; if `parallel`, those of the locally parallel flow."""
        section = self.section
        mean = self._sampler(x)
        found = self._coefficients(_locally_parallel(mean) if parallel else mean)
        stack = np.zeros((len(self._terms), section.count, len(x)), complex)
        a = np.zeros((len(x), section.count, self.width, self.width))
        slot = section.variables.index
        for i, term in enumerate(self._terms):
            if term[2] == "x":
                a[:, :, slot(term[0]), slot(term[1])] = found[term]
            elif term in found:
                stack[i].T[:] = found[term]
        entries = (self._spread @ stack.reshape(-1, len(x))).T + self._constant
        state = np.empty((len(x), 3, section.count))
        for i, variable in enumerate((VOLUME, U, P)):
            state[:, i] = mean.variables[variable].value
        creep = creeping_speed(section, *state.swapaxes(0, 1))
        state[:, 1] -= creep
        free = ~section.pinned
        a = (a - creep[..., None, None] * np.eye(self.width)) * (
            free[:, :, None] & free[:, None, :]
        )
        gradient = sum(np.abs(f.dx) + np.abs(f.dy) + np.abs(f.dz) for f in mean.variables[U:P])
        shear = np.broadcast_to(gradient, (len(x), section.count)).max(axis=1, initial=0)
        return [Station(x[i], section, entries[i], a[i], state[i], shear[i]) for i in range(len(x))]

    def station(self, x: float, parallel: bool = False) -> Station:
        return self.stations(np.array([x]), parallel)[0]

    def a_values(self, blocks: np.ndarray) -> np.ndarray:
        """The entries `a_entries` of a matrix given as one block for each point, like `A`."""
        return blocks.reshape(-1)[self._a_places]

    def shifted(self, station: Station, alpha: complex) -> np.ndarray:
        """The entries of `L - i alpha A`."""
        entries = station.entries.copy()
        entries[self.a_entries] -= 1j * alpha * self.a_values(station.a)
        return entries

    def sparse(self, entries: np.ndarray) -> sparse.csr_matrix:
        """This rank's rows of a matrix on the pattern."""
        shape = self.size, self.section.size * self.width
        return sparse.csr_matrix((entries, self.columns, self._row_starts), shape)

    def _coefficients(self, mean: MeanSample) -> Coefficients:
        section = self.section
        found = coefficients(mean, section.case.gas, section.metric)
        return {term: c for term, c in found.items() if {*term[:2]} <= {*section.variables}}

    def _lay_out(self) -> None:
        """Find the pattern, and the matrix that spreads the terms' coefficients over it."""
        section, width = self.section, self.width
        slot = section.variables.index
        parts = []
        for i, (equation, variable, derivative) in enumerate(self._terms):
            point, other, weight = self._stencil(derivative, variable)
            row, column = point * width + slot(equation), other * width + slot(variable)
            free = ~(
                section.pinned[point, slot(equation)] | section.pinned_at(other)[:, slot(variable)]
            )
            # A pinned unknown keeps only its diagonal, which makes it zero.
            keep = free | ((equation == variable) & (derivative == ""))
            weight = -weight * (free & (derivative != "x"))
            is_a = np.full(len(row), derivative == "x")
            parts.append([a[keep] for a in (row, column, i * section.count + point, weight, is_a)])
        row, column, source, weight, is_a = map(np.concatenate, zip(*parts, strict=True))
        total = section.size * width
        places, entry = np.unique(row * total + column, return_inverse=True)
        self.rows, self.columns = np.divmod(places, total)
        self._row_starts = np.searchsorted(self.rows, np.arange(self.size + 1))
        shape = len(places), len(self._terms) * section.count
        self._spread = sparse.csr_matrix((weight, (entry, source)), shape)
        self.diagonal = np.flatnonzero(self.columns == self.rows + section.start * width)
        self._constant = np.zeros(len(places), complex)
        self._constant[self.diagonal] = np.repeat(1j * section.omega - section.damping, width)
        self.a_entries = np.unique(entry[is_a])
        self._a_places = self.rows[self.a_entries] * width + self.columns[self.a_entries] % width

    def _stencil(self, derivative: str, variable: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Local point, global point and weight of each entry of a transverse derivative."""
        section = self.section
        if derivative in ("", "x"):
            point = np.arange(section.count)
            return point, point + section.start, np.ones(section.count)
        axis = "yz".index(derivative[0])
        index = section.indices[axis]
        rows = sparse.csr_matrix(section.lines[axis].derivative(len(derivative), variable))
        rows = rows[index].tocoo()
        stride = int(np.prod(section.shape[axis + 1 :]))
        point = rows.row.astype(np.int64)
        return point, section.start + point + (rows.col - index[point]) * stride, rows.data


def _locally_parallel(mean: MeanSample) -> MeanSample:
    """Drop the mean's variation in x, and the transverse velocity that goes with it."""
    fields = [field._replace(dx=0, dxx=0) for field in (*mean.variables, mean.viscosity)]
    if any(np.any(field.dx) for field in mean.variables):
        fields[V] = MeanField(0)
    return MeanSample(tuple(fields[:-1]), fields[-1])


def transposed(blocks: np.ndarray) -> np.ndarray:
    """The adjoint of a matrix that has one real block for each point, such as `A`."""
    return blocks.swapaxes(-1, -2)
