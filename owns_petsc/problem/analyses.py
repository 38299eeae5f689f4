"""The questions that a case can ask."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

from ..core.errors import (
    InputError,
    check_above,
    check_choice,
    check_count,
    check_finite,
    check_type,
)
from ..core.fields import VARIABLES, Field, check_field
from .disturbances import Forcing, Profile, Weights
from .ensemble import Ensemble

DIRECTIONS = ("downstream", "upstream", "both")


@dataclass(frozen=True)
class Eigenmode:
    """A local wave as the inlet: the one whose `alpha` is nearest to `guess`.

    Without a guess it is the most amplified wave that travels into the domain. If none grows, it is
    the least damped discrete wave of the shear layer. The run says which it took, and warns if it
    is in doubt. The wave is scaled so that its pressure is 1 where that is largest.
    """

    guess: complex | None = None

    def __post_init__(self) -> None:
        if self.guess is not None:
            check_finite("Eigenmode: guess", self.guess)


@dataclass(frozen=True)
class KnownEigenmodes(Eigenmode):
    """With a guess for each of a case's pairs, so that another grid takes the same waves."""

    guesses: tuple[complex, ...] = ()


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
        check_choice("Response: direction", self.direction, DIRECTIONS)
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
    """The `count` eigenvalues `alpha` closest to `near`, of the locally parallel flow at `x`.

    The result's `downstream` says which way each wave travels, and its `resolved` whether a second
    grid has the same wave within 1%.
    """

    x: float
    near: complex
    count: int = 10

    def __post_init__(self) -> None:
        check_finite("Spectrum: x", self.x, real=True)
        check_finite("Spectrum: near", self.near)
        check_count("Spectrum: count", self.count)


@dataclass(frozen=True)
class Resolvent:
    """The `modes` forcings of unit norm whose responses have the largest norms.

    The forcing is multiplied by the field `input`, and the response by `output`; only the named
    variables take part. `norm` is "chu", "kinetic" or `Weights`. The iteration stops when every
    residual is below `tolerance`. `cache` is the GB of factors that a rank may keep between sweeps.
    """

    modes: int = 3
    input: Field | None = None
    output: Field | None = None
    norm: str | Weights = "chu"
    _: KW_ONLY
    input_variables: str | Sequence[str] | None = None
    output_variables: str | Sequence[str] | None = None
    direction: str = "downstream"
    tolerance: float = 1e-5
    most_sweeps: int = field(default=100, compare=False)
    cache: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        check_count("Resolvent: modes", self.modes)
        check_count("Resolvent: most_sweeps", self.most_sweeps)
        check_above("Resolvent: tolerance", self.tolerance)
        check_choice("Resolvent: direction", self.direction, DIRECTIONS)
        if not isinstance(self.norm, Weights):
            check_choice("Resolvent: norm", self.norm, ("chu", "kinetic"))
        if self.cache not in (None, 0):
            check_above("Resolvent: cache", self.cache)
        for side in "input", "output":
            if (mask := getattr(self, side)) is not None:
                check_field(f"Resolvent: {side}", mask, real=True)
            if (names := getattr(self, f"{side}_variables")) is not None:
                names = tuple(names) if isinstance(names, (list, tuple, set)) else (names,)
                for name in names or [""]:
                    check_choice(f"Resolvent: {side}_variables", name, VARIABLES)
                object.__setattr__(self, f"{side}_variables", tuple(sorted(names)))


def is_forced(analysis: Response | Spectrum | Resolvent) -> bool:
    return isinstance(analysis, Resolvent) or len(getattr(analysis, "forcings", ())) > 0
