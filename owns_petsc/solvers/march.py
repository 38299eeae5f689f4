"""The one-way march: step the unprojected equations, then project."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ..operators.station import Operator, Station
from ..parallel.failure import released, together
from ..parallel.linear import total
from ..parallel.pipeline import relay
from ..problem.errors import SolverError
from ..problem.methods import OneWay
from ..waves.projection import Demands
from ..waves.projector import SLACK, Projector, Report
from .base import Solution, Source, Task
from .integrators import Stepper, consistent_state, make_step
from .resolution import ACCURACY
from .streamwise import subdivide

SIGNS = {"downstream": (1,), "upstream": (-1,), "both": (1, -1)}
NAMES = {1: "downstream", -1: "upstream"}
BATCH_POINTS = 4000  # stations are built several at a time, up to this many points in all


class Baton(NamedTuple):
    """What one step hands to the next."""

    history: tuple[np.ndarray, ...]  # the latest states, oldest first
    scale: np.ndarray  # the largest norm so far, of each column


def solve_march(task: Task, source: Source) -> Solution:
    """The part of the response that travels the way the source asks. Collective."""
    method = task.case.method
    assert isinstance(method, OneWay)
    solution = Solution()
    refine = _choose_refine(task, method, source, solution)
    nodes, signs = subdivide(task.case.domain.x, refine), SIGNS[source.direction]
    with task.timer("assembly"), together(task.group.comm):
        operator = Operator(task.section(task.group.part))
    typical = make_step(method.integrator, np.arange(3) * np.diff(nodes).max(), 2)
    finest = 1 / operator.section.spacing
    demands = Demands(method, source.wavenumber, finest, typical.amplification, len(nodes))
    with (
        released(Projector(operator, task.group, demands, task.timer)) as projector,
        released(Stepper(operator, task.group.team, method.solver)) as stepper,
    ):
        orders = [parameters.order for parameters in projector.parameters]
        solution.settings |= {"refine": refine, "order": max(orders)}
        solution.diagnostics |= {"survey_x": projector.positions}
        for sign in signs:
            march = March(task, operator, projector, stepper, nodes[::sign], source)
            reports = march.run()
            for n, state in march.states.items():
                station = n // refine if sign > 0 else (len(nodes) - 1 - n) // refine
                solution.pieces.append(operator.section.piece(station, state))
            _record(task, solution, NAMES[sign], reports[::sign], method.tolerance)
    return solution


def _choose_refine(task: Task, method: OneWay, source: Source, solution: Solution) -> int:
    """One Radau step between stations, unless they are far too coarse for the waves."""
    accuracy, x = ACCURACY[method.integrator], task.case.domain.x
    enough = accuracy.refine(x, source.wavenumber)
    refine = method.refine or (1 if method.integrator == "radau" else enough)
    error = accuracy.error(x, source.wavenumber, refine)
    if method.refine is None and error > 0.1:
        task.progress.note(f"the stations are too far apart for these waves: using refine={enough}")
        return enough
    if error > 0.03:
        solution.warnings.append(
            f"the steps in x are long for these waves, and may cost about {min(error, 1):.0%}; "
            f"refine={enough} would mend that"
        )
    return refine


def _record(
    task: Task, solution: Solution, name: str, reports: list[Report], tolerance: float
) -> None:
    x, errors, orders, repairs = map(np.array, zip(*reports, strict=True))
    solution.diagnostics |= {
        "projection_x": x,
        f"{name}_error": errors,
        f"{name}_order": orders,
        f"{name}_repaired": (repairs != "").astype(np.uint8),
    }
    for repair in sorted(set(repairs) - {""}):
        places = x[repairs == repair]
        task.progress.note(
            f"the guard called for {repair} at {len(places)} of {len(x)} steps, "
            f"from x = {places[0]:.4g} to {places[-1]:.4g}"
        )
    if errors.max() > SLACK * tolerance:
        solution.warnings.append(
            f"the projection's estimated error reaches {errors.max():.1%} "
            f"at x = {x[errors.argmax()]:.4g}"
        )


class March:
    """One pass along `nodes`, either way. Job 0 projects the inlet, and job `n` steps to node `n`."""

    def __init__(
        self,
        task: Task,
        operator: Operator,
        projector: Projector,
        stepper: Stepper,
        nodes: np.ndarray,
        source: Source,
    ) -> None:
        assert isinstance(task.case.method, OneWay)
        self._task, self._method, self._team = task, task.case.method, task.group.team
        self._operator, self._projector, self._stepper = operator, projector, stepper
        self._nodes, self._source = nodes, source
        self._sign = 1 if nodes[-1] > nodes[0] else -1
        self._refine = (len(nodes) - 1) // (len(task.case.domain.x) - 1)
        # "both" takes its inlet downstream.
        self._inlet = source.inlet if self._sign == SIGNS[source.direction][0] else None
        self._assembled: dict[int, tuple[list[Station], np.ndarray | None]] = {}
        self._reports: dict[int, Report] = {}
        self.states: dict[int, np.ndarray] = {}  # this team's, at the user's stations

    def run(self) -> list[Report]:
        """March, and return every step's report. Collective on the group."""
        task, baton = self._task, Baton((), np.zeros(self._source.columns))
        relay(task.group, range(len(self._nodes)), self._prepare, self._finish, baton, task.timer)
        task.progress.advance(NAMES[self._sign], len(self._nodes), len(self._nodes))
        reports = {
            n: r for part in task.group.pipeline.allgather(self._reports) for n, r in part.items()
        }
        return [reports[n] for n in sorted(reports)]

    def _stages(self, n: int) -> np.ndarray:
        return make_step(self._method.integrator, self._nodes, n).x if n else self._nodes[:1]

    def _assemble(self, first: int) -> None:
        """Build the stations and the forcing of this team's next few jobs."""
        section, teams = self._operator.section, self._task.group.pipeline.size
        count = max(1, BATCH_POINTS // (3 * section.size * self._source.columns))
        jobs = range(first, len(self._nodes), teams)[:count]
        stages = [self._stages(n) for n in jobs]
        x, ends = np.concatenate(stages), np.cumsum([len(points) for points in stages])
        with self._task.timer("assembly"), together(self._team):
            stations = self._operator.stations(x)
            forcing = self._source.forcing(section, x) if self._source.forcings else None
        for n, points, end in zip(jobs, stages, ends, strict=True):
            own = slice(end - len(points), end)
            self._assembled[n] = stations[own], None if forcing is None else forcing[own]

    def _prepare(self, n: int) -> None:
        if n not in self._assembled:
            self._assemble(n)
        stations, _ = self._assembled[n]
        with self._naming(n):
            if n:
                with self._task.timer("factorisation"):
                    self._stepper.factor(
                        make_step(self._method.integrator, self._nodes, n), stations
                    )
            self._projector.prepare(stations[-1])

    def _finish(self, n: int, baton: Baton) -> Baton:
        (*_, station), forcing = self._assembled.pop(n)
        scale = baton.scale
        with self._naming(n):
            with self._task.timer("solves"):
                if n:
                    state = self._stepper.advance(baton.history, forcing)
                else:
                    state = self._start(station, None if forcing is None else forcing[0])
                    scale = self._norm(station, state)
                if n and forcing is not None:  # what the forcing alone could have added
                    reach = min(abs(self._nodes[n] - self._nodes[n - 1]), 1 / abs(self._task.omega))
                    scale = np.maximum(
                        scale, reach * np.max([self._norm(station, f) for f in forcing], axis=0)
                    )
            state, self._reports[n] = self._projector.project(state, self._sign, scale)
            scale = np.maximum(scale, self._norm(station, state))
            if not (scale < 1e140).all():
                raise SolverError(
                    "the march has diverged; refine the transverse grid or add viscosity"
                )
        if n % self._refine == 0:
            self.states[n] = state
        self._task.progress.advance(NAMES[self._sign], n, len(self._nodes))
        return Baton((*baton.history[-1:], state), scale)

    def _start(self, station: Station, forcing: np.ndarray | None) -> np.ndarray:
        section = self._operator.section
        state = np.zeros((section.count, self._operator.width, self._source.columns), complex)
        if self._inlet is not None:
            state += self._inlet[section.start : section.stop]
        return consistent_state(
            self._operator, self._team, self._method.solver, station, state, forcing
        )

    def _norm(self, station: Station, state: np.ndarray) -> np.ndarray:
        return total(self._team, station.energy(state)) ** 0.5

    @contextmanager
    def _naming(self, n: int) -> Iterator[None]:
        try:
            yield
        except SolverError as error:
            if str(error).startswith("at x"):
                raise
            raise SolverError(f"at x = {self._nodes[n]:.4g}, {error}") from error
