"""Exact forced solutions, from the nonlinear equations in Cartesian coordinates.

Nothing here uses the package's operators. A flow is a function of (x, y, z) that returns the
array (volume, u, v, w, p), and every derivative is a fine finite difference.
"""

import numpy as np

import owns_petsc as owns

NAMES = ("volume", "u", "v", "w", "p")
STEP = 2e-3


def jet_of(function, point):
    """The value, and the first and second derivatives along each axis."""
    value, slopes, bends = function(*point), [], []
    for axis in range(3):
        far_left, left, right, far_right = (
            function(*(c + shift * STEP * (i == axis) for i, c in enumerate(point)))
            for shift in (-2, -1, 1, 2)
        )
        slopes.append((8 * (right - left) - far_right + far_left) / (12 * STEP))
        bends.append((16 * (right + left) - far_right - far_left - 30 * value) / (12 * STEP**2))
    return [np.asarray(part) for part in (value, slopes, bends)]


def residual(flow, diffusing, viscosity, gas):
    """N(q) in dq/dt + N(q) = 0. `diffusing` is the flow as far as diffusion is concerned."""
    q, gradient, _ = flow
    diffusion = sum(
        viscosity[0] * diffusing[2][axis] + viscosity[1][axis] * diffusing[1][axis]
        for axis in range(3)
    )
    volume, pressure = q[0], q[4]
    dilatation = sum(gradient[axis][1 + axis] for axis in range(3))
    result = sum(q[1 + axis] * gradient[axis] for axis in range(3))
    result[0] -= volume * dilatation
    for axis in range(3):
        result[1 + axis] += volume * (gradient[axis][4] - diffusion[1 + axis])
    conduction = gas.gamma / gas.prandtl * (volume * diffusion[4] + pressure * diffusion[0])
    result[4] += gas.gamma * pressure * dilatation - conduction
    return result


def forcing_for(wave, mean, gas, omega, eddy=lambda x, y, z: 0):
    """The `Forcing` whose response is `wave`. A domain without z is the plane z = 0."""
    last = {}

    def linear(point):
        base, change = jet_of(mean, point), jet_of(wave, point)
        viscosity = jet_of(lambda *at: 1 / gas.reynolds + eddy(*at), point)
        across = [part.copy() for part in change]
        if not gas.streamwise_diffusion:
            across[1][0] = across[2][0] = 0

        def disturbed(size):
            flows = ([b + size * c for b, c in zip(base, d, strict=True)] for d in (change, across))
            return residual(*flows, viscosity, gas)

        return (disturbed(1e-3) - disturbed(-1e-3)) / 2e-3 - 1j * omega * change[0]

    def everything(x, y, z):
        key = x.tobytes(), y.tobytes(), z.tobytes()
        if key not in last:
            last.clear()
            last[key] = linear((x, y, z))
        return last[key]

    def component(index):
        return lambda x, y, z=0: everything(x, y, z + 0 * x)[index]

    return owns.Forcing(**{name: component(index) for index, name in enumerate(NAMES)})


def mean_flow(mean, eddy=None):
    def component(index, power=1):
        return lambda x, y, z=0: mean(x, y, z + 0 * x)[index] ** power

    return owns.MeanFlow(
        *(component(index) for index in (1, 2, 3)),
        density=component(0, -1),
        pressure=component(4),
        eddy_viscosity=0 if eddy is None else lambda x, y, z=0: eddy(x, y, z),
    )


def on_grid(wave, result):
    """The wave at the points of a result, variable first."""
    grid = np.meshgrid(*result.axes, indexing="ij")
    return wave(*grid, *[0 * grid[0]] * (3 - len(grid)))


def hot_shear_layer(spreading=0.0):
    def mean(x, y, z):
        step = (1 + np.tanh(y / (0.6 + spreading * x))) / 2
        bump = spreading * np.exp(-(y**2)) * np.cos(x / 2)
        return np.array([1 + 0.8 * step, 0.1 + 0.5 * step, bump, 0.2 * step, 1 / 1.4 + bump / 2])

    return mean


def planar_wave(wavenumber):
    def wave(x, y, z):
        packet = np.exp(-(x**2) - y**2 + 1j * (1.5 * x + wavenumber * z))
        return (
            np.array([0.5 + 0 * x, 1j * y + 0.3, x - 0.4j, 0.7 * y - 0.2, 1 + 0.3 * x * y]) * packet
        )

    return wave


def hot_jet(spreading=0.0, swirl=0.0):
    def mean(x, y, z):
        core = np.exp(-(y**2 + z**2) / (0.8 + spreading * x) ** 2)
        v, w = (spreading * y - swirl * z) * core, (spreading * z + swirl * y) * core
        return np.array([1 + 0.5 * core, 0.7 * core, v, w, 1 / 1.4 - swirl**2 * core])

    return mean


def round_wave(m):
    """A smooth packet that goes as exp(i m theta), in Cartesian components."""

    def wave(x, y, z):
        def turn(power):
            return (y + 1j * np.sign(power) * z) ** abs(power)

        plus, minus = 0.6 * turn(m + 1), (0.4j + 0.3 * x) * turn(m - 1)
        parts = 0.5 * turn(m), (1j + x) * turn(m), (plus + minus) / 2, (plus - minus) / 2j, turn(m)
        return np.array(parts) * np.exp(-(x**2) - y**2 - z**2 + 1.5j * x)

    return wave
