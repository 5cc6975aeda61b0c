"""How often a true distribution is rejected, and how often the interval on φ holds the true value."""

import numpy as np
import pandas as pd

import georel as gr
from measure import print_table

SETS = 1000


def rejections(family, size):
    truth = gr.random_variable(family, 1, cov=0.25)
    fits = [
        gr.fit_distributions(truth.sample(size, seed=s), families=[family], resamples=99, seed=SETS + s)
        for s in range(SETS)
    ]
    return [
        f"{100 * rate:.1f}"
        for rate in (pd.concat(fit.table for fit in fits)[["chi2_p", "ks_p", "ad_p"]] <= 0.05).mean()
    ]


def coverage(family, size, proof_load=np.inf, sets=200):
    """The truth is the factor that endless tests to failure would give."""
    loads, held = gr.dead_and_live(), []
    true_phi = gr.calibrate({"R": gr.Resistance(gr.Lognormal(1, cov=0.35))}, loads, 3.0).phi
    for seed in range(sets):
        bias = gr.random_variable(family, 1, cov=0.35).sample(size, seed=seed + 100)
        if np.sum(bias <= proof_load) >= 5:  # fewer failures are refused
            measured, not_failed = np.minimum(bias, proof_load), bias > proof_load
            low, high = gr.calibrate_tests(measured, np.ones(size), loads, 3.0, not_failed, seed).interval
            held.append(low <= true_phi <= high)
    return f"{100 * np.mean(held):.0f}"


def main():
    rows = [[f, n, *rejections(f, n)] for f in ("normal", "lognormal", "weibull") for n in (10, 20, 30, 100)]
    print_table(["True family", "Values", "Chi-square rejects (%)", "Kolmogorov-Smirnov", "Anderson-Darling"], rows)
    rows = [[f, *(coverage(f, n) for n in (10, 30, 100))] for f in ("lognormal", "weibull")]
    a_third = gr.Lognormal(1, cov=0.35).ppf(2 / 3)
    rows.append(["lognormal, a third proof tests", *(coverage("lognormal", n, a_third) for n in (10, 30, 100))])
    print_table(["True family", "Interval on φ holds (%), 10 tests", "30 tests", "100 tests"], rows)
