"""The ways of treating the streamwise direction."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .errors import InputError, check_above, check_choice, check_count, check_finite


@dataclass(frozen=True, kw_only=True)
class Method:
    """The base of all methods. `refine` is the number of equal steps between two stations."""

    name: ClassVar[str]
    refine: int | None = None
    solver: str = "mumps"

    def __post_init__(self) -> None:
        if self.refine is not None:
            check_count(f"{type(self).__name__}: refine", self.refine)
        check_choice(f"{type(self).__name__}: solver", self.solver, ("mumps", "banded"))


@dataclass(frozen=True, kw_only=True)
class Global(Method):
    """The linearised equations on the whole domain at once, by one sparse factorisation."""

    name: ClassVar[str] = "global"


@dataclass(frozen=True, kw_only=True)
class OneWay(Method):
    """The base of the one-way marches.

    The recursion parameters, and their number `order`, are chosen so that the projection meets
    `tolerance`. `beta_plus` (near the downstream eigenvalues `alpha`) and `beta_minus` (near the
    upstream ones) replace that choice at every station. `integrator` is "radau" or "bdf2".
    """

    order: int | None = None
    tolerance: float = 1e-3
    beta_plus: Sequence[complex] | None = None
    beta_minus: Sequence[complex] | None = None
    integrator: str = "radau"

    def __post_init__(self) -> None:
        super().__post_init__()
        kind = type(self).__name__
        if self.order is not None:
            check_count(f"{kind}: order", self.order)
        check_above(f"{kind}: tolerance", self.tolerance)
        if self.tolerance >= 1:
            raise InputError(f"{kind}: tolerance is {self.tolerance:g}; it must be below 1")
        check_choice(f"{kind}: integrator", self.integrator, ("radau", "bdf2"))
        if self.beta_plus is not None or self.beta_minus is not None:
            self._check_parameters(kind)

    def _check_parameters(self, kind: str) -> None:
        plus, minus = (np.asarray(beta, object) for beta in (self.beta_plus, self.beta_minus))
        if plus.ndim != 1 or plus.shape != minus.shape or not plus.size:
            raise InputError(f"{kind}: beta_plus and beta_minus must be sequences of one length")
        for beta in (*plus, *minus):
            check_finite(f"{kind}: a recursion parameter", beta)
        if set(plus) & set(minus):
            raise InputError(f"{kind}: beta_plus and beta_minus share a value; they must not")
        if self.order not in (None, len(plus)):
            raise InputError(
                f"{kind}: order is {self.order}, but {len(plus)} pairs of parameters are given"
            )
        object.__setattr__(self, "beta_plus", tuple(map(complex, plus)))
        object.__setattr__(self, "beta_minus", tuple(map(complex, minus)))


@dataclass(frozen=True, kw_only=True)
class OWNSP(OneWay):
    """The one-way march, with the projection by the coupled recursion. See `OneWay`."""

    name: ClassVar[str] = "owns-p"


@dataclass(frozen=True, kw_only=True)
class OWNSR(OneWay):
    """The one-way march, with the projection as a sum of shifted solves. See `OneWay`.

    `order` is the number of poles. Of explicit parameters, the last `beta_plus` is left out.
    """

    name: ClassVar[str] = "owns-r"


METHODS: dict[str, type[Method]] = {method.name: method for method in (OWNSP, OWNSR, Global)}
