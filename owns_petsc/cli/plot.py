"""Draw the results of a run as PNG files."""

import argparse
from pathlib import Path

from ..files.comparison import matching
from ..files.growth import MEASURES
from ..files.results import DERIVED, load
from ..problem.errors import InputError, check_choice
from ..problem.fields import VARIABLES


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("directory", type=Path, metavar="DIR", help="the output directory of a run")
    add("--variable", default="p", metavar="NAME", help=", ".join(VARIABLES + DERIVED))
    add("--column", type=int, default=0, metavar="K", help="which forcing or mode, from 0")
    add("--measure", default="peak", choices=MEASURES, help="of the amplitude in the growth curves")
    add("--reference", type=Path, metavar="DIR", help="draw the error PSD against this run too")
    add("--output", type=Path, metavar="DIR", help="where the pictures go (default: DIR)")


def execute(options: argparse.Namespace) -> None:
    from .charts import draw_errors, draw_gains, draw_growth, draw_parameters
    from .pictures import PANELS, draw_error_psd, draw_fields, draw_psd

    check_choice("--variable", options.variable, (*VARIABLES, *DERIVED))
    results = load(options.directory, partial=True)
    if not 0 <= options.column < results[0].columns:
        raise InputError(f"--column is {options.column}; it must be 0 to {results[0].columns - 1}")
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
