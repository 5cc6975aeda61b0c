"""The figure of a fitted scale of fluctuation."""

import numpy as np
from matplotlib.axes import Axes

from georel.display.plots import _axes
from georel.display.style import COLOURS
from georel.fitting.fluctuation import Fluctuation


def plot_correlogram(fit: Fluctuation, ax: Axes | None = None) -> Axes:
    """Draw the correlation between readings against their distance apart, with the fitted curve."""
    axes: Axes = _axes(ax)
    spacing = np.median(np.diff(fit.depth))
    reach = min(max(3 * fit.scale, 6 * spacing), np.ptp(fit.depth) / 2)
    step = spacing * np.ceil(reach / spacing / 25)
    residuals = (fit.values - fit.trend) / np.std(fit.values - fit.trend)
    running = np.concatenate([[0], np.cumsum(residuals)])
    lags, correlations = [], []
    for lag in np.arange(step, reach + step / 2, step):  # pairs are grouped by distance, so gaps do no harm
        first, last = np.searchsorted(fit.depth, [fit.depth + lag - step / 2.01, fit.depth + lag + step / 2.01])
        if pairs := np.sum(last - first):
            lags.append(lag)
            correlations.append(residuals @ (running[last] - running[first]) / pairs)
    distance = np.linspace(0, reach, 200)
    low, best, high = (np.exp(-2 * distance / max(scale, 1e-9)) for scale in sorted([fit.scale, *fit.interval]))
    axes.fill_between(distance, low, high, color=COLOURS[0], alpha=0.15, linewidth=0, label="95 % interval")
    axes.plot(distance, best, "-", color=COLOURS[0], label=f"fit, scale {fit.scale:.2g} m")
    axes.plot(lags, correlations, "o", color="0.25", label="pairs of readings")
    axes.axhline(0, color="0.5", linewidth=0.8)
    axes.set(xlabel="Distance apart (m)", ylabel="Correlation")
    axes.legend(loc="upper right")
    return axes
