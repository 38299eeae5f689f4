"""Which reader a file needs. Its first bytes say, whatever its name."""

import csv
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from zipfile import BadZipFile

from ...problem.errors import InputError
from .arrays import read_matlab, read_numpy
from .columns import read_columns
from .dataset import Dataset
from .hdf5 import read_hdf5
from .tecplot import is_tecplot, read_tecplot
from .text import read_lines
from .vtk import read_vtk

READERS: dict[bytes, Callable[[Path], Dataset]] = {
    b"MATLAB 7.3": partial(read_hdf5, matlab=True),
    b"MATLAB 5.0": read_matlab,
    b"\x89HDF": partial(read_hdf5, matlab=False),
    b"\x93NUMPY": partial(read_numpy, zipped=False),
    b"PK\x03\x04": partial(read_numpy, zipped=True),
    b"# vtk": partial(read_vtk, xml=False),
    b"<?xml": partial(read_vtk, xml=True),
    b"<VTKFile": partial(read_vtk, xml=True),
}
ADVICE = {
    b"#!TDV": "it is Tecplot's binary form; have Tecplot write it as ASCII",
    b"\x1f\x8b": "it is compressed; unpack it with gunzip",
    b"version https://git-lfs": "it is a Git LFS pointer; fetch the file with git lfs pull",
    b"<!DOCTYPE": "it is a web page; download the raw file",
}


def read_dataset(path: str | os.PathLike[str]) -> Dataset:
    path = Path(path).expanduser()
    try:
        with open(path, "rb") as file:
            start = file.read(600)
        for mark, advice in ADVICE.items():
            if start.lstrip().startswith(mark):
                raise InputError(advice)
        for part in start, start[512:516]:  # HDF5 may follow a block of the user's own
            for mark, reader in READERS.items():
                if part.startswith(mark):
                    return reader(path)
        lines = read_lines(path)
        return (read_tecplot if is_tecplot(lines) else read_columns)(path, lines)
    except InputError:
        raise
    except (OSError, ValueError, TypeError, EOFError, BadZipFile, zlib.error, csv.Error) as error:
        raise InputError(f"it cannot be read: {getattr(error, 'strerror', 0) or error}") from error


@contextmanager
def about(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before the message of any bad input."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
