"""What `run` prints at its end."""

from collections.abc import Iterable, Iterator, Sequence
from math import isnan
from typing import TYPE_CHECKING

from ..post.transition import envelope, is_transition_study, reached
from ..post.units import frequency_label, pair_title, plate_of
from ..problem.analyses import Resolvent, Spectrum
from ..problem.case import Case
from ..problem.methods import PSE, OneWay
from ..results.result import Result

if TYPE_CHECKING:
    from ..results.writer import Header


def solved_lines(headers: "Iterable[Header]", warned: Iterable[str]) -> Iterator[str]:
    """Each warning is given once, and none that was `warned` of at the start."""
    said = set(warned)
    for header in headers:
        records = header.records
        facts = [f"{records['timings']['total']:.1f} s"]
        if "alpha" in header.arrays:
            facts.append(f"nearest alpha {header.arrays['alpha'][0]:.6g}")
            marks = records["diagnostics"]["resolved"]
            facts.append(f"{sum(marks)} of {len(marks)} resolved by the grid")
        if "gains" in header.arrays:
            gains, residuals = header.arrays["gains"], header.arrays["residuals"]
            facts += [
                f"gain {g:.5g} (residual {r:.0e})" for g, r in zip(gains, residuals, strict=True)
            ]
        facts += [f"{k} {v}" for k, v in records["settings"].items() if k in ("order", "refine")]
        errors = [v.max() for k, v in records["diagnostics"].items() if k.endswith("stream_error")]
        if errors:
            facts.append(f"estimated projection error {max(errors):.1e}")
        if (estimate := records["diagnostics"].get("error_streamwise")) is not None:
            facts.append(f"estimated error along x {estimate:.1e}")
        yield f"solved {records['case']['label']}: {', '.join(facts)}"
        for warning in records["diagnostics"]["warnings"]:
            if warning not in said:
                yield f"  warning: {warning}"
            said.add(warning)


def transition_lines(
    results: Sequence[Result], variable: str, measure: str, n: float
) -> Iterator[str]:
    """Where the envelope of a study of transition reaches `n`."""
    if not is_transition_study(results):
        return
    found, plate = envelope(results, variable, measure), plate_of(results[0])
    if isnan(x := reached(found, n)):
        yield f"N = {n:g} is not reached; the envelope of {variable} rises to {max(found.N):.3g}"
        return
    where = f" (R = {plate.R(x):.4g}, Re_x = {plate.R(x) ** 2:.3g})" if plate else ""
    pair = tuple(values[found.x >= x][0] for values in (found.omega, found.wavenumber))
    wave = next(r for r in results if (r.omega, r.wavenumber) == pair)
    label = frequency_label(wave) if wave.omega else pair_title(wave)
    yield f"N = {n:g} is reached at x = {x:.5g}{where}, by the wave of {label}"


def coverage_line(case: Case) -> str:
    """What the error that a run prints by itself covers, and what it does not."""
    stations = ", the stations that hold the forcing," * isinstance(case.analysis, Resolvent)
    if isinstance(case.analysis, Spectrum) or isinstance(case.method, PSE):
        return "errors: none was estimated; --verify measures them"
    if isinstance(case.method, OneWay):
        covered = "the projection alone"
        others = f"the waves that a one-way march drops, the steps in x{stations or ','} or"
    else:
        covered, others = "the steps in x and the ends", f"{stations[2:-1]} or" * bool(stations)
    return (
        f"errors: the estimate covers {covered}. It does not cover "
        f"{f'{others} the transverse grid'.strip()}; --verify measures the whole error"
    )


def verified_lines(results: Iterable[Result]) -> Iterator[str]:
    for result in results:
        plain = f"omega {result.omega:.4g}, wavenumber {result.wavenumber:g}"
        yield f"verified {result.case.get('label', plain)}:"
        yield from (f"  {line}" for line in result.diagnostics["verification"])
