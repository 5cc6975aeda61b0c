"""How often `fit_distributions` rejects a true family and a wrong one, on synthetic samples that are rounded.

A longer run: python tests/benchmarks/rounded_data.py SAMPLES.
"""

import sys

import numpy as np
import pandas as pd

import georel as gr
from measure import print_table

RESAMPLES = 99  # gives a test of exactly 5 %, as the default of 999 does, with a little less power
ANGLE = gr.Normal(33, std=2)
BLOWS = gr.Lognormal(12, cov=0.4)


def to_step(step):
    return lambda x: step * np.round(x / step)


def two_laboratories(x):
    half = len(x) // 2
    return np.append(x[:half].round(), x[half:].round(1))


def psi_as_kpa(x):
    return (6.895 * np.round(x / 6.895)).round(1)


def log_of_whole(x):
    return np.log(np.exp(x).round())


# What the values are: the true variable, how they are recorded, their number, and the family that is tested
TRUE_FAMILY = {
    "normal, not rounded": (ANGLE, np.asarray, (20, 50), "normal"),
    "normal angles, whole degrees (½ σ)": (ANGLE, to_step(1), (20, 50, 200, 2000), "normal"),
    "normal angles, even degrees (1 σ)": (ANGLE, to_step(2), (20, 50), "normal"),
    "normal angles, tenths": (ANGLE, to_step(0.1), (200,), "normal"),
    "normal angles, half whole and half tenths": (ANGLE, two_laboratories, (100,), "normal"),
    "normal strengths, whole psi given in kPa": (gr.Normal(100, std=15), psi_as_kpa, (50,), "normal"),
    "lognormal blow counts": (BLOWS, to_step(1), (20, 50, 200), "lognormal"),
    "logarithms of those": (gr.Normal(BLOWS.log_mean, std=BLOWS.log_std), log_of_whole, (50,), "normal"),
    "gamma blow counts": (gr.Gamma(12, cov=0.3), to_step(1), (50,), "gamma"),
    "Weibull strengths, steps of 5": (gr.Weibull(50, cov=0.2), to_step(5), (50,), "weibull"),
    "Gumbel loads, steps of 10": (gr.Gumbel(100, cov=0.2), to_step(10), (50,), "gumbel"),
    "logistic angles, whole degrees": (gr.Logistic(33, std=2), to_step(1), (50,), "logistic"),
}
WRONG_FAMILY = {
    "lognormal blow counts": (BLOWS, to_step(1), (20, 50, 200), "normal"),
    "Gumbel angles, whole degrees": (gr.Gumbel(33, std=2), to_step(1), (50, 200), "normal"),
    "normal angles, whole degrees": (ANGLE, to_step(1), (50,), "gumbel"),
    "uniform angles, whole degrees": (gr.Uniform(33, std=2), to_step(1), (100,), "normal"),
}


def rejections(truth, record, size, family, samples, rounding_step=None):
    """The percentage of the samples that each test rejects. The verdict is that of Anderson-Darling."""
    tables = []
    for seed in range(samples):
        sample = record(truth.sample(size, seed=seed))
        fits = gr.fit_distributions(
            sample, families=[family], resamples=RESAMPLES, seed=samples + seed, rounding_step=rounding_step
        )
        tables.append(fits.table)
    table = pd.concat(tables)
    rejected = {"verdict": table.verdict == "rejected", "ks": table.ks_p <= 0.05, "chi2": table.chi2_p <= 0.05}
    return {test: f"{100 * each.mean():.1f}" for test, each in rejected.items()}


def main(samples=400):
    print(f"{samples} samples a row; a rate of 5 % has a standard error of {100 * np.sqrt(0.05 * 0.95 / samples):.1f}")
    rows = []
    for name, (truth, record, sizes, family) in TRUE_FAMILY.items():
        for size in sizes:
            allowed_for = rejections(truth, record, size, family, samples)
            taken_as_exact = rejections(truth, record, size, family, samples, rounding_step=0)
            rows.append([name, size, *allowed_for.values(), taken_as_exact["verdict"]])
    tests = ["Verdict rejects (%)", "Kolmogorov-Smirnov", "Chi-square"]
    print_table(["True family", "Values", *tests, "Verdict if taken as exact"], rows)

    rows = []
    for name, (truth, record, sizes, family) in WRONG_FAMILY.items():
        for size in sizes:
            rounded = rejections(truth, record, size, family, samples)
            unrounded = rejections(truth, np.asarray, size, family, samples)
            rows.append([name, family, size, rounded["verdict"], unrounded["verdict"]])
    print_table(["Truth", "Wrong family", "Values", "Verdict rejects (%)", "The same, before rounding"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
