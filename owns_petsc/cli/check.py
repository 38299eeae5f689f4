"""Validate a case without solving it; report its resolution, memory, time and rank layout."""

import argparse
import time
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..parallel.startup import start
from ..problem.case import Case
from ..problem.errors import check_count
from ..problem.methods import Global
from .cases import add_case_options, add_layout_options, chosen_case, describe_case, layout_options
from .launcher import cores

if TYPE_CHECKING:
    from ..analyses.plan import Plan


def configure(parser: argparse.ArgumentParser) -> None:
    add_case_options(parser)
    add_layout_options(parser)
    add = parser.add_argument
    add("--ranks", type=int, metavar="N", help="plan for this many ranks (default: the cores here)")
    add("--plot", type=Path, metavar="PNG", help="draw the mean, its data and its derivatives")
    add("--analyse", action="store_true", help="have MUMPS analyse the global matrix as well")


def execute(options: argparse.Namespace) -> None:
    start(options.petsc)
    from ..analyses.plan import costliest_section, make_plan, refuse_if_too_large
    from ..analyses.sweep import field_sums_of_pairs
    from ..parallel.failure import all_or_abort, on_first, together
    from ..parallel.memory import GB, memory_of_this_node
    from ..parallel.stack import MPI
    from ..solvers.global_lns import analyse_global

    comm, chosen = MPI.COMM_WORLD, layout_options(options)
    ranks = options.ranks if options.ranks is not None else comm.size if comm.size > 1 else cores()
    check_count("--ranks", ranks)
    with all_or_abort(comm):
        with together(comm):
            case, _ = chosen_case(options)
        field_sums_of_pairs(case, comm)

        def report() -> None:
            memory = (
                chosen.memory * GB if chosen.memory else memory_of_this_node() / min(ranks, cores())
            )
            plan = make_plan(case, ranks, len(case.pairs), memory, chosen)
            print(describe_case(options, case))
            _report(case, plan)
            if options.plot:
                from .mean_picture import draw_mean

                print(f"picture       {draw_mean(case, options.plot)}")
            if not options.analyse:
                refuse_if_too_large(case, plan, len(case.pairs))

        on_first(comm, report)
        if options.analyse:
            unknowns, memory, operations = analyse_global(costliest_section(case), comm)
            if comm.rank == 0:
                print(
                    f"global solve  {unknowns:,} unknowns; MUMPS estimates {memory / GB:.3g} GB "
                    f"and {operations:.2g} operations"
                )


def _report(case: Case, plan: "Plan") -> None:
    from ..analyses.review import mean_warnings, review
    from ..parallel.memory import GB
    from .progress import duration

    found = review(case, max(abs(omega) for omega, _ in case.pairs))
    seconds = plan.seconds(len(case.pairs), _multiplication_rate(), isinstance(case.method, Global))
    lines = {
        "along x": f"{found.stations_a_wavelength:.1f} stations a wavelength",
        "across": f"{found.points_a_wavelength:.1f} points a wavelength of sound",
        "shear layer": f"{found.points_a_layer:.1f} points thick at x = {found.thinnest_at:.4g}",
        "layout": str(plan.layout),
        "memory": f"about {plan.needed / GB:.2g} of {plan.allowed / GB:.3g} GB a rank (a model)",
        "time": f"about {duration(1 + seconds)} (a model)",
    }
    if np.isinf(found.points_a_layer):
        lines["shear layer"] = "none"
    if len(case.domain.x) == 1:
        del lines["along x"]
    for name, line in lines.items():
        print(f"{name:<14}{line}")
    for warning in mean_warnings(case) + found.warnings:
        print(f"warning: {warning}")


def _multiplication_rate() -> float:
    """Real operations a second that one core reaches on complex matrices."""
    from threadpoolctl import threadpool_limits

    matrix, times = np.full((300, 300), 1 + 1j), []
    with threadpool_limits(1):
        for _ in range(5):
            began = time.perf_counter()
            matrix @ matrix
            times.append(time.perf_counter() - began)
    return 8 * len(matrix) ** 3 / min(times)
