"""What a file's arrays mean: conservative variables, masks, and names that give those away."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np

from ..core.errors import InputError
from .dataset import Dataset, bare
from .layout import whole

MOMENTUM = re.compile(r"momentum|^(rho|ro|dens\w*)[_*. -]?[uvw]|^[xyz]?[_-]?mom", re.IGNORECASE)
MASK = re.compile(
    r"(is|vtk)?_?valid\w*|\w*mask\w*|(vector_?)?status|chc|flags?|i?blank\w*|typevector"
)
MOST_VALUES = 2**24  # of an array that is searched for a mask


class Derived:
    """An array that is computed from others of its shape, slice by slice."""

    def __init__(self, function: Callable[..., np.ndarray], *arrays: Any) -> None:
        if len({tuple(array.shape) for array in arrays}) > 1:
            shapes = ", ".join(str(tuple(array.shape)) for array in arrays)
            raise InputError(f"arrays that belong together have the shapes {shapes}")
        self._function, self._arrays, self.shape = function, arrays, arrays[0].shape

    def __getitem__(self, index: Any) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self._function(*(np.asarray(array[index]) for array in self._arrays))


def primitive(
    dataset: Dataset, names: dict[str, Any], momentum: Any, energy: Any, gamma: float
) -> tuple[Dataset, dict[str, Any]]:
    """The dataset with velocities and a pressure, and the names with theirs."""
    if not isinstance(momentum, (tuple, list)) or not 1 <= len(momentum) <= 3:
        raise InputError("momentum must be the names of its components, as in ('rhoU', 'rhoV')")
    if both := names.keys() & {"u", "v", "w", *(["pressure"] * (energy is not None))}:
        raise InputError(f"give {min(both)}= or the conservative variables, not both")
    density = names.get("density") or dataset.find("density") or dataset.find("rho")
    if density is None:
        raise InputError("a momentum needs the density too; give density=")
    rho = dataset.arrays[dataset.spelling(density, "density")]
    parts = [dataset.arrays[dataset.spelling(name, "momentum")] for name in momentum]
    found = {role: Derived(np.divide, part, rho) for role, part in zip("uvw", parts, strict=False)}
    if energy is not None:
        found["pressure"] = Derived(
            lambda e, rho, *m: (gamma - 1) * (e - sum(part**2 for part in m) / (2 * rho)),
            dataset.arrays[dataset.spelling(energy, "energy")],
            rho,
            *parts,
        )
    labels = {role: f"{role} of the conservative variables" for role in found}
    arrays = {**dataset.arrays, **{labels[role]: array for role, array in found.items()}}
    return replace(dataset, arrays=arrays), names | labels | {"density": density}


def refuse_momentum(dataset: Dataset, names: Mapping[str, Any]) -> None:
    for role in "uvw":
        if role in names and MOMENTUM.search(name := dataset.spelling(names[role], role)):
            raise InputError(
                f"{name!r} is a momentum, and is given as the velocity {role}; give "
                f"momentum=({name!r}, ...) with density=, and it is divided by the density"
            )


class _Columns(Mapping[str, np.ndarray]):
    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset

    def __getitem__(self, name: str) -> np.ndarray:
        return whole(self._dataset.arrays[self._dataset.spelling(name, "valid")])

    def __iter__(self) -> Iterator[str]:
        return iter(self._dataset.arrays)

    def __len__(self) -> int:
        return len(self._dataset.arrays)


def valid_points(dataset: Dataset, valid: Any) -> np.ndarray:
    """True where the named column is above 0, or where the function of the columns says so."""
    columns = _Columns(dataset)
    try:
        found = np.asarray(valid(columns) if callable(valid) else columns[valid] > 0)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"valid raised {type(error).__name__}: {error}") from error
    if not found.any():
        raise InputError("valid is true at no point")
    return found.astype(bool)


def mask_keyword(dataset: Dataset, velocity: str) -> str | None:
    """What `valid=` should be, if a column marks some of the velocity's points as rejected."""
    shape = tuple(dataset.arrays[velocity].shape)
    for name, array in dataset.arrays.items() if prod(shape) <= MOST_VALUES else ():
        if not MASK.fullmatch(bare(name.rpartition("/")[2])) or tuple(array.shape) != shape:
            continue
        try:
            marks, u = whole(array), whole(dataset.arrays[velocity])
        except InputError:
            continue
        if (positive := marks > 0).all() or not positive.any():
            continue
        # Rejected vectors are mostly stored as zeros. Failing that, they are the fewer.
        empty = [np.mean(~(np.abs(u[side]) > 0)) for side in (positive, ~positive)]
        good = empty[0] < empty[1] if abs(empty[0] - empty[1]) > 0.5 else positive.mean() > 0.5
        good |= "valid" in name.lower() and "invalid" not in name.lower()
        return repr(name) if good else f"lambda columns: columns[{name!r}] <= 0"
    return None
