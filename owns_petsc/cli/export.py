"""Write the results of a run for ParaView (.vts), MATLAB (.mat) and spreadsheets (.csv)."""

import argparse
from pathlib import Path

from ..files.flat import labels, write_csv, write_growth, write_mat
from ..files.paraview import write_vts
from ..files.results import file_name
from ..files.tables import write_table
from ..problem.errors import InputError, check_choice, check_count
from .results import add_result_options, chosen_results

FORMATS = ("vtk", "mat", "csv")


def configure(parser: argparse.ArgumentParser) -> None:
    add_result_options(parser)
    add = parser.add_argument
    add("--format", default=",".join(FORMATS), metavar="vtk,mat,csv", help="default: all three")
    add("--column", type=int, metavar="K", help="only this forcing or mode, from 0")
    add(
        "--revolve",
        type=int,
        nargs="?",
        const=48,
        metavar="N",
        help="turn an axisymmetric result about its axis, in N steps (default 48)",
    )
    add("--output", type=Path, metavar="DIR", help="default: DIR/export")


def execute(options: argparse.Namespace) -> None:
    formats, results = options.format.lower().split(","), chosen_results(options)
    for name in formats:
        check_choice("--format", name, FORMATS)
    if options.revolve is not None:
        check_count("--revolve", options.revolve, 3)
        if results[0].geometry != "Axisymmetric":
            raise InputError(
                f"--revolve needs an axisymmetric result, not a {results[0].geometry} one"
            )
    folder = (
        options.output or (options.directory if options.directory.is_dir() else Path()) / "export"
    )
    index = []
    for result in results:
        pair = Path(file_name(result.case["index"])).stem
        if "mat" in formats:
            print(write_mat(result, folder / f"{pair}.mat"))
        for column in range(result.columns) if options.column is None else [options.column]:
            stem = f"{pair}_column{column}" if result.columns > 1 else pair
            index.append({"name": stem} | labels(result, column))
            if "vtk" in formats:
                print(write_vts(result, column, folder / f"{stem}.vts", options.revolve or 0))
            if "csv" in formats:
                print(write_csv(result, column, folder / f"{stem}.csv"))
            if "csv" in formats and len(result.x) > 2:
                curves = column, options.variable, options.measure
                print(write_growth(result, *curves, folder / f"{stem}_growth.csv"))
    rows = ([row.get(name, "") for name in index[0]] for row in index)
    print(write_table(folder / "index.csv", list(index[0]), rows))
