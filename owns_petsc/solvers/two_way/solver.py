"""Choosing the elements and the arithmetic of a two-way march, from the errors of its solutions."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ...operators.station import Operator
from ...parallel.failure import together
from ...problem.errors import LostAccuracy, SolverError, Stopped
from ...problem.methods import TwoWay
from ..base import Solution, Task
from .assembly import Assembler
from .chain import States
from .costs import first_arithmetic, fits
from .element_solvers import ARITHMETICS
from .gauge import Gauge
from .mesh import first_levels, levels_of, mesh_of, refined
from .saving import saved_state
from .system import Sampler, System
from .verdict import doubts
from .viscous_faces import diffusion_error, needs_viscous_faces

Answer = TypeVar("Answer")

MARGIN = 1.25  # one more node leaves about a fifth of the error, so the change shows four fifths
AIM = 0.5  # of the tolerance, when refining
MOST_ROUNDING = 3e-4  # that a solve may have before its residual is used to correct it
SAMPLED_ELEMENTS = 12  # from which the error is estimated, when the order is the user's


class Trial(NamedTuple):
    """A solve: its forcing, the source on its faces, and its solution."""

    sampler: Sampler | None
    loads: States
    source: np.ndarray
    faces: np.ndarray


class TwoWaySolver:
    """Every method is collective on the task's group.

    `root` is the norm of resolvent modes, as in `Gauge`, and `rounding` the most that they allow.
    """

    def __init__(
        self, task: Task, wavenumber: float, root: np.ndarray | None = None, rounding: float = 1
    ) -> None:
        assert isinstance(task.case.method, TwoWay)
        self._task, self._method, self.solution = task, task.case.method, Solution()
        with task.timer("assembly"), together(task.group.comm):
            self.section = task.section()
            self._assembler = Assembler(Operator(self.section))
            self.gauge = Gauge(self.section, task.group.comm, root)
            self._levels = first_levels(task.case, task.omega, wavenumber)
            self._rounding = min(MOST_ROUNDING, rounding, self._method.tolerance / 10)
            self._safety = first_arithmetic(task.case, task.group.team.size, self._rounding)
            self._unmet = self._choose_faces(wavenumber)
        self._system: System | None = None
        self._estimates: list[float] = []
        self._fresh = 0  # the first of them with the present kind of faces
        if (state := saved_state(task)) is not None:
            self.restore(state)

    @property
    def state(self) -> np.ndarray:
        """The integers that say which arithmetic and which elements are in use."""
        return np.append([self._safety, self._viscous], self._levels)

    def restore(self, state: np.ndarray) -> None:
        least = first_arithmetic(self._task.case, self._task.group.team.size, self._rounding)
        self._safety, self._viscous = max(int(state[0]), least), bool(state[1])
        self._levels = state[2:]

    def attempt(self, job: Callable[[System], Answer]) -> Answer:
        """`job(system)`, done again in safer arithmetic for as long as it loses accuracy."""
        while True:
            try:
                return job(self._system or self._factor())
            except Stopped:
                self.save()
                raise
            except LostAccuracy as error:
                self.close()
                if self._safety + 1 == len(ARITHMETICS):
                    raise SolverError(
                        f"{error}, even with pivoting in double precision. The frequency may be a "
                        "resonance without damping; add viscosity, or move it a little"
                    ) from error
                self._safety += 1
                solver, precision = ARITHMETICS[self._safety]
                self._task.progress.note(
                    f"{error}; solving again ({solver}, {precision} precision)"
                )

    def check(self, system: System, trial: Trial) -> None:
        """Raise `LostAccuracy` if rounding has spoilt a solve."""
        (change,) = _responses(system, [self._residual(system, trial)])
        self._judge_rounding(system, trial, change)

    def assess(self, system: System, trial: Trial) -> np.ndarray | None:
        """The solution, corrected by its residual; or None, if its error has changed the elements.

        Each element is solved again with one more node. What it then hands on differently is a
        source, and the response to that source is the error. A given order is never changed, so a
        sample of the elements will do for it.
        """
        count, residual = len(system.faces) - 1, self._residual(system, trial)
        stride = -(-count // SAMPLED_ELEMENTS) if self._method.order else 1
        elements, loads = range(stride // 2, count, stride), {}
        if trial.sampler is not None:
            loads = system.sample(trial.sampler, [e for e in system.led if e in elements], 1)
        lack = system.defects(trial.faces, trial.source, loads, elements, 1)
        lack = stride * (lack - residual * (lack != 0))
        correction, change = _responses(system, [residual, lack])
        self._judge_rounding(system, trial, correction)
        return None if self._refine(system, trial, lack, change) else trial.faces + correction

    def _residual(self, system: System, trial: Trial) -> np.ndarray:
        everywhere = range(len(system.faces))
        return system.defects(trial.faces, trial.source, trial.loads, everywhere, 0)

    def _judge_rounding(self, system: System, trial: Trial, change: np.ndarray) -> None:
        stations = system.mesh.stations
        error = self.gauge.rounding(*(self.gauge.field(f[stations]) for f in (change, trial.faces)))
        if not error <= self._rounding:
            raise LostAccuracy(f"rounding has left an error of {error:.0e} in the two-way march")
        self.solution.diagnostics["rounding"] = error

    def _refine(self, system: System, trial: Trial, lack: np.ndarray, change: np.ndarray) -> bool:
        """Record the error `change`, and return whether the elements have changed for it."""
        task, mesh = self._task, system.mesh
        fields = (self.gauge.field(faces[mesh.stations]) for faces in (change, trial.faces))
        errors, gradient = self.gauge.errors(*fields)
        estimate = MARGIN * float(errors.max())
        if self._method.order and not self._viscous:
            estimate = max(estimate, self._unmet)
        self._estimates.append(estimate)
        self._record(system, estimate)
        if estimate <= self._method.tolerance:
            return False
        if self._method.order:
            self.solution.warnings += doubts(task, estimate, None, "order")
            return False
        blame = self._blame(system, lack, gradient)
        levels, obstacle = task.group.comm.bcast(self._next_levels(blame, estimate))
        if obstacle in ("stalled", "finest") and self._try_viscous_faces():
            task.progress.note(f"estimated error {estimate:.2%}; adding the viscous fluxes")
            self.close()
            return True
        if obstacle:
            place = float(mesh.x[blame.argmax() : blame.argmax() + 2].mean())
            self.solution.warnings += doubts(task, estimate, place, obstacle)
            return False
        changed = np.count_nonzero(levels != self._levels)
        task.progress.note(
            f"estimated error {estimate:.2%}; refining {changed} of {len(levels)} steps"
        )
        self.close()
        self._levels = levels
        return True

    def _choose_faces(self, wavenumber: float) -> float:
        """Returns the error that streamwise diffusion should leave in plain elements."""
        task, mesh = self._task, mesh_of(self._task.case, self._levels)
        error = diffusion_error(task.case, task.omega, wavenumber, mesh.orders.min())
        self._viscous = needs_viscous_faces(self.section, error) and self._fits(self._levels, True)
        return error

    def _try_viscous_faces(self) -> bool:
        """Plain elements stall where diffusion is strong in waves shorter than were foreseen."""
        if self._viscous or not self._assembler.operator.diffuses:
            return False
        self._viscous = self._fits(self._levels, True)
        self._fresh = len(self._estimates)
        return self._viscous

    def _fits(self, levels: np.ndarray, viscous: bool) -> bool:
        mesh = mesh_of(self._task.case, levels, viscous)
        return fits(self._task, self.section, mesh, ARITHMETICS[self._safety])

    def _blame(self, system: System, lack: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """The part of the squared error that arises between each two stations, by its adjoint."""
        source = np.zeros_like(lack)
        source[system.mesh.stations] = self.gauge.stations(gradient.conj(), system.faces[0])
        sizes = peaks(source)
        parts = system.solve_transposed(source / sizes).faces * (lack * sizes)
        shares = [
            parts[e, left.up].sum(axis=0) + parts[e + 1, right.down].sum(axis=0)
            for e, (left, right) in enumerate(zip(system.faces, system.faces[1:], strict=False))
        ]
        return np.add.reduceat(np.abs(shares).sum(axis=1), system.mesh.stations[:-1])

    def _next_levels(self, blame: np.ndarray, estimate: float) -> tuple[np.ndarray, str]:
        """Finer levels, or the reason to stop refining."""
        top, past = len(levels_of(self._method)) - 1, self._estimates[self._fresh :]
        if (len(past) > 2 and min(past[-2:]) > 0.5 * min(past[:-2])) or len(past) > 7:
            return self._levels, "stalled"
        levels = refined(self._levels, top, blame, AIM * self._method.tolerance / estimate)
        if (levels == self._levels).all():
            return levels, "finest"
        return levels, "" if self._fits(levels, self._viscous) else "memory"

    def _factor(self) -> System:
        task, mesh = self._task, mesh_of(self._task.case, self._levels, self._viscous)
        arithmetic, orders = ARITHMETICS[self._safety], mesh.element_orders
        self._system = System(task, self._assembler, mesh, arithmetic, self.state)
        if self._system.resumed:
            self.solution.settings["resumed"] = True
        nodes = " to ".join(map(str, sorted({orders.min(), orders.max()})))
        task.progress.note(
            f"{'resuming the elimination of' if self._system.resumed else 'eliminating'} "
            f"{len(orders)} elements of {nodes} nodes "
            f"({arithmetic.solver}, {arithmetic.precision} precision)"
        )
        self._system.factor()
        return self._system

    def _record(self, system: System, estimate: float) -> None:
        mesh = system.mesh
        self.solution.settings |= {
            "order": int(mesh.orders.max()),
            "refine": int(mesh.pieces.max()),
        }
        self.solution.settings |= system.arithmetic._asdict() | {"viscous_faces": mesh.viscous}
        self.solution.diagnostics |= {
            "error_streamwise": estimate,
            "error_estimates": np.array(self._estimates),
            "element_orders": mesh.orders,
            "element_counts": mesh.pieces,
        }

    def save(self) -> None:
        """Checkpoint all that has been eliminated."""
        if self._system is not None:
            self._system.save()

    def close(self) -> None:
        if self._system is not None:
            self._system.close()
            self._system = None


def peaks(values: np.ndarray) -> np.ndarray:
    """The largest size in each column, the last axis; or 1 where that is nothing."""
    found = np.abs(values).max(axis=0).reshape(-1, values.shape[-1]).max(axis=0).astype(float)
    return np.where(found > 1e-300, found, 1)


def _responses(system: System, sources: list[np.ndarray]) -> list[np.ndarray]:
    """To sources of any size, in one sweep."""
    with np.errstate(all="ignore"):
        joined = np.concatenate(sources, axis=-1)
        sizes = peaks(joined)
        found = system.solve(joined / sizes) * (sizes * joined.any(axis=0).any(axis=0))
    return np.split(found, len(sources), axis=-1)
