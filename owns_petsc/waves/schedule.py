"""Which projection serves each position along a march, and with which parameters."""

from typing import NamedTuple

import numpy as np

from ..operators.mean import mean_on_grid
from ..operators.station import Operator
from ..parallel.failure import spread, together
from ..parallel.layout import Group
from ..problem.case import Case
from ..problem.methods import OWNSR, ExactProjection
from .exact import NO_PARAMETERS, Exact
from .parameters import Parameters
from .poles import PoleSum
from .projection import Demands, Projection
from .recursion import Recursion
from .sketch import Sketcher
from .survey import Survey, Surveyor

CHANGE = 0.15  # of the mean between two surveys, relative to its range
MOST_SURVEYS = 24


class Choice(NamedTuple):
    kind: type[Projection]
    parameters: Parameters
    rung: int = 0  # how many repairs led to it


class Repair(NamedTuple):
    """One rung of the ladder that a station climbs until its projection is accurate."""

    description: str
    fine: bool  # whether the survey is the costly one
    tightening: float  # of the tolerance
    kind: type[Projection] | None = None


REPAIRS = (
    Repair("new parameters", False, 2),
    Repair("new parameters from a full survey", True, 3),
    Repair("a higher order", True, 100),
    Repair("the coupled recursion", True, 10, Recursion),
)


class Schedule:
    """Surveys the flow, and designs parameters for each stretch between two surveys. Collective."""

    def __init__(self, operator: Operator, group: Group, demands: Demands) -> None:
        method, section = demands.method, operator.section
        self.demands, self._team = demands, group.team
        self._kind: type[Projection] = PoleSum if isinstance(method, OWNSR) else Recursion
        self.positions = survey_positions(section.case)
        self.surveys: list[Survey] = []
        self._repairs: tuple[Repair, ...] = ()
        if isinstance(method, ExactProjection):
            self._kind, self.parameters = Exact, [NO_PARAMETERS] * len(self.positions)
            return
        flat = len(section.lines) == 1
        self._surveyor = Surveyor(section) if flat else Sketcher(operator, group.team)
        self._repaired_at = np.nan
        self._surveyed: dict[bool, Survey] = {}  # there, by whether the survey is fine
        self._mended: dict[int, Choice] = {}  # there, by the rung that failed
        self._repairs = REPAIRS[: 0 if method.beta_plus else 2 if method.order else 3]
        if self._kind is PoleSum and flat and len(self._repairs) == 3:
            self._repairs = REPAIRS
        # A line is surveyed by one rank, and a plane by one team.
        with together(group.comm):
            self.surveys = surveys = spread(
                group.comm if flat else group.pipeline,
                len(self.positions),
                lambda i: self._surveyor.rough(self.positions[i]),
            )
        self.parameters = spread(
            group.comm,
            max(len(surveys) - 1, 1),
            lambda i: self._kind.design(demands, surveys[i : i + 2], method.tolerance),
        )

    def choice(self, x: float) -> Choice:
        return Choice(self._kind, self.parameters[int(np.searchsorted(self.positions[1:-1], x))])

    def repaired(self, x: float, failed: Choice) -> Choice | None:
        """The next choice to try at `x`, from its own spectrum. Collective on the team."""
        if failed.rung == len(self._repairs):
            return None
        repair = self._repairs[failed.rung]
        at = x if len(self.positions) > 1 else self.positions[0]
        if at != self._repaired_at:
            self._repaired_at, self._surveyed, self._mended = at, {}, {}
        if repair.fine not in self._surveyed:
            survey = self._surveyor.fine if repair.fine else self._surveyor.rough
            self._surveyed[repair.fine] = survey(at)
        if failed.rung not in self._mended:
            kind, tolerance = repair.kind or self._kind, self.demands.method.tolerance
            surveys = [self._surveyed[repair.fine]]
            parameters = kind.design(self.demands, surveys, tolerance / repair.tightening)
            self._mended[failed.rung] = Choice(kind, parameters, failed.rung + 1)
        return self._mended[failed.rung]


def survey_positions(case: Case) -> np.ndarray:
    """Positions from the first station to the last, close together where the mean changes fast.

    A mean that does not change gets one position.
    """
    x = np.linspace(case.domain.x[0], case.domain.x[-1], 65)
    change, last, fastest = np.zeros((len(x), 2)), None, 1e-3
    for i in range(len(x)):
        u, density, pressure = mean_on_grid(case, x[i : i + 1], "u", "density", "pressure")
        now = np.array([u, np.log(pressure / density) / 2]).reshape(2, -1)
        if last is not None:
            change[i] = np.abs(now - last).max(axis=1)
        last, fastest = now, max(fastest, np.abs(u).max())
    path = np.cumsum((change / [fastest, 1]).max(axis=1))
    if path[-1] < 1e-9:
        return x[:1]
    path += CHANGE * np.linspace(0, 1, len(x))
    count = min(int(path[-1] / CHANGE + 1.5), MOST_SURVEYS)
    return np.interp(np.linspace(0, path[-1], count), path, x)
