"""The figures behind the results' `plot` methods."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter
from scipy import special

from georel import checks
from georel.checks import Array
from georel.display.style import COLOURS, DASHES, MARKERS, as_text, figure
from georel.fitting.bias import BiasStatistics
from georel.fitting.likelihood import FITTED_FAMILIES
from georel.foundations.load_test import LoadTest
from georel.reliability.variables import RandomVariable


def _axes(ax: Axes | None) -> Any:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt  # without axes of the caller's, behave as any plotting call does

    figure()
    return plt.subplots(figsize=(6, 3.4), layout="constrained")[1]


def plot_fits(sample: Array, fits: Mapping[str, RandomVariable], kind: str, ax: Axes | None = None) -> Axes:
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
    checks.one_of("kind", kind, ("measured", "bias"))
    axes: Axes = _axes(ax)
    ends = np.array([statistics.predicted.min(), statistics.predicted.max()])
    wide = ends[1] > 20 * ends[0]
    if kind == "measured":
        axes.plot(statistics.predicted, statistics.measured, "o", color=COLOURS[0], alpha=0.7)
        axes.plot(ends, ends, "--", color="0.3", label="measured = predicted")
        axes.set(ylabel="Measured", yscale="log" if wide else "linear")
    else:
        axes.plot(statistics.predicted, statistics.bias, "o", color=COLOURS[0], alpha=0.7)
        axes.axhline(statistics.mean, linestyle="--", color="0.3", label="mean bias")
        axes.set(ylabel="Bias λ = measured / predicted")
    axes.set(xlabel="Predicted", xscale="log" if wide else "linear")
    if wide:
        axes.xaxis.set_minor_formatter(LogFormatter(labelOnlyBase=True))
    axes.legend()
    return axes


def plot_load_test(test: LoadTest, ax: Axes | None = None) -> Axes:
    axes: Axes = _axes(ax)
    load, settlement = test.envelope
    axes.plot(test.load, 1000 * test.settlement, ".-", color="0.75", linewidth=0.8, label="readings")
    axes.plot(load, 1000 * settlement, "o", color="black", label="loading envelope")
    quantity = "Pressure" if test.unit == "kPa" else "Load"
    axes.set(xlabel=as_text(f"{quantity} ({test.unit})"), ylabel="Settlement (mm)", title=as_text(test.name))
    axes.yaxis.set_inverted(True)
    axes.legend()
    return axes
