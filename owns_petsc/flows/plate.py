"""The compressible boundary layer of a flat plate, and its customary units."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import InputError, check_above, check_type
from ..core.scales import Scales
from ..problem.flow import Gas, MeanFlow
from ..problem.viscosity import PowerLaw

EDGE = 16.0  # of the solution, in the similarity variable weighted by the density


@dataclass(frozen=True)
class FlatPlate:
    """The similarity solution for a stream of `mach` along a plate whose leading edge is x = 0.

    The stream is the ambient state. The wall is adiabatic, or held at `wall_temperature` times the
    stream's. With `Gas(reynolds=R / mach)` the unit of length is `sqrt(nu x / U)` at x = R.
    """

    mach: float
    gas: Gas
    wall_temperature: float | None = None

    def __post_init__(self) -> None:
        check_above("FlatPlate: mach", self.mach)
        check_type("FlatPlate: gas", self.gas, Gas)
        check_above("FlatPlate: the gas's reynolds", self.gas.reynolds)
        if self.wall_temperature is not None:
            check_above("FlatPlate: wall_temperature", self.wall_temperature)

    @property
    def mean(self) -> MeanFlow:
        """For a `Planar` or a `Cartesian` domain whose wall is y = 0."""
        return MeanFlow(u=self.u, v=self.v, density=self.density)

    @property
    def scales(self) -> Scales:
        """For the case, so that logs and pictures give F and R."""
        return Scales(self.mach)

    def u(self, x: ArrayLike, y: ArrayLike, z: ArrayLike = 0) -> np.ndarray:
        return self.mach * self._read(0, x, y)

    def v(self, x: ArrayLike, y: ArrayLike, z: ArrayLike = 0) -> np.ndarray:
        return self.mach * self._read(1, x, y) / self.R(x)

    def density(self, x: ArrayLike, y: ArrayLike, z: ArrayLike = 0) -> np.ndarray:
        return 1 / self._read(2, x, y)

    def R(self, x: ArrayLike) -> Any:
        """The Reynolds number `sqrt(U x / nu)`."""
        return np.sqrt(self._unit_reynolds * np.asarray(x))

    def x(self, R: ArrayLike) -> Any:
        """Where the Reynolds number is `R`."""
        return np.asarray(R) ** 2 / self._unit_reynolds

    def length(self, x: ArrayLike) -> Any:
        """The Blasius length `sqrt(nu x / U)`."""
        return self.R(x) / self._unit_reynolds

    def displacement_thickness(self, x: ArrayLike) -> Any:
        return 2 * self._profiles[1][1](self._profiles[0]) * self.length(x)

    def omega(
        self, F: ArrayLike | None = None, *, strouhal: ArrayLike | None = None, length: float = 1
    ) -> Any:
        """The solver's frequency for `F = omega nu / U^2`, or for `strouhal = f length / U`."""
        if (F is None) == (strouhal is None):
            raise InputError("FlatPlate.omega takes either F or strouhal")
        if F is None:
            return 2 * np.pi * self.mach * np.asarray(strouhal) / length
        return np.asarray(F) * self.mach * self._unit_reynolds

    def F(self, omega: ArrayLike) -> Any:
        return np.asarray(omega) / self.omega(F=1)

    def strouhal(self, omega: ArrayLike, length: float = 1) -> Any:
        return np.asarray(omega) / self.omega(strouhal=1, length=length)

    @property
    def _unit_reynolds(self) -> float:
        return self.mach * self.gas.reynolds

    def _read(self, which: int, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        if np.min(x) <= 0 or np.min(y) < 0:
            raise InputError("the flat plate's layer lies at x above 0, and y of 0 or more")
        edge, splines = self._profiles
        return splines[which](np.minimum(y / self.length(x), edge))

    @cached_property
    def _profiles(self) -> tuple[float, list[Any]]:
        """The edge, and u, `v R` and the temperature as splines in `eta = y / length`.

        With `ds = density d eta` and `C = density viscosity`, the equations are
            f' = u,    (C u')' + f u' / 2 = 0,
            (C T' / Pr)' + f T' / 2 + (gamma - 1) M^2 C u'^2 = 0
        """
        from scipy.integrate import solve_bvp
        from scipy.interpolate import make_interp_spline

        gas, wall = self.gas, self.wall_temperature
        law, heating = gas.viscosity or PowerLaw(0), (gas.gamma - 1) * self.mach**2

        def slopes(s: np.ndarray, q: np.ndarray) -> np.ndarray:
            f, u, stress, t, flux, _ = q
            weight = np.abs(t) / law.derivatives(np.abs(t))[0]
            du, dt = weight * stress, gas.prandtl * weight * flux
            return np.array([u, du, -f * du / 2, dt, -f * dt / 2 - heating * stress * du, t])

        def ends(low: np.ndarray, high: np.ndarray) -> np.ndarray:
            thermal = low[4] if wall is None else low[3] - wall
            return np.array([low[0], low[1], low[5], thermal, high[1] - 1, high[3] - 1])

        s = np.linspace(0, EDGE / min(gas.prandtl, 1) ** 0.5, 801)
        u = np.tanh(s / 3)
        t = 1 + heating / 2 * u * (1 - u) + ((wall or 1 + heating / 2) - 1) * (1 - u)
        start = np.array([s * u, u, (1 - u**2) / 3, t, 0 * s, s])
        found = solve_bvp(slopes, ends, s, start, tol=1e-8, max_nodes=50000)
        if not found.success:
            raise InputError(f"FlatPlate: no similarity solution was found ({found.message})")
        f, u, _, t, _, eta = found.sol(s)
        u[0] = f[0] = eta[0] = 0
        return eta[-1], [make_interp_spline(eta, v, 5) for v in (u, (eta * u - t * f) / 2, t)]
