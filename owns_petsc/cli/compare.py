"""Print the relative L2 differences between two runs. The second is the reference."""

import argparse
from pathlib import Path

import numpy as np

from ..files.comparison import alignment, common_stations, matching, relative_error
from ..files.results import Result, load
from ..files.statistics import error_psd, psd
from ..problem.fields import VARIABLES


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("directory", type=Path, metavar="DIR")
    parser.add_argument("reference", type=Path, metavar="REFERENCE")


def execute(options: argparse.Namespace) -> None:
    results, references = (load(d, partial=True) for d in (options.directory, options.reference))
    pairs = matching(results, references)
    rows = [_differences(*pair) for pair in pairs]
    what = "gain error and mode alignment" if "gain 1" in rows[0] else "relative L2 difference"
    print(f"{what} of {options.directory} against {options.reference}")
    print(f"{'omega':>10}{'wavenumber':>12}" + "".join(f"{name:>11}" for name in rows[0]))
    for (result, _), row in zip(pairs, rows, strict=True):
        numbers = "".join(f"{value:11.3e}" for value in row.values())
        print(f"{result.omega:10.5g}{result.wavenumber:12.4g}{numbers}")
    if "error PSD" in rows[0]:
        print("error PSD: its peak, for the pressure, over the peak of the reference's PSD")
    if alone := len(results) + len(references) - 2 * len(pairs):
        print(f"{alone} more results are in only one of the runs")


def _differences(result: Result, reference: Result) -> dict[str, float]:
    common_stations(result, reference)
    if result.gains is not None and reference.gains is not None:
        figures = {"gain": np.abs(result.gains / reference.gains - 1)}
        figures |= {side: alignment(result, reference, side) for side in ("response", "forcing")}
        return {
            f"{name} {i + 1}": v for name, values in figures.items() for i, v in enumerate(values)
        }
    row = {name: relative_error(result, reference, name) for name in ("p", *VARIABLES[:-1])}
    if result.alpha is not None and reference.alpha is not None:
        row["alpha"] = float(np.abs(result.alpha / reference.alpha - 1).max())
    elif result.analysis == "Response" and result.columns > 1:
        row["error PSD"] = error_psd(result, reference).max() / (psd(reference).max() or np.nan)
    return row
