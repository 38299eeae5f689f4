"""Where along x the spectrum is surveyed."""

import numpy as np

from ..operators.mean import mean_on_grid
from ..problem.case import Case

CHANGE = 0.15  # of the mean between two surveys, relative to its range
MOST_SURVEYS = 24


def survey_positions(case: Case) -> np.ndarray:
    """Positions from the first station to the last, close together where the mean changes fast.

    A mean that does not change gets one position.
    """
    x = np.linspace(case.domain.x[0], case.domain.x[-1], 65)
    change, last, fastest = np.zeros((len(x), 2)), None, 1e-3
    for i in range(len(x)):
        u, density, pressure = mean_on_grid(case, x[i : i + 1], "u", "density", "pressure")
        now = np.array([u, np.log(pressure / density) / 2]).reshape(2, -1)
        if last is not None:
            change[i] = np.abs(now - last).max(axis=1)
        last, fastest = now, max(fastest, np.abs(u).max())
    path = np.cumsum((change / [fastest, 1]).max(axis=1))
    if path[-1] < 1e-9:
        return x[:1]
    path += CHANGE * np.linspace(0, 1, len(x))
    count = min(int(path[-1] / CHANGE + 1.5), MOST_SURVEYS)
    return np.interp(np.linspace(0, path[-1], count), path, x)


def stretch_of(positions: np.ndarray, x: float) -> int:
    """The number of the stretch between two surveys in which `x` lies."""
    return int(np.searchsorted(positions[1:-1], x))
