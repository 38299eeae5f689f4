"""The compressible equations of Towne et al. (2022), section 3, for every geometry."""

from typing import Any, NamedTuple

from ..problem.fields import is_zero
from ..problem.flow import Gas
from .linearised import Linearised
from .mean import MeanField, MeanSample

Coefficients = dict[tuple[int, int, str], Any]  # (equation, variable, derivative) -> values


class Metric(NamedTuple):
    """How the geometry enters. `y` is the radius and `z` the arc length in a round domain."""

    curvature: Any  # 1 / r, or 0
    spanwise: Any  # the factor that replaces d/dz (i beta or i m / r), or None if z has a grid


class Variable(NamedTuple):
    """A flow variable with its derivatives."""

    value: Linearised
    dx: Linearised
    dy: Linearised
    dz: Linearised
    laplacian: Linearised


def coefficients(mean: MeanSample, gas: Gas, metric: Metric) -> Coefficients:
    """The terms of `A` (derivative "x") and `B` (the rest) in `dq/dt + A dq/dx + B q = f`."""
    variables = [_variable(index, field, metric) for index, field in enumerate(mean.variables)]
    return {
        (equation, variable, derivative): coefficient
        for equation, residual in enumerate(_residuals(variables, mean, gas, metric))
        for (variable, derivative), coefficient in residual.terms.items()
    }


def time_derivative(flow: MeanSample, gas: Gas, metric: Metric) -> list[Any]:
    """`dq/dt` of the nonlinear equations."""
    variables = [
        Variable(*map(_mean_only, _variable(index, field, metric)))
        for index, field in enumerate(flow.variables)
    ]
    return [-residual.mean for residual in _residuals(variables, flow, gas, metric)]


def _residuals(
    variables: list[Variable], mean: MeanSample, gas: Gas, metric: Metric
) -> tuple[Linearised, ...]:
    """All terms but the time derivatives of

        D volume / Dt - volume div u = 0
        D u / Dt + volume grad p = volume div(mu grad u)
        D p / Dt + gamma p div u = gamma / Pr (volume div(mu grad p) + p div(mu grad volume))

    where `mu = 1 / Re + eddy viscosity`. Streamwise diffusion of the disturbance is neglected.
    """
    volume, u, v, w, p = variables
    mu, k = mean.viscosity, metric.curvature

    def convect(f: Variable) -> Linearised:
        return u.value * f.dx + v.value * f.dy + w.value * f.dz

    def diffuse(f: Variable) -> Linearised:
        return f.laplacian * mu.value + f.dy * mu.dy + f.dz * mu.dz + _mean_only(f.dx) * mu.dx

    dilatation = u.dx + v.dy + v.value * k + w.dz
    friction_v = diffuse(v) - (v.value * k + w.dz * 2) * k * mu.value
    friction_w = diffuse(w) - (w.value * k - v.dz * 2) * k * mu.value
    conduction = (volume.value * diffuse(p) + p.value * diffuse(volume)) * (gas.gamma / gas.prandtl)
    return (
        convect(volume) - volume.value * dilatation,
        convect(u) + volume.value * (p.dx - diffuse(u)),
        convect(v) - w.value * k * w.value + volume.value * (p.dy - friction_v),
        convect(w) + v.value * k * w.value + volume.value * (p.dz - friction_w),
        convect(p) + p.value * dilatation * gas.gamma - conduction,
    )


def _variable(index: int, mean: MeanField, metric: Metric) -> Variable:
    value, dx, dy, dyy = (
        Linearised(part, {(index, derivative): 1})
        for part, derivative in ((mean.value, ""), (mean.dx, "x"), (mean.dy, "y"), (mean.dyy, "yy"))
    )
    if metric.spanwise is None:
        dz, dzz = Linearised(mean.dz, {(index, "z"): 1}), Linearised(mean.dzz, {(index, "zz"): 1})
    else:
        dz = Linearised(0, {} if is_zero(metric.spanwise) else {(index, ""): metric.spanwise})
        dzz = dz * metric.spanwise
    return Variable(value, dx, dy, dz, dyy + dy * metric.curvature + dzz + mean.dxx)


def _mean_only(quantity: Linearised) -> Linearised:
    return Linearised(quantity.mean)
