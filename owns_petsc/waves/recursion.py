"""The OWNS-P projection: the coupled recursion of the paper's section 2.5 and appendix C."""

from collections.abc import Sequence

import numpy as np

from ..operators.station import Operator, Station
from ..parallel.linear import LinearSolver, linear_solver, total
from ..parallel.mumps import AMF, PORD, Tuning
from ..parallel.stack import MPI
from .parameters import Parameters, Targets, choose_parameters
from .projection import Demands
from .survey import Survey

MOST_ORDER = 24


class Recursion:
    """Splits a state by direction of travel. Every method is collective on `team`.

    With `Q(beta) = L - i beta A`, and `chi^j = phi^j - phi` for `j >= 0` and `phi^j` below that,

        Q(minus_j) chi^-j    - Q(plus_j)  chi^(-j-1) = 0
        Q(plus_j)  chi^j     - Q(minus_j) chi^(j+1)  = i (plus_j - minus_j) A phi

    for `j = 0 ... order - 1`, and `-chi^0` is the upstream part of `phi`. Only `A phi` enters, so
    whatever a forcing adds to the zero characteristics passes through untouched.

    One more block of rows closes the system. Each characteristic takes the condition that its
    sign calls for: `phi^-N = 0` if positive, `phi^N = 0` if negative and `L chi = 0` if zero. All
    three are in the pattern, so a split that changes along x changes only values.
    """

    def __init__(self, operator: Operator, team: MPI.Comm, demands: Demands) -> None:
        self._operator, self._team, self._demands = operator, team, demands
        self._solver: LinearSolver | None = None
        self._levels = 0

    def design(self, surveys: Sequence[Survey], tolerance: float) -> Parameters:
        demands, method = self._demands, self._demands.method
        sides = [np.concatenate(side) for side in zip(*surveys, strict=True)]
        weights = [demands.importance(alpha) for alpha in sides]
        blur = 1e-3 if len(surveys) > 1 and not method.order else 1e-12
        targets = Targets(sides, weights, demands.dominant, blur)
        if method.beta_plus and method.beta_minus:
            return targets.rate(method.beta_plus, method.beta_minus)
        orders = range(method.order, method.order + 1) if method.order else range(1, MOST_ORDER + 1)
        return choose_parameters(targets, tolerance, orders)

    def _lay_out(self, levels: int) -> LinearSolver:
        self.close()
        operator, self._levels = self._operator, levels
        last, links = levels - 1, np.arange(levels - 1)[:, None]
        pattern, block = (operator.rows, operator.columns), operator.block_pattern()
        parts = [
            (pattern, links, links),
            (pattern, links, links + 1),
            (block, last, 0),
            (block, last, last),
            (operator.mixed_pattern(), last, last),
        ]
        rows = np.concatenate([self._index(p[0], level) for p, level, _ in parts])
        columns = np.concatenate([self._index(p[1], level) for p, _, level in parts])
        size, kind = levels * operator.size, self._demands.method.solver
        # The long chain of levels loses digits at the usual pivot threshold.
        tuning = Tuning(AMF if len(operator.section.lines) == 1 else PORD, operator.width, 0.1)
        return linear_solver(kind, "recursion", self._team, size, rows, columns, tuning)

    def _index(self, unknown: np.ndarray, level: np.ndarray | int) -> np.ndarray:
        """The levels of a point are numbered together, so a rank's rows stay in one run."""
        width = self._operator.width
        return ((unknown // width * self._levels + level) * width + unknown % width).ravel()

    def factor(self, station: Station, parameters: Parameters) -> None:
        operator = self._operator
        self._station, self._parameters = station, parameters
        if self._solver is None or self._levels != 2 * parameters.order + 1:
            self._solver = self._lay_out(2 * parameters.order + 1)
        plus, minus = (
            [operator.shifted(station, beta) for beta in betas]
            for betas in (parameters.plus, parameters.minus)
        )
        values = [
            *plus[::-1],
            *plus,
            *(-entries for entries in (*minus[::-1], *minus)),
            station.selector(1).ravel(),
            station.selector(-1).ravel(),
            operator.mixed(station.selector(0), station.entries),
        ]
        self._solver.factor(np.concatenate(values))

    def project(self, state: np.ndarray, sign: int) -> tuple[np.ndarray, np.ndarray]:
        assert self._solver is not None, "factor() comes first"
        station, parameters, order = self._station, self._parameters, self._parameters.order
        rhs = np.zeros((len(state), self._levels, *state.shape[1:]), complex)
        gaps = 1j * (parameters.plus - parameters.minus)
        rhs[:, order:-1] = gaps[:, None, None] * (station.a @ state)[:, None]
        rhs[:, -1] = -station.selector(-1) @ state
        chi = self._solver.solve(rhs.reshape(-1, state.shape[-1])).reshape(rhs.shape)
        kept = state + chi[:, order] if sign > 0 else -chi[:, order]
        return kept, self._error(chi[:, 0], chi[:, order], chi[:, -1], state)

    def _error(
        self, first: np.ndarray, middle: np.ndarray, last: np.ndarray, state: np.ndarray
    ) -> np.ndarray:
        """What is left at each end of the recursion leaks back, scaled by F or 1 / F (appendix A).

        The ends also show the F of the waves at hand. Where that is worse than the parameters
        promise, these waves were not surveyed, and those they leak into are taken to be as bad.
        """
        parts = first, middle, middle + state, last + state
        squares = [self._station.energy(part, moving=True) for part in parts]
        low, upstream, downstream, high, whole = (
            total(self._team, np.array([*squares, self._station.energy(state)])) ** 0.5
        )
        largest, smallest = self._parameters.largest, self._parameters.smallest
        size = np.maximum(np.hypot(upstream, downstream), whole) + 1e-300
        low, high = low * smallest / size, high / largest / size  # at most 1, by design
        return (
            self._parameters.ratio
            * size
            * np.hypot(low * np.maximum(low, 1), high * np.maximum(high, 1))
        )

    def close(self) -> None:
        if self._solver is not None:
            self._solver.close()
            self._solver = None
