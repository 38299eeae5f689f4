"""CSV, and columns of text."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError
from ..dataset import Dataset, named
from .text import decimal_mark, is_number, number, spaced_out

# A spreadsheet's error in the first column, such as #N/A or #DIV/0!, is no comment.
COMMENT = re.compile(r"\s*(?!#N/A|#[A-Z/0]+[!?])(#|%|!|//|```)+")
UNIT = re.compile(r"[(\[].*[)\]]|-|1|[mckµμ]?(m|s|g|Pa|K|m/s|g/m\^?3)|")
SPACED = re.compile(r"[+-]?[1-9]\d{0,2}([ ']\d{3})+([.,]\d*)?")  # thousands, as in 1 014,04
STATION = re.compile(
    r"\b(?<![/_])(x|station)(\s*[/_]\s*[a-z]\w*)?\s*[=:]\s*[+-]?[\d.]+(e[+-]?\d+)?", re.I
)
Row = tuple[int, list[str]]  # with its line's number


class Column:
    """It is turned into numbers only if it is used, so a column of labels does no harm."""

    def __init__(self, rows: Sequence[Row], index: int, mark: str) -> None:
        self._rows, self._index, self._mark, self.shape = rows, index, mark, (len(rows),)

    @cached_property
    def _values(self) -> np.ndarray:
        return np.array([number(row[self._index], self._mark, line) for line, row in self._rows])

    def __getitem__(self, index: Any) -> np.ndarray:
        return self._values[index]


def read_columns(path: Path, lines: list[str]) -> Dataset:
    body = [line for line in lines if not COMMENT.match(line) and line.strip(' \t,;|"')]
    delimiter = _delimiter(body[-50:])
    rows: list[Row] = []
    remarks: set[int] = set()
    for line, text in enumerate(lines, 1):
        if marked := COMMENT.match(text):
            remarks.add(line)
        cells = _split(text[marked.end() :] if marked else text, delimiter)
        if any(cells) and not text.lower().startswith("sep="):
            rows.append((line, cells))
    numeric = [row for row in rows if row[0] not in remarks and _is_data(row[1])]
    if not numeric:
        raise InputError("it holds no rows of numbers")
    width = Counter(len(cells) for _, cells in numeric).most_common(1)[0][0]
    first = next(line for line, cells in numeric if len(cells) == width)
    above = [row for row in rows if row[0] < first]
    names, header_line = _names(above, lines, remarks, width)
    data = []
    for line, cells in rows:
        repeat = any(cells == other for at, other in above if at <= header_line)
        if line in remarks or line <= (header_line or first - 1) or repeat:
            continue
        if STATION.search(lines[line - 1]) and not _is_data(cells):
            continue
        if line < first and not any(map(is_number, cells)):
            continue
        if any(cells[width:]) or len(cells) < width or not _is_data(cells):
            raise InputError(
                f"line {line} is {lines[line - 1].strip()[:60]!r}, where {width} columns of "
                "numbers must be; mend it, or put # before it"
            )
        data.append((line, cells))
    mark = decimal_mark(
        ((line, cell) for line, cells in data for cell in cells), "," * (delimiter == ";")
    )
    used = [i for i in range(width) if names[i] or any(cells[i] for _, cells in data)]
    arrays = named([names[i] for i in used], [Column(data, i, mark) for i in used])
    return Dataset(path, "columns of text", arrays, _zones([line for line, _ in data], lines))


def _zones(rows: list[int], lines: Sequence[str]) -> list[tuple[str, int]]:
    """Runs of rows under a line such as `# x = 2`, if each has one."""
    data = set(rows)
    marks = [
        (n, found[0])
        for n, text in enumerate(lines, 1)
        if n not in data and (found := STATION.search(text))
    ]
    if not marks or marks[0][0] > rows[0]:
        return []
    ends = np.searchsorted(rows, [*(n for n, _ in marks), len(lines) + 1])
    return [
        (title, int(count)) for (_, title), count in zip(marks, np.diff(ends), strict=True) if count
    ]


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        # A unit in brackets belongs to the name before it.
        line = spaced_out(line)
        cells = re.findall(r""""[^"]*"|'[^']*'|[^\s(\[]+\s?[(\[][^)\]]*[)\]](?!\S)|\S+""", line)
    else:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        cells = [re.sub("[ ']", "", c) if SPACED.fullmatch(c) else c for c in cells]
    return [cell.strip().strip("\"'").strip() for cell in cells]


def _is_data(cells: Sequence[str]) -> bool:
    count = sum(map(is_number, cells))
    return count >= 2 and 2 * count >= sum(map(bool, cells))


def _delimiter(lines: Sequence[str]) -> str:
    """That which makes the most of the lines into rows of numbers."""

    def score(delimiter: str) -> tuple[int, int]:
        rows = [row for line in lines if _is_data(row := _split(line, delimiter))]
        return len(rows), -sum(not is_number(cell) for row in rows for cell in row if cell)

    return max(";\t|, ", key=score)


def _names(
    above: Sequence[Row], lines: Sequence[str], remarks: set[int], width: int
) -> tuple[list[str], int]:
    """From the last line before the data that has a word for each column, and its number."""
    found = []
    for line, cells in above:
        if listed := re.match(r"\W*(variables|columns)\s*[=:](.*)", lines[line - 1], re.IGNORECASE):
            cells = _split(re.sub(r"[,;]|\band\b|\.$", " ", listed[2]), " ")
        if line in remarks and len(cells) != width:  # NumPy's header need not share the delimiter
            cells = _split(re.sub("[,;]", " ", COMMENT.sub("", lines[line - 1], 1)), " ")
        cells = cells + [""] * (width - len(cells)) * (len(cells) == width - 1 > 1)
        fits = len(cells) >= width and not any(cells[width:]) and sum(map(bool, cells)) > 1
        if fits and not any(map(is_number, cells[:2])) and not STATION.search(lines[line - 1]):
            found.append((line, cells[:width]))
    found = [row for row in found if row[0] not in remarks] or found
    if not found:
        return [""] * width, 0
    line, names = found[-1]
    if len(found) > 1 and all(map(UNIT.fullmatch, names)):
        units = (unit.strip("([]) ") for unit in names)
        names = [f"{n} ({u})" if u else n for n, u in zip(found[-2][1], units, strict=True)]
    return names, line
