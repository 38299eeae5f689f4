"""Solve a case, and store one HDF5 file for each frequency and wavenumber.

The same command again goes on where the last one stopped. SIGTERM, SIGUSR1 and --walltime
checkpoint and exit with status 75. Options with one dash, such as -log_view or
-recursion_mat_mumps_icntl_7 2, go to PETSc.
"""

import argparse
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.errors import Stopped
from ..parallel.clock import Clock, seconds_of
from ..parallel.startup import start
from ..post.replay import RECORD
from ..post.tables import write_gains
from ..problem.analyses import Resolvent
from ..problem.case import Case
from ..results.result import Result, read_result, result_files
from .cases import add_case_options, add_layout_options, chosen_case, describe_case, layout_options
from .summary import coverage_line, solved_lines, verified_lines


def configure(parser: argparse.ArgumentParser) -> None:
    add_case_options(parser)
    add_layout_options(parser)
    add = parser.add_argument
    add("--output", type=Path, metavar="DIR", help="default: results/<case name>")
    add("--overwrite", action="store_true", help="replace the results that are there")
    add("--walltime", metavar="TIME", help="stop within this time: 3600, 90m, 2h or 02:00:00")
    add("--checkpoint-every", metavar="TIME", help="default: 10 s, rising to 10 min; inf for never")
    add("--stop-file", type=Path, metavar="FILE", help="make this file if the run stops unfinished")
    add("--verify", action="store_true", help="also measure the errors, by other solves")
    add("--record", action="store_true", help="note each rank's work, for `scale --replay`")
    add("--no-plot", action="store_true", help="do not draw the picture")


def execute(options: argparse.Namespace) -> None:
    times = options.walltime, options.checkpoint_every
    clock = Clock(*(None if text is None else seconds_of(text) for text in times))
    with clock.listening():
        _run(options, clock)


def _run(options: argparse.Namespace, clock: Clock) -> None:
    began = time.perf_counter()
    # PETSc then reports any option that nothing read, such as one with a misspelt prefix.
    start([*options.petsc, "-options_left"] if options.petsc else [])
    from ..jobs.run import solve_pairs
    from ..jobs.verification import refuse_without_room, verify
    from ..parallel.failure import all_or_abort, on_first, together
    from ..parallel.recording import recording
    from ..parallel.stack import MPI
    from ..results.store import DirectoryStore
    from .progress import Reporter

    comm = MPI.COMM_WORLD
    directory = options.output or Path("results") / options.case.stem
    with all_or_abort(comm), _noting_a_stop(options.stop_file, comm):
        with together(comm):
            case, origin = chosen_case(options)
        progress = Reporter(leads=comm.rank == 0)
        if comm.rank == 0:
            progress.note(describe_case(options, case))
        store = DirectoryStore(directory, case, origin, options.overwrite)
        chosen = replace(layout_options(options), progress=progress, clock=clock)
        if options.verify:
            refuse_without_room(case, comm, chosen)
        with recording(comm, directory / RECORD if options.record else None) as ranks:
            headers = solve_pairs(case, ranks, store, chosen)
        on_first(
            comm,
            lambda: _report(
                options, case, directory, solved_lines(headers.values(), progress.warned)
            ),
        )
        verified = verify(case, comm, store, chosen) if options.verify else []
    if comm.rank == 0:
        for line in verified_lines(verified):
            print(line)
        print(f"results: {directory} ({time.perf_counter() - began:.1f} s)", flush=True)


@contextmanager
def _noting_a_stop(path: Path | None, comm: Any) -> Iterator[None]:
    """A scheduler may kill the ranks when the first of them exits, and lose the status."""
    try:
        yield
    except Stopped:
        if path is not None:
            if comm.rank == 0:
                with suppress(OSError):
                    path.write_text("stopped\n")
            comm.Barrier()
        raise


def _report(options: argparse.Namespace, case: Case, directory: Path, lines: Iterable[str]) -> None:
    from ..parallel.memory import release_freed_memory

    release_freed_memory()  # or Matplotlib would add to the peak
    if solved := list(lines):
        print(*solved, sep="\n")
    if solved and not options.verify:
        print(coverage_line(case))
    if isinstance(case.analysis, Resolvent):
        print(f"gains: {write_gains(_stored(directory), directory / 'gains.csv')}")
    if not options.no_plot:
        from ..post.plotting import draw_overview

        for path in draw_overview(_stored(directory), directory):
            print(f"picture: {path}")


def _stored(directory: Path) -> list[Result]:
    return [read_result(path) for path in result_files(directory).values()]
