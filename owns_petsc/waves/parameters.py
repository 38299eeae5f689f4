"""Recursion parameters that separate the downstream from the upstream eigenvalues.

The projection's error is proportional to `max |F(downstream)| / min |F(upstream)|`, where
`F(alpha) = prod (alpha - beta_plus) / (alpha - beta_minus)` (the paper's section 2.5).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .survey import Survey

MOST_ORDER = 30


@dataclass(frozen=True, eq=False)
class Parameters:
    plus: np.ndarray
    minus: np.ndarray
    largest: float  # the weighted |F| of the downstream waves ...
    smallest: float  # ... and of the upstream ones

    @property
    def order(self) -> int:
        return len(self.plus)

    @property
    def ratio(self) -> float:
        return self.largest / self.smallest


class Targets:
    """The eigenvalues to separate, with the logarithm of each one's weight.

    Waves much shorter than the `dominant` wavenumber carry little of a solution, and need only be
    kept from growing. Beyond the grid's `finest` wavenumber they shrink onto single
    characteristics, which the recursion's end conditions separate by themselves.
    """

    def __init__(self, surveys: Sequence[Survey], dominant: float, finest: float) -> None:
        self.sides = [np.concatenate(side) for side in zip(*surveys, strict=True)]
        self.weights = [
            np.log(np.clip(KNEE * dominant / size, FLOOR, 1) * np.minimum(1, 2 * finest / size))
            for size in map(np.abs, self.sides)
        ]
        self._floor = 1e-9 * dominant

    def levels(self, plus: np.ndarray, minus: np.ndarray) -> list[np.ndarray]:
        """The weighted `log |F|` of the downstream waves, and `-log |F|` of the upstream ones."""
        return [
            weight + self.distance(alpha, near).sum(axis=1) - self.distance(alpha, far).sum(axis=1)
            for alpha, weight, near, far in zip(
                self.sides, self.weights, (plus, minus), (minus, plus), strict=True
            )
        ]

    def distance(self, alpha: np.ndarray, beta: np.ndarray) -> np.ndarray:
        return np.log(np.abs(alpha[:, None] - beta) + self._floor)

    def rate(self, plus: Sequence[complex], minus: Sequence[complex]) -> Parameters:
        """Given parameters, with how well they separate these eigenvalues."""
        betas = np.array(plus, complex), np.array(minus, complex)
        down, up = (level.max(initial=-100) for level in self.levels(*betas))
        return Parameters(*betas, np.exp(down), np.exp(-up))


KNEE, FLOOR = 3, 0.1


def choose_parameters(targets: Targets, tolerance: float, order: int | None = None) -> Parameters:
    """The fewest parameters that meet `tolerance`, or exactly `order` of them.

    Each new pair is put on the two worst eigenvalues (Sleeman and Colonius 2025).
    """
    plus, minus = np.zeros(0, complex), np.zeros(0, complex)
    levels = [w - 1e-3 * np.log(np.abs(a)) for a, w in zip(targets.sides, targets.weights)]
    while True:
        plus, minus = (
            np.append(beta, alpha[np.argmax(level)])
            for beta, alpha, level in zip((plus, minus), targets.sides, levels, strict=True)
        )
        found = targets.rate(plus, minus)
        if len(plus) == (order or MOST_ORDER) or (not order and found.ratio <= tolerance):
            return found
        levels = targets.levels(plus, minus)
