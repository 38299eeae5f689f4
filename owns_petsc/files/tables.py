"""Tables for spreadsheets."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .results import Result
from .writer import whole_or_nothing


def write_table(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> Path:
    with (
        whole_or_nothing(path) as scratch,
        open(scratch, "w", newline="", encoding="utf-8") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)
    return path


def write_gains(results: Sequence[Result], path: Path) -> Path:
    """One row for each frequency and wavenumber."""
    modes = range(1, results[0].columns + 1)
    header = [
        "omega",
        "wavenumber",
        *(f"{name}_{i}" for name in ("gain", "residual") for i in modes),
    ]
    rows = ([r.omega, r.wavenumber, *np.ravel([r.gains, r.residuals]).tolist()] for r in results)
    return write_table(path, header, rows)
