"""How a log names a flow and its pairs."""

import numpy as np

from ..core.scales import PlateScales, Scales, is_plate
from ..problem.boundaries import Wall
from ..problem.case import Case
from ..problem.mean import mean_on_grid


def pair_label(case: Case, index: int) -> str:
    omega, wavenumber = case.pairs[index]
    label = f"omega {omega:.4g}, wavenumber {wavenumber:g}"
    if case.scales is None:
        return label
    plate = _plate(case, case.scales)
    return label + (
        f", F {plate.F(omega):.4g}" if plate else f", St {case.scales.strouhal(omega):.4g}"
    )


def flow_line(case: Case) -> str:
    """The flow's own numbers, in which a slip of units shows at once."""
    x, omega = case.domain.x, np.unique([omega for omega, _ in case.pairs])[[0, -1]]
    u, density, pressure = mean_on_grid(case, x[:1], "u", "density", "pressure")
    if not (case.scales or u.any()):
        return f"at rest at the inlet; omega {_span(omega)}"
    scales = case.scales or Scales(float(np.abs(u).max()))
    mach = (np.abs(u) / np.sqrt(case.gas.gamma * pressure / density)).max()
    reynolds = case.gas.reynolds * scales.velocity * scales.length
    facts = [f"Mach {mach:.3g}", f"Re {reynolds:.5g}" if np.isfinite(reynolds) else "inviscid"]
    facts.append(f"St {_span(scales.strouhal(omega))}")
    if plate := _plate(case, scales):
        facts += [f"F {_span(plate.F(omega))}", f"R {_span(plate.R(x[[0, -1]]))}"]
    source = "the case's scales" if case.scales else "the inlet's peak speed"
    units = f"U = {scales.velocity:.4g}, L = {scales.length:g}"
    return f"{', '.join(facts)} (on {source}: {units})"


def _plate(case: Case, scales: Scales) -> PlateScales | None:
    x, across = case.domain.x, case.domain.directions[0]
    if not isinstance(across.lower, Wall):
        return None
    profile = mean_on_grid(case, x[:1], "u")[0].reshape(len(across.points), -1).mean(axis=1)
    plate = PlateScales(scales.velocity, case.gas.reynolds)
    return plate if is_plate(x, across.points, profile, case.gas.reynolds) else None


def _span(ends: np.ndarray) -> str:
    return " to ".join(dict.fromkeys(f"{value:.4g}" for value in ends))
