"""The figures that `compare` prints."""

import numpy as np

from ..core.fields import VARIABLES
from ..results.result import Result
from .common_grid import on_common_grid
from .comparison import alignment, relative_error
from .statistics import error_psd, psd


def differences(result: Result, reference: Result) -> dict[str, float]:
    """The relative L2 difference of each variable; or each gain's, and the modes' alignments."""
    result, reference = on_common_grid(result, reference)
    if result.gains is not None and reference.gains is not None:
        figures = {"gain": np.abs(result.gains / reference.gains - 1)}
        figures |= {side: alignment(result, reference, side) for side in ("response", "forcing")}
        return {
            f"{name} {i + 1}": v for name, values in figures.items() for i, v in enumerate(values)
        }
    row = {name: relative_error(result, reference, name) for name in ("p", *VARIABLES[:-1])}
    if result.alpha is not None and reference.alpha is not None:
        row["alpha"] = float(np.abs(result.alpha / reference.alpha - 1).max())
    elif result.analysis == "Response" and result.columns > 1:
        row["error PSD"] = error_psd(result, reference).max() / (psd(reference).max() or np.nan)
    return row
