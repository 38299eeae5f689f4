"""The checked values of a case's mean flow."""

import numpy as np

from ..core.errors import InputError
from ..core.fields import Field, evaluate, refuse_where
from .case import Case
from .flow import SIGN_RULES, breaks_sign_rule


def mean_values(case: Case, name: str, coordinates: dict[str, np.ndarray]) -> np.ndarray:
    """The checked values of the mean field `name`."""
    what = f"mean flow: {name}"
    values = evaluate(what, mean_field(case, name), coordinates)
    if np.iscomplexobj(values):
        raise InputError(f"{what} returned complex values; it must be real")
    if name == "eddy_viscosity":  # a spline through data that fall to zero undershoots a little
        values = np.where(values < -0.01 * np.abs(values).max(initial=0), values, values.clip(0))
    refuse_where(
        breaks_sign_rule(name, values), what, values, coordinates, SIGN_RULES.get(name, "")
    )
    return values


def mean_on_grid(case: Case, x: np.ndarray, *names: str) -> list[np.ndarray]:
    """The named mean fields at the stations `x` and the user's transverse points."""
    grid = case.domain.grid(x)
    return [mean_values(case, name, grid) for name in names]


def diffusivity(case: Case, x: np.ndarray) -> np.ndarray:
    """The larger of those of momentum and of heat, at the stations `x` and the user's points."""
    gas = case.gas
    density, pressure, eddy = mean_on_grid(case, x, "density", "pressure", "eddy_viscosity")
    temperature = gas.gamma * pressure / density
    law = 1 if gas.viscosity is None else gas.viscosity.derivatives(temperature)[0]
    return (law / gas.reynolds + eddy) / density * max(4 / 3, 1 / gas.prandtl)


def mean_field(case: Case, name: str) -> Field:
    field = getattr(case.mean, name)
    return 1 / case.gas.gamma if field is None else field
