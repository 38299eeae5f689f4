"""Text as people save it: encodings, and ways of writing numbers."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from ...core.errors import InputError
from ..dataset import refuse_large

LIMIT = 64  # megabytes
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u201c": '"', "\u201d": '"'}
) | dict.fromkeys([0xFEFF, 0x200B, 0x1A])
_NUMBER = re.compile(r"([+-]?(?:\d[\d.,]*|[.,]\d+))(?:[eEdD]([+-]?\d+)|([+-]\d{3}))?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_SPECIAL = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)


def read_lines(path: Path) -> list[str]:
    """Numbers are ASCII in every code page, so a wrong guess at one could only garble a name."""
    refuse_large(path, "text", LIMIT)
    raw = path.read_bytes()
    encoding = next((name for mark, name in MARKS.items() if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and raw[:400].count(0) > len(raw[:400]) / 3:
        encoding = "utf-16-le" if raw[1:400:2].count(0) > raw[:400:2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeError:
        text = raw.decode("cp1252", "replace")
    if "\0" in text:
        raise InputError(
            "it is not text, nor a whole file of a format that is read; if it is cut short or of "
            "another format, write it again as HDF5, VTK, CGNS or Tecplot"
        )
    return re.split(r"\r*\n|\r", unicodedata.normalize("NFKC", text).translate(_PLAIN))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _SPECIAL.fullmatch(cell))


def decimal_mark(cells: Iterable[tuple[int, str]], usual: str = "") -> str:
    """The mark of a file, from its cells and their line numbers. `usual` settles a doubt."""
    sure: dict[str, tuple[int, str]] = {}
    doubtful: dict[str, tuple[int, str]] = {}
    for line, cell in cells:
        if (last := max(cell.rfind("."), cell.rfind(","))) >= 0 and cell[last] not in sure:
            if not is_number(cell):
                continue
            may_group = _GROUPED.fullmatch(cell) and not ("." in cell and "," in cell)
            (doubtful if may_group else sure).setdefault(cell[last], (line, cell))
    if len(sure) == 2:
        raise InputError(
            "line {} has {} and line {} has {}; use one decimal mark".format(*sure["."], *sure[","])
        )
    if sure or "," not in doubtful:
        return next(iter(sure), ".")
    if not usual or "." in doubtful:
        raise InputError(
            "line {} has {}, whose comma may mark decimals or thousands; "
            "write decimal points, and no thousands".format(*doubtful[","])
        )
    return usual


def number(cell: str, mark: str, line: int) -> float:
    """`1.5D+03` and `1.5+103` are Fortran's. An empty cell is not a number."""
    if not cell or _SPECIAL.fullmatch(cell):
        return float(cell or "nan")
    if found := _NUMBER.fullmatch(cell):
        digits, other = found[1], ",."[mark == ","]
        if (grouped := _GROUPED.fullmatch(digits)) and grouped[1] == other:
            digits = digits.replace(other, "")
        if other not in digits and digits.count(mark) < 2:
            return float(f"{digits.replace(mark, '.')}e{found[2] or found[3] or 0}")
    raise InputError(f"line {line} has {cell!r} where a number must be")


def spaced_out(line: str) -> str:
    """Fortran lets a minus sign part two numbers, as in `1.0D+00-2.0D+00`."""
    return re.sub(r"([eEdD][+-]\d\d)-(?=[\d.])", r"\1 -", line)
