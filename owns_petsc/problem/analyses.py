"""The questions that a case can ask."""

from collections.abc import Sequence
from dataclasses import dataclass

from .ensemble import Ensemble
from .errors import InputError, check_choice, check_count, check_finite, check_type
from .fields import Forcing, Profile


@dataclass(frozen=True)
class Eigenmode:
    """A local wave as the inlet: the one whose `alpha` is nearest to `guess`.

    Without a guess it is the most amplified wave that travels into the domain. It is scaled so
    that its pressure is 1 where that is largest.
    """

    guess: complex | None = None

    def __post_init__(self) -> None:
        if self.guess is not None:
            check_finite("Eigenmode: guess", self.guess)


@dataclass(frozen=True)
class Response:
    """The response to a forcing, to a wave at the inlet, or to both.

    A sequence of forcings is solved together, each with the same inlet. The inlet is at the first
    station, or at the last if `direction` is "upstream". "both" is the sum of the two marches.
    """

    forcing: Forcing | Sequence[Forcing] | None = None
    inlet: Eigenmode | Profile | None = None
    direction: str = "downstream"

    def __post_init__(self) -> None:
        check_choice("Response: direction", self.direction, ("downstream", "upstream", "both"))
        if self.forcing is not None and not isinstance(self.forcing, Sequence):
            check_type("Response: forcing", self.forcing, Forcing)
        for forcing in self.forcings:
            check_type("Response: each forcing", forcing, Forcing)
        if self.inlet is not None:
            check_type("Response: inlet", self.inlet, Eigenmode, Profile)
        elif not self.forcings:
            raise InputError("Response: there is nothing to respond to; give a forcing or an inlet")

    @property
    def forcings(self) -> Sequence[Forcing]:
        if isinstance(self.forcing, Ensemble):
            return self.forcing
        if self.forcing is None:
            return ()
        return (self.forcing,) if isinstance(self.forcing, Forcing) else tuple(self.forcing)


@dataclass(frozen=True)
class Spectrum:
    """The `count` eigenvalues `alpha` closest to `near`, of the locally parallel flow at `x`."""

    x: float
    near: complex
    count: int = 10

    def __post_init__(self) -> None:
        check_finite("Spectrum: x", self.x, real=True)
        check_finite("Spectrum: near", self.near)
        check_count("Spectrum: count", self.count)
