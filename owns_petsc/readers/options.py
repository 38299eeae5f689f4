"""The keywords that every `from_file` takes."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np

from ..core.errors import InputError, check_above, check_choice, check_finite, check_flag


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords that every `from_file` takes. `docs/data-files.md` explains them."""

    x: str | int | Sequence[float] | None = None
    y: str | int | None = None
    r: str | int | None = None
    z: str | int | None = None
    order: str | None = None
    zones: Sequence[str | int] = ()
    length: float = 1
    mach: float | None = None
    sound_speed: float | None = None
    ambient_density: float | None = None
    smooth: float = 0
    skip_missing: bool = False
    valid: str | int | Callable[[Mapping[str, np.ndarray]], np.ndarray] | None = None
    grid: str | os.PathLike[str] | None = None
    time: float | None = None

    def __post_init__(self) -> None:
        for name in "length", "mach", "sound_speed", "ambient_density":
            if getattr(self, name) is not None:
                check_above(name, getattr(self, name))
        if self.smooth != 0:
            check_above("smooth", self.smooth)
        if self.time is not None:
            check_finite("time", self.time, real=True)
        check_flag("skip_missing", self.skip_missing)
        for first, second in ("mach", "sound_speed"), ("y", "r"), ("r", "z"):
            if getattr(self, first) is not None and getattr(self, second) is not None:
                raise InputError(f"give {first}= or {second}=, not both")
        object.__setattr__(self, "zones", np.ravel(np.array(self.zones, object)).tolist())

    @property
    def speed(self) -> float:
        """The ambient speed of sound, in the file's units."""
        return self.sound_speed or 1 / (self.mach or 1)


Chosen = TypeVar("Chosen", bound=Options)


def split_keywords(
    keywords: Mapping[str, Any], roles: Sequence[str], kind: type[Chosen]
) -> tuple[dict[str, Any], Chosen]:
    """Those of `from_file` as the file's name for each of the `roles`, and as options."""
    for keyword in keywords:
        check_choice("from_file", keyword, (*roles, *(item.name for item in fields(kind))))
    names = {role: name for role in roles if (name := keywords.get(role)) is not None}
    return names, kind(**{key: value for key, value in keywords.items() if key not in roles})
