"""Reading a binary file in order, with every count checked before memory is taken."""

from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ..dataset import refuse_large

LIMIT = 1000  # MB


class Cursor:
    """`order` is that of the bytes, "<" or ">"."""

    def __init__(self, path: Path, kind: str, order: str = "<") -> None:
        refuse_large(path, kind, LIMIT)
        self.data, self.at, self.kind, self.order = path.read_bytes(), 0, kind, order

    def array(self, code: str, count: int) -> np.ndarray:
        item = np.dtype(self.order + code)
        if not 0 <= count * item.itemsize <= len(self.data) - self.at:
            raise self.damaged(
                f"it claims {count:,} values at byte {self.at:,}, and ends before them"
            )
        values = np.frombuffer(self.data, item, count, self.at)
        self.at += values.nbytes
        return values

    def integer(self) -> int:
        return int(self.array("i4", 1)[0])

    def integers(self, count: int) -> list[int]:
        return self.array("i4", count).tolist()

    def reals(self, size: int, count: int) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return self.array(f"f{size}", count).astype(float)

    def damaged(self, cause: str) -> InputError:
        return InputError(f"it is {self.kind}, but {cause}; copy it or write it again")
