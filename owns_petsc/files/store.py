"""Where the results of a run go. Only the first rank of a group saves."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..problem.case import Case
from ..problem.errors import InputError, SolverError
from .casefile import Origin
from .identity import same_sums, settings_digest
from .results import Result, file_name, read_result, result_files
from .writer import Header, Stream, as_result, gather_arrays, write_result


class Store:
    """The base of all stores. One rank of the run opens and closes it."""

    origin = Origin()

    def finished(self, sums: Sequence[np.ndarray]) -> set[int]:
        """The pairs there already, given the `field_sums` of each. Refuses another case."""
        return set()

    def open(self) -> None:
        """Get ready to save, once the case has been checked."""

    def save(self, index: int, header: Header, stream: Stream) -> None:
        raise NotImplementedError

    def close(self) -> None:
        """Every pair has been saved, or has failed."""


class MemoryStore(Store):
    def __init__(self) -> None:
        self._saved: dict[int, Any] = {}

    def save(self, index: int, header: Header, stream: Stream) -> None:
        self._saved[index] = header, gather_arrays(header, stream)

    def results(self, comm: Any) -> list[Result]:
        """Every group's results, on every rank. Collective."""
        parts = [self._saved] if comm.size == 1 else comm.allgather(self._saved)
        saved = {index: item for part in parts for index, item in part.items()}
        return [as_result(*saved[index]) for index in sorted(saved)]


class DirectoryStore(Store):
    """One HDF5 file for each pair."""

    def __init__(
        self, directory: Path, case: Case, origin: Origin | None = None, overwrite: bool = False
    ) -> None:
        self.directory, self.origin = directory, origin or Origin()
        self._case, self._overwrite = case, overwrite
        self._replaced = directory / "replaced"

    def finished(self, sums: Sequence[np.ndarray]) -> set[int]:
        files = {} if self._overwrite else result_files(self.directory)
        settings, source = settings_digest(self._case), self.origin.digest
        for index, path in files.items():
            try:
                stored = read_result(path).case
            except InputError as error:
                raise InputError(f"{error}; remove it, or add --overwrite") from error
            if stored["settings_digest"] != settings or stored["index"] != index:
                self._refuse("its grid, frequencies, method or other settings differ")
            if not same_sums(stored["field_sums"], sums[index]):
                self._refuse("the values of its fields differ")
            if stored["source"] and self.origin.source and stored["source_digest"] != source:
                self._refuse("the case file has changed")
        return set(files)

    def _refuse(self, difference: str) -> None:
        raise InputError(
            f"{self.directory} holds the results of a different case ({difference}); "
            "choose another --output, or add --overwrite to replace them"
        )

    def open(self) -> None:
        try:
            self.directory.mkdir(parents=True, exist_ok=True)
            probe = self.directory / ".probe"
            probe.write_bytes(b"\0")
            probe.unlink()
            # Set aside, not deleted: they come back if this run should save nothing.
            for path in result_files(self.directory).values() if self._overwrite else ():
                self._replaced.mkdir(exist_ok=True)
                path.replace(self._replaced / path.name)
        except OSError as error:
            raise InputError(
                f"the output directory {self.directory} cannot be written: {error.strerror}"
            ) from error

    def save(self, index: int, header: Header, stream: Stream) -> None:
        path = self.directory / file_name(index)
        try:
            write_result(path, header, stream)
        except (OSError, RuntimeError) as error:
            raise SolverError(f"{path} could not be written: {error}") from error

    def close(self) -> None:
        if self._overwrite and self._replaced.is_dir():
            saved = result_files(self.directory)
            for path in result_files(self._replaced).values():
                path.unlink() if saved else path.replace(self.directory / path.name)
            with suppress(OSError):
                self._replaced.rmdir()
