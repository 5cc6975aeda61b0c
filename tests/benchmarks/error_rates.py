"""How often a true distribution is rejected, and how often the interval on φ holds the true value."""

import numpy as np
import pandas as pd

import georel as gr
from measure import print_table
from notebook_cells import run_notebook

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


def coverage(notebook, family, size, sets=200):
    """The truth is the factor that notebook 06 would give with endless tests."""
    true_phi, held = notebook["phi"](gr.Lognormal(1, cov=0.35)), 0
    for seed in range(sets):
        measured = gr.random_variable(family, 1, cov=0.35).sample(size, seed=seed + 100)
        low, high = notebook["interval"](gr.bias_statistics(measured, np.ones(size), seed=seed))
        held += low <= true_phi <= high
    return f"{100 * held / sets:.0f}"


def main():
    rows = [[f, n, *rejections(f, n)] for f in ("normal", "lognormal", "weibull") for n in (10, 20, 30, 100)]
    print_table(["True family", "Values", "Chi-square rejects (%)", "Kolmogorov-Smirnov", "Anderson-Darling"], rows)
    notebook = run_notebook("06")
    rows = [[f, *(coverage(notebook, f, n) for n in (10, 30, 100))] for f in ("lognormal", "weibull")]
    print_table(["True family", "Interval on φ holds (%), 10 tests", "30 tests", "100 tests"], rows)
