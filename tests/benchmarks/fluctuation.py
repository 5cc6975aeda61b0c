"""Bias and coverage of scale_of_fluctuation, on simulated profiles whose true scale is 1 m."""

import sys
import warnings

import numpy as np

import georel as gr
from measure import print_table


def markov(depth, rng):
    correlation = np.exp(-2 * np.diff(depth))
    field = rng.standard_normal(len(depth))
    for i, rho in enumerate(correlation):
        field[i + 1] = rho * field[i] + np.sqrt(1 - rho**2) * field[i + 1]
    return field


def even(length, spacing=0.05):
    return lambda rng: np.arange(0, length, spacing)


def with_gaps(rng):
    depth = np.arange(0, 30, 0.05)
    return depth[depth % 5 < 3]


def uneven(rng):
    return np.sort(rng.uniform(0, 30, 300))


def smoothed(depth, rng):
    """A running mean over 0.1 m, as a cone takes."""
    return np.convolve(markov(depth, rng), np.ones(5) / 5, "same")


def noisy(depth, rng):
    return markov(depth, rng) + 0.25 * rng.standard_normal(len(depth))


def skewed(depth, rng):
    return 5 * np.exp(0.3 * markov(depth, rng))


CASES = {
    "3 m": (even(3), markov),
    "10 m": (even(10), markov),
    "30 m": (even(30), markov),
    "100 m": (even(100), markov),
    "30 m, a reading every 0.5 m": (even(30, 0.5), markov),
    "30 m, 2 m missing in every 5": (with_gaps, markov),
    "30 m, 300 random depths": (uneven, markov),
    "30 m, lognormal with a COV of 0.3": (even(30), skewed),
    "30 m every 0.02 m, smoothed over 0.1 m": (even(30, 0.02), smoothed),
    "30 m every 0.02 m, noise of 25 % of the scatter": (even(30, 0.02), noisy),
}


def main(profiles=300):
    rows = []
    for name, (make_depth, make_field) in CASES.items():
        rng, fits = np.random.default_rng(1), []
        for _ in range(profiles):
            depth = make_depth(rng)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", gr.GeorelWarning)
                fits.append(gr.scale_of_fluctuation(depth, 10 + 0.2 * depth + make_field(depth, rng)))
        low, median, high = np.percentile([fit.scale for fit in fits], [10, 50, 90])
        held = np.mean([fit.interval[0] <= 1 <= fit.interval[1] for fit in fits])
        warned = np.mean([bool(fit.cautions) for fit in fits])
        rows.append([name, f"{median:.2f}", f"{low:.2f} to {high:.2f}", f"{100 * held:.0f}", f"{100 * warned:.0f}"])
    print_table(["Profile", "Median scale (m)", "Middle 80 %", "Interval holds 1 m (%)", "Warned (%)"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
