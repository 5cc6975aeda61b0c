"""The figures behind the results' `plot` methods."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, LogLocator, MaxNLocator
from scipy import special

from georel import checks
from georel.checks import Array
from georel.display.style import COLOURS, DASHES, MARKERS, as_text, styled_axes
from georel.fitting.bias import BiasStatistics
from georel.fitting.likelihood import FITTED_FAMILIES
from georel.fitting.resistance_factor import LoadTestCalibration
from georel.foundations.load_test import LoadTest
from georel.reliability.variables import RandomVariable


def _axes(ax: Axes | None) -> Any:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt  # without axes of the caller's, behave as any plotting call does

    return styled_axes(plt.figure(figsize=(6, 3.4), layout="constrained"))


def plot_fits(sample: Array, fits: Mapping[str, RandomVariable], kind: str, ax: Axes | None = None) -> Axes:
    """Draw a sample beside its fitted distributions."""
    checks.one_of("kind", kind, ("histogram", "pp", "qq", "paper"))
    axes: Axes = _axes(ax)
    x = np.sort(sample)
    share = (np.arange(len(x)) + 0.5) / len(x)
    grid = np.linspace(x[0] - 0.1 * np.ptp(x), x[-1] + 0.1 * np.ptp(x), 200)
    if kind == "histogram":
        axes.hist(x, bins="sturges", density=True, color="0.82", edgecolor="white", label="sample")
        axes.set(xlabel="Value", ylabel="Probability density", ymargin=0.6)  # room for the legend
    elif kind == "paper":
        axes.plot(x, special.ndtri(share), "o", color="0.35", markersize=3, label="sample")
        reach = special.ndtri(share[-1]) + 0.5
        axes.set(xlabel="Value", ylabel="Standard normal quantile", ylim=(-reach, reach))
    else:
        ends = (0, 1) if kind == "pp" else x[[0, -1]]
        axes.plot(ends, ends, "-", color="0.6", linewidth=1)
        what = "probability" if kind == "pp" else "quantile"
        axes.set(xlabel=f"Sample {what}", ylabel=f"Fitted {what}")
    for name, variable in fits.items():
        look = FITTED_FAMILIES.index(name)  # a family looks the same in every figure
        if kind in ("histogram", "paper"):
            curve = variable.pdf(grid) if kind == "histogram" else variable.to_normal(grid)
            axes.plot(grid, curve, color=COLOURS[look], linestyle=DASHES[look], label=name)
        else:
            points = (share, variable.cdf(x)) if kind == "pp" else (x, variable.ppf(share))
            axes.plot(*points, MARKERS[look], color=COLOURS[look], fillstyle="none", label=name)
    axes.legend()
    return axes


def plot_bias(statistics: BiasStatistics, kind: str, ax: Axes | None = None) -> Axes:
    """Draw the measured capacities, or their biases, against the predicted ones."""
    checks.one_of("kind", kind, ("measured", "bias"))
    axes: Axes = _axes(ax)
    ends = np.array([statistics.predicted.min(), statistics.predicted.max()])
    wide = ends[1] > 20 * ends[0]
    x, proof = statistics.predicted, statistics.not_failed
    y = statistics.measured if kind == "measured" else statistics.bias
    axes.plot(x[~proof], y[~proof], "o", color=COLOURS[0], alpha=0.7, label="failed" if proof.any() else None)
    if proof.any():
        axes.plot(x[proof], y[proof], "^", color=COLOURS[1], fillstyle="none", label="proof test: at least this")
    if kind == "measured":
        axes.plot(ends, ends, "--", color="0.3", label="measured = predicted")
        axes.set(ylabel="Measured", yscale="log" if wide else "linear")
    else:
        axes.axhline(statistics.mean, linestyle="--", color="0.3", label="mean bias")
        axes.set(ylabel="Bias λ = measured / predicted")
    axes.set(xlabel="Predicted", xscale="log" if wide else "linear")
    if wide:
        axes.xaxis.set_minor_formatter(LogFormatter(labelOnlyBase=True))
    axes.legend()
    return axes


def plot_calibration(result: LoadTestCalibration, kind: str, ax: Axes | None = None) -> Axes:
    """Draw the load tests behind a resistance factor, and the design line that it gives."""
    checks.one_of("kind", kind, ("measured", "bias", "paper"))
    if kind == "paper":
        return _plot_lognormal_paper(result, _axes(ax))
    axes = plot_bias(result.statistics, kind, ax)
    if np.ndim(result.predictive_phi) == 0:
        ends = np.array([result.statistics.predicted.min(), result.statistics.predicted.max()])
        factored = result.predictive_phi * (ends if kind == "measured" else np.ones(2))
        axes.plot(ends, factored, "-", color=COLOURS[2], label=f"design, predictive φ = {result.predictive_phi:#.2g}")
        axes.legend()
    return axes


def _plot_lognormal_paper(result: LoadTestCalibration, axes: Axes) -> Axes:
    """Put failures at the middle of their Kaplan-Meier steps. Proof tests have no rank, and line the top."""
    order = np.lexsort((result.statistics.not_failed, result.statistics.bias))
    bias, proof = result.statistics.bias[order], result.statistics.not_failed[order]
    surviving = np.cumprod([1, *(1 - ~proof / np.arange(len(bias), 0, -1))])
    scores = -special.ndtri((surviving[:-1] + surviving[1:]) / 2)
    axes.plot(bias[~proof], scores[~proof], "o", color=COLOURS[0], alpha=0.7, label="failed")
    if proof.any():
        axes.plot(bias[proof], np.full(proof.sum(), 3), ">", color=COLOURS[1], fillstyle="none", label="proof test")
    u = np.linspace(-3.5, 3, 66)
    axes.plot(result.bias.from_normal(u), u, "--", color="0.3", label="fitted lognormal")
    axes.plot(result.predictive_bias.from_normal(u), u, "-", color=COLOURS[2], label="predictive")
    if result.tail is not None:
        low = u[u <= special.ndtri(result.tail_fraction)]
        axes.plot(result.tail.from_normal(low), low, ":", color="black", label="fit to the tail")
    reach = min(0.9 * bias[0], result.bias.from_normal(-4.5)), 1.1 * max(bias[-1], result.bias.from_normal(3))
    axes.set(xscale="log", xlim=reach, xlabel="Bias λ (log scale)", ylabel="Share of tests below (%)")
    shares = np.array([0.1, 1, 10, 50, 90, 99])
    axes.set_yticks(special.ndtri(shares / 100), [f"{share:g}" for share in shares])
    axes.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter="")
    if reach[1] < 5 * reach[0]:
        axes.xaxis.set_major_locator(MaxNLocator(6))
    axes.legend()
    return axes


def plot_load_test(test: LoadTest, ax: Axes | None = None) -> Axes:
    """Draw a test's readings and its loading envelope, with settlement downwards."""
    axes: Axes = _axes(ax)
    load, settlement = test.envelope
    axes.plot(test.load, 1000 * test.settlement, ".-", color="0.75", linewidth=0.8, label="readings")
    axes.plot(load, 1000 * settlement, "o", color="black", label="loading envelope")
    quantity = "Pressure" if test.unit == "kPa" else "Load"
    axes.set(xlabel=as_text(f"{quantity} ({test.unit})"), ylabel="Settlement (mm)", title=as_text(test.name))
    axes.yaxis.set_inverted(True)
    axes.legend()
    return axes
