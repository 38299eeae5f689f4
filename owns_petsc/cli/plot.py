"""Draw the results of a run as PNG files."""

import argparse
from pathlib import Path

from ..files.results import load
from ..problem.errors import InputError, check_choice
from ..problem.fields import VARIABLES


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("directory", type=Path, metavar="DIR", help="the output directory of a run")
    add("--variable", default="p", metavar="NAME", help=f"one of {', '.join(VARIABLES)}")
    add("--column", type=int, default=0, metavar="K", help="which forcing or mode, from 0")
    add("--output", type=Path, metavar="DIR", help="where the pictures go (default: DIR)")


def execute(options: argparse.Namespace) -> None:
    from .pictures import PANELS, draw_errors, draw_fields

    check_choice("--variable", options.variable, VARIABLES)
    results = load(options.directory, partial=True)
    if not 0 <= options.column < results[0].columns:
        raise InputError(f"--column is {options.column}; it must be 0 to {results[0].columns - 1}")
    folder = options.output or (options.directory if options.directory.is_dir() else Path())
    stem = "pressure" if options.variable == "p" else options.variable
    stem += f"_column{options.column}" if options.column else ""
    for page, first in enumerate(range(0, len(results), PANELS)):
        path = folder / f"{stem}{f'_{page + 1}' if page else ''}.png"
        print(draw_fields(results[first : first + PANELS], options.variable, path, options.column))
    if "projection_x" in results[0].diagnostics:
        print(draw_errors(results, folder / "projection_error.png"))
