"""What to tell the user when the two-way march has not met its tolerance."""

import numpy as np

from ...problem.methods import TwoWay
from ..base import Task
from ..resolution import fastest_stream

OBSTACLES = {
    "stalled": "refining along x does not reduce it",
    "finest": "the elements there are the finest that are allowed",
    "memory": "finer elements would not fit in memory",
}


def doubts(task: Task, estimate: float, place: float | None, obstacle: str) -> list[str]:
    """The warnings for an error that arises mostly at `place`, and the reason why it stays."""
    method, case = task.case.method, task.case
    assert isinstance(method, TwoWay)
    if place is None:
        return [
            f"with order={method.order}, the error along x is roughly {estimate:.1%}, above the "
            f"tolerance of {method.tolerance:.2g}; raise order or refine, or leave order out"
        ]
    excess = fastest_stream(case)[1] - 1
    sonic = case.domain.x[1:][(excess[:-1] > 0) & (excess[1:] <= 0)]
    if obstacle == "memory":
        remedy = "give it more ranks"
    elif (np.abs(sonic - place) < 0.2 * np.ptp(case.domain.x)).any() and (
        not case.gas.streamwise_diffusion
    ):
        remedy = (
            "sound that runs upstream piles up at the sonic point in ever shorter waves, and only "
            "Gas(streamwise_diffusion=True) lets the answer converge"
        )
    elif method.refine and obstacle == "finest":
        remedy = "raise refine, or leave it out"
    else:
        remedy = "look there for a jump or a kink in the mean or the forcing, or add stations"
    return [
        f"the error along x has not converged: it is estimated at {estimate:.1%}, above the "
        f"tolerance of {method.tolerance:.2g}. It arises mostly near x = {place:.4g}, and "
        f"{OBSTACLES[obstacle]}; {remedy}"
    ]
