"""Solve a case, and store one HDF5 file for each frequency and wavenumber.

The same command again goes on where the last one stopped. SIGTERM, SIGUSR1 and --walltime
checkpoint and exit with status 75. Options with one dash, such as -log_view or
-recursion_mat_mumps_icntl_7 2, go to PETSc.
"""

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..files.results import Result, read_result, result_files
from ..files.tables import write_gains
from ..parallel.clock import Clock, seconds_of
from ..parallel.startup import start
from ..problem.analyses import Resolvent
from .cases import add_case_options, add_layout_options, chosen_case, describe_case, layout_options

if TYPE_CHECKING:
    from ..files.writer import Header


def configure(parser: argparse.ArgumentParser) -> None:
    add_case_options(parser)
    add_layout_options(parser)
    add = parser.add_argument
    add("--output", type=Path, metavar="DIR", help="default: results/<case name>")
    add("--overwrite", action="store_true", help="replace the results that are there")
    add("--walltime", metavar="TIME", help="stop within this time: 3600, 90m, 2h or 02:00:00")
    add("--checkpoint-every", metavar="TIME", help="default: 10 s, rising to 10 min; inf for never")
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
    from ..analyses.sweep import sweep
    from ..files.store import DirectoryStore
    from ..parallel.failure import all_or_abort, together
    from ..parallel.memory import release_freed_memory
    from ..parallel.stack import MPI
    from .progress import Reporter

    comm = MPI.COMM_WORLD
    directory = options.output or Path("results") / options.case.stem
    with all_or_abort(comm):
        with together(comm):
            case, origin = chosen_case(options)
        progress = Reporter(leads=comm.rank == 0)
        if comm.rank == 0:
            progress.note(describe_case(options, case))
        store = DirectoryStore(directory, case, origin, options.overwrite)
        chosen = replace(layout_options(options), progress=progress, clock=clock)
        headers = sweep(case, comm, store, chosen)
    if comm.rank == 0:
        release_freed_memory()  # or Matplotlib would add to the peak
        _summarise(headers)
        if isinstance(case.analysis, Resolvent):
            print(f"gains: {write_gains(_stored(directory), directory / 'gains.csv')}")
        for path in () if options.no_plot else _draw(directory):
            print(f"picture: {path}")
        print(f"results: {directory} ({time.perf_counter() - began:.1f} s)", flush=True)


def _summarise(headers: "dict[int, Header]") -> None:
    said: set[str] = set()
    for header in headers.values():
        records, pair = header.records, header.attributes
        facts = [f"{records['timings']['total']:.1f} s"]
        if "alpha" in header.arrays:
            facts.append(f"nearest alpha {header.arrays['alpha'][0]:.6g}")
        if "gains" in header.arrays:
            gains, residuals = header.arrays["gains"], header.arrays["residuals"]
            facts += [
                f"gain {g:.5g} (residual {r:.0e})" for g, r in zip(gains, residuals, strict=True)
            ]
        facts += [f"{k} {v}" for k, v in records["settings"].items() if k in ("order", "refine")]
        errors = [v.max() for k, v in records["diagnostics"].items() if k.endswith("stream_error")]
        if errors:
            facts.append(f"estimated projection error {max(errors):.1e}")
        if (estimate := records["diagnostics"].get("error_streamwise")) is not None:
            facts.append(f"estimated error along x {estimate:.1e}")
        print(
            f"solved omega {pair['omega']:.4g}, wavenumber "
            f"{pair['wavenumber']:g}: {', '.join(facts)}"
        )
        for warning in records["diagnostics"]["warnings"]:
            if warning not in said:
                print(f"  warning: {warning}")
            said.add(warning)


def _stored(directory: Path) -> list[Result]:
    return [read_result(path) for path in result_files(directory).values()]


def _draw(directory: Path) -> Iterator[Path]:
    from .charts import draw_gains
    from .pictures import PANELS, draw_fields

    results = _stored(directory)
    yield draw_fields(results[:PANELS], "p", directory / "pressure.png")
    if results[0].gains is not None:
        yield draw_gains(results, directory / "gains.png")
