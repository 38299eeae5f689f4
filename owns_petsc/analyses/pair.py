"""One frequency and wavenumber: solve it, and hand the result to the store."""

import dataclasses
import platform
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib import metadata
from typing import Any

import numpy as np

from ..files.identity import settings_digest
from ..files.store import Store
from ..files.writer import Header, Stream
from ..parallel.failure import released, together, wait
from ..parallel.stack import MPI, PETSc, SLEPc
from ..problem.analyses import Response, Spectrum
from ..problem.case import Case
from ..problem.fields import VARIABLES, W, is_zero
from ..problem.pieces import Piece
from ..solvers.base import Solution, Task
from ..version import __version__
from .response import respond
from .spectrum import spectrum


def variables_needed(case: Case, wavenumber: float) -> list[int]:
    """All five, or all but `w` where nothing can set it in motion."""
    analysis = case.analysis
    if isinstance(analysis, Response) and not wavenumber and len(case.domain.directions) == 1:
        parts = (case.mean, *analysis.forcings, analysis.inlet)
        if all(is_zero(getattr(part, "w", 0)) for part in parts):
            return [variable for variable in range(len(VARIABLES)) if variable != W]
    return list(range(len(VARIABLES)))


def solve_pair(task: Task, index: int, sums: np.ndarray, store: Store, layout: str) -> Header:
    """Collective on the task's group. The header is complete on its first rank."""
    began, analysis, comm = time.perf_counter(), task.case.analysis, task.group.comm
    if isinstance(analysis, Spectrum):
        solution = spectrum(task, analysis)
    else:
        solution = respond(task, analysis)
    for warning in solution.warnings:
        task.progress.note(f"warning: {warning}")
    header = _header(task, solution, store)
    header.records["case"] |= {"index": index, "field_sums": sums}
    header.records["settings"]["layout"] = layout
    with task.timer("output"), together(comm):
        phases = comm.allgather(task.timer.seconds)
        header.records["timings"] = {
            phase: float(np.mean([seconds[phase] for seconds in phases])) for phase in phases[0]
        } | {"total": time.perf_counter() - began}
        stream = _Collector(comm, solution)
        with released(stream):
            if comm.rank == 0:
                store.save(index, header, stream)
    return header


class _Collector:
    """Every rank's pieces, one at a time on the first rank, so that it never holds them all."""

    def __init__(self, comm: MPI.Comm, solution: Solution) -> None:
        own = (("response", piece) for piece in solution.pieces)
        self._stream = self._send(comm, own) if comm.rank else self._receive(comm, own)

    def __iter__(self) -> Iterator[tuple[str, Piece]]:
        return self._stream

    def close(self) -> None:
        """The other ranks do their sending here; the first drains what a failure has left."""
        for _ in self._stream:
            pass

    @staticmethod
    def _send(comm: MPI.Comm, own: Stream) -> Iterator[tuple[str, Piece]]:
        wait(lambda: comm.iprobe(source=0))
        comm.recv(source=0)
        for item in own:
            comm.ssend(item, 0)
            yield item
        comm.send(None, 0)

    @staticmethod
    def _receive(comm: MPI.Comm, own: Stream) -> Iterator[tuple[str, Piece]]:
        yield from own
        for rank in range(1, comm.size):
            comm.send("your turn", rank)
            while (item := comm.recv(source=rank)) is not None:
                yield item


def _header(task: Task, solution: Solution, store: Store) -> Header:
    case, origin = task.case, store.origin
    attributes = {
        "omega": task.omega,
        "wavenumber": task.wavenumber,
        "analysis": type(case.analysis).__name__,
        "geometry": type(case.domain).__name__,
    }
    x = case.domain.x if solution.x is None else solution.x
    transverse = (direction.points for direction in case.domain.directions)
    chosen = {k: v for k, v in dataclasses.asdict(case.method).items() if v is not None}
    records = {
        "case": {
            "source": origin.source,
            "source_digest": origin.digest,
            "settings_digest": settings_digest(case),
            "pairs": len(case.pairs),
            "gamma": case.gas.gamma,
            "reynolds": case.gas.reynolds,
            "prandtl": case.gas.prandtl,
        },
        "parameters": dict(origin.parameters),
        "settings": {"method": case.method.name} | chosen | solution.settings,
        "diagnostics": solution.diagnostics | {"warnings": solution.warnings},
        "versions": versions(),
    }
    axes = dict(zip("xyz", (x, *transverse), strict=False))
    return Header(
        attributes, axes, solution.columns, task.variables, arrays=solution.arrays, records=records
    )


def versions() -> dict[str, Any]:
    vendor, release = MPI.get_vendor()
    return {
        "owns_petsc": __version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "petsc": ".".join(map(str, PETSc.Sys.getVersion())),
        "slepc": ".".join(map(str, SLEPc.Sys.getVersion())),
        "mpi": f"{vendor} {'.'.join(map(str, release))}",
    }
