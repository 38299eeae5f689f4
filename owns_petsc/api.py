"""`run`, for use from Python."""

import os
from pathlib import Path
from typing import Any

from .core.errors import InputError, check_type
from .parallel.clock import Clock
from .problem.case import Case
from .results.result import Result, load


def run(
    case: Case,
    output: str | os.PathLike[str] | None = None,
    *,
    overwrite: bool = False,
    groups: int | None = None,
    ranks_per_station: int | None = None,
    memory: float | None = None,
    walltime: float | None = None,
    comm: Any = None,
    verify: bool = False,
) -> list[Result]:
    """Solve `case`, and return on every rank one result for each `(omega, wavenumber)` pair.

    Collective on `comm`, by default `MPI.COMM_WORLD`. With an `output` directory the results are
    stored there, and pairs that it already holds are not solved again; results of a different
    case are replaced only if `overwrite`. `groups` and `ranks_per_station` override the layout,
    and `memory` the GB that a rank may use. Within `walltime` seconds it checkpoints and raises
    `Stopped`, if it has not finished. To `verify` also measures the `errors` of each result.
    """
    check_type("run: the case", case, Case)
    if walltime is not None and output is None:
        raise InputError("run: a walltime needs an output directory, for the checkpoints")
    from .jobs import verification  # these start MPI and PETSc
    from .jobs.plan import Options
    from .jobs.run import solve_pairs
    from .parallel.failure import all_or_abort
    from .parallel.messages import unlimited
    from .parallel.stack import MPI
    from .results.store import DirectoryStore, MemoryStore

    comm = MPI.COMM_WORLD if comm is None else comm
    options = Options(groups, ranks_per_station, memory, clock=Clock(walltime))
    with all_or_abort(comm):
        store = (
            MemoryStore()
            if output is None
            else DirectoryStore(Path(output), case, overwrite=overwrite)
        )
        if verify:
            verification.refuse_without_room(case, comm, options)
        solve_pairs(case, comm, store, options)
        if verify:
            verification.verify(case, comm, store, options)
        return store.results(unlimited(comm)) if output is None else load(output)
