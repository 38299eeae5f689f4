"""The pictures that are not of fields. Import this only to draw."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from ..results.pieces import PHASES
from ..results.result import Result
from .growth import amplitude, growth_rate, n_factor
from .pictures import pair_title, save


def draw_errors(results: Sequence[Result], path: Path) -> Path:
    """The projection's estimated error along x."""
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for result in results:
        for way, style in ("downstream", "-"), ("upstream", "--"):
            if (errors := result.diagnostics.get(f"{way}_error")) is not None:
                errors = np.where(errors > 0, errors, np.nan)
                axes.plot(
                    result.diagnostics["projection_x"],
                    errors,
                    style,
                    label=f"{pair_title(result)}, {way}",
                )
    axes.set(xlabel="x", ylabel="estimated error of the projection", yscale="log")
    axes.grid(alpha=0.3)
    if len(axes.lines) <= 8:
        axes.legend()
    return save(figure, path)


def draw_scaling(
    header: Sequence[str], table: Sequence[Sequence[float]], weak: bool, path: Path, model: str = ""
) -> Path:
    """The speed-up against the ranks, and where the time goes. A `model` describes itself."""
    columns = dict(zip(header, np.transpose(table), strict=True))
    ranks = columns["ranks"]
    figure = Figure(figsize=(10, 4), layout="constrained")
    speed, split = figure.subplots(1, 2)
    speed.loglog(ranks, ranks / ranks[0], "k:", label="ideal")
    speed.loglog(ranks, columns["speed-up"], "o-", label="model" if model else "measured")
    figure.suptitle(model, fontsize="medium")
    speed.minorticks_off()
    speed.set(xlabel="ranks", ylabel="scaled speed-up" if weak else "speed-up")
    speed.set_xticks(ranks, [f"{count:g}" for count in ranks])
    speed.set_yticks(ranks / ranks[0], [f"{ratio:g}" for ratio in ranks / ranks[0]])
    speed.legend()
    bottom = np.zeros(len(ranks))
    for phase in PHASES:
        split.bar([f"{count:g}" for count in ranks], columns[phase], bottom=bottom, label=phase)
        bottom += columns[phase]
    split.set(xlabel="ranks", ylabel="seconds on a rank")
    split.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return save(figure, path)


def draw_parameters(results: Sequence[Result], path: Path) -> Path:
    """The surveyed spectra of the march's first stretch, and the recursion parameters for them."""
    figure = Figure(figsize=(8, 4.5 * len(results)), layout="constrained")
    for result, axes in zip(
        results, figure.subplots(len(results), squeeze=False)[:, 0], strict=True
    ):
        for key, style, name in (
            ("survey_downstream", "C0.", "downstream waves"),
            ("survey_upstream", "C3.", "upstream waves"),
            ("beta_plus", "ko", "β+"),
            ("beta_minus", "ks", "β-"),
        ):
            alpha, hollow = result.diagnostics[key], key.startswith("beta")
            axes.plot(alpha.real, alpha.imag, style, label=name, mfc="none" if hollow else None)
        for scale in axes.set_xscale, axes.set_yscale:
            scale("symlog", linthresh=10 ** np.ceil(np.log10(abs(result.omega))))
        x = result.diagnostics["survey_x"][:2]
        axes.set(
            xlabel="Re α",
            ylabel="Im α",
            title=f"{pair_title(result)}, x = {x[0]:.3g} to {x[-1]:.3g}",
        )
        axes.grid(alpha=0.3)
        axes.legend()
    return save(figure, path)


def draw_gains(results: Sequence[Result], path: Path) -> Path:
    """The gains against frequency, or against wavenumber if there is one frequency."""
    along, fixed = "omega", "wavenumber"
    if len({result.omega for result in results}) == 1 < len(results):
        along, fixed = fixed, along
    symbols = {"omega": "ω", "wavenumber": "m" if results[0].geometry == "Axisymmetric" else "β"}
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    for colour, value in enumerate(sorted({getattr(result, fixed) for result in results})):
        rows = sorted(
            (getattr(r, along), *np.asarray(r.gains)) for r in results if getattr(r, fixed) == value
        )
        at, leading, *others = np.transpose(rows)
        axes.semilogy(at, leading, f"C{colour % 10}o-", label=f"{symbols[fixed]} = {value:g}")
        for gains in others:
            axes.semilogy(at, gains, f"C{colour % 10}.--", linewidth=0.8)
    axes.set(xlabel=symbols[along], ylabel="gain", title="leading (solid) and further gains")
    axes.grid(alpha=0.3, which="both")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1.5, 0.5)))
    axes.legend()
    return save(figure, path)


def draw_growth(
    results: Sequence[Result], variable: str, measure: str, column: int, path: Path
) -> Path:
    """The amplitude, the growth rate and the N-factor along x."""
    figure = Figure(figsize=(8, 7.5), layout="constrained")
    rows = figure.subplots(3, sharex=True)
    curves = {
        f"{measure} |{variable}|": amplitude,
        "growth rate": growth_rate,
        "N-factor": n_factor,
    }
    for axes, (name, curve) in zip(rows, curves.items(), strict=True):
        for result in results:
            axes.plot(result.x, curve(result, variable, measure)[column], label=pair_title(result))
        axes.set_ylabel(name)
        axes.grid(alpha=0.3)
    if any(np.any(line.get_ydata()) for line in rows[0].lines):
        rows[0].set_yscale("log")
    rows[-1].set_xlabel("x")
    if len(results) <= 8:
        rows[0].legend()
    return save(figure, path)
