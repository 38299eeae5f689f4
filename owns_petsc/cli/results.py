"""The options that choose results, shared by `plot` and `export`."""

import argparse
from pathlib import Path

from ..core.fields import VARIABLES
from ..post.growth import MEASURES
from ..results.result import DERIVED


def add_result_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("directory", type=Path, metavar="DIR", help="the output directory of a run")
    add("--variable", default="p", metavar="NAME", help=", ".join(VARIABLES + DERIVED))
    add("--measure", default="peak", choices=MEASURES, help="of the amplitude in the growth curves")
    add("--far-field", type=float, metavar="DISTANCE", help="also the sound at this distance")
