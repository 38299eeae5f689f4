"""Draw the results of a run as PNG files."""

import argparse
from pathlib import Path

from ..files.comparison import matching
from ..files.results import load
from .results import add_result_options, chosen_results


def configure(parser: argparse.ArgumentParser) -> None:
    add_result_options(parser)
    add = parser.add_argument
    add("--column", type=int, default=0, metavar="K", help="which forcing or mode, from 0")
    add("--reference", type=Path, metavar="DIR", help="draw the error PSD against this run too")
    add("--output", type=Path, metavar="DIR", help="where the pictures go (default: DIR)")


def execute(options: argparse.Namespace) -> None:
    from .charts import draw_errors, draw_gains, draw_growth, draw_parameters
    from .pictures import PANELS, draw_error_psd, draw_fields, draw_psd

    results = chosen_results(options)
    folder = options.output or (options.directory if options.directory.is_dir() else Path())
    name = "pressure" if options.variable == "p" else options.variable
    stem = f"{name}_column{options.column}" if options.column else name
    references = load(options.reference, partial=True) if options.reference else []
    for page, first in enumerate(range(0, len(results), PANELS)):
        some, end = results[first : first + PANELS], f"{f'_{page + 1}' if page else ''}.png"
        print(draw_fields(some, options.variable, folder / f"{stem}{end}", options.column))
        if results[0].analysis == "Response" and results[0].columns > 1:
            print(draw_psd(some, options.variable, folder / f"{name}_psd{end}"))
        if references:
            pairs = matching(some, references)
            print(draw_error_psd(pairs, options.variable, folder / f"{name}_error_psd{end}"))
    if len(results[0].x) > 2:
        curves = options.variable, options.measure, options.column
        print(draw_growth(results, *curves, folder / f"{stem}_growth.png"))
    if results[0].gains is not None:
        print(draw_gains(results, folder / "gains.png"))
    if "projection_x" in results[0].diagnostics:
        print(draw_errors(results, folder / "projection_error.png"))
    if "beta_plus" in results[0].diagnostics:
        print(draw_parameters(results[:PANELS], folder / "recursion_parameters.png"))
