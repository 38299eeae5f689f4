"""The complete nonlinear equations in conservation form, in Cartesian coordinates.

Nothing here uses the package. Fluxes are differenced numerically, so no product rule is shared.
"""

import numpy as np
from manufactured import NAMES

import owns_petsc as owns

STEP = 4e-3


def gradient(function, point):
    def at(axis, shift):
        return function(*(c + shift * STEP * (i == axis) for i, c in enumerate(point)))

    return np.array(
        [(8 * (at(i, 1) - at(i, -1)) - at(i, 2) + at(i, -2)) / (12 * STEP) for i in range(3)]
    )


def rates(flow, point, gas, law, eddy):
    """d/dt of (volume, u, v, w, p), from the fluxes of mass, momentum and total energy."""
    gamma, unit = gas.gamma, np.eye(3).reshape(3, 3, *[1] * np.ndim(point[0]))

    def fluxes(*at):
        volume, *velocity, p = flow(*at)
        velocity, slopes = np.array(velocity), gradient(lambda *a: flow(*a)[1:4], at)
        mu = law(gamma * p * volume) / gas.reynolds + eddy(*at)
        swelling = (gas.bulk_viscosity - 2 / 3) * np.trace(slopes)
        stress = mu * (slopes + slopes.swapaxes(0, 1) + swelling * unit) - p * unit
        heat = gradient(lambda *a: gamma * flow(*a)[0] * flow(*a)[4], at) * mu / gas.prandtl
        energy = p / (gamma - 1) + (velocity**2).sum(axis=0) / (2 * volume)
        momentum = velocity[:, None] * velocity / volume - stress
        power = energy * velocity - (stress * velocity).sum(axis=1) - heat / (gamma - 1)
        return np.concatenate([(velocity / volume)[:, None], momentum, power[:, None]], axis=1)

    mass, *momentum, energy = -np.trace(gradient(fluxes, point))
    volume, *velocity, _ = flow(*point)
    velocity, momentum = np.array(velocity), np.array(momentum)
    kinetic = (velocity * momentum).sum(axis=0) - (velocity**2).sum(axis=0) / 2 * mass
    return np.array(
        [
            -(volume**2) * mass,
            *(volume * (momentum - velocity * mass)),
            (gamma - 1) * (energy - kinetic),
        ]
    )


def linear_residual(wave, mean, point, gas, law, omega, eddy=lambda x, y, z: 0):
    """The forcing whose response is `wave`."""

    def disturbed(size):
        return rates(lambda *at: mean(*at) + size * wave(*at), point, gas, law, eddy)

    return (disturbed(-1e-4) - disturbed(1e-4)) / 2e-4 - 1j * omega * wave(*point)


def forcing_for(wave, mean, gas, law, omega, **more):
    known = {}

    def component(index):
        def field(x, y, z=0):
            if (key := (x.tobytes(), y.tobytes())) not in known:
                known.clear()
                known[key] = linear_residual(wave, mean, (x, y, z + 0 * x), gas, law, omega)
            return known[key][index]

        return field

    return owns.Forcing(**{name: component(i) for i, name in enumerate(NAMES)}, **more)


def sutherland(temperature):
    """At an ambient 200 K."""
    return temperature**1.5 * (200 + 110.4) / (200 * temperature + 110.4)
