"""The β that a φ from few load tests delivers over many databases, with and without proof tests.

A longer run: python tests/benchmarks/few_tests.py DATABASES (a power of 2).
"""

import sys
import time

import numpy as np
from scipy import optimize, special, stats

import georel as gr
from measure import print_table

TRUTH = gr.Lognormal(1, cov=0.35)
LOADS = gr.dead_and_live()
TARGET = 3.0
SIZES = (10, 20, 30, 100)
PROOF_LOADS = {"none": np.inf, "a third": TRUTH.ppf(2 / 3)}  # over the prediction


def true_pf(phi):
    """By Gauss-Hermite quadrature over the two loads, so that it owes nothing to FORM."""
    u, weights = special.roots_hermitenorm(24)
    dead, live = LOADS.values()
    real = dead.share * dead.bias.from_normal(u)[:, None] + live.bias.from_normal(u)
    factored = dead.share * dead.factor + live.factor
    return weights @ TRUTH.cdf(np.multiply.outer(phi, real / factored)) @ weights / weights.sum() ** 2


def databases(size, count, seed):
    """Samples of the bias, and a weight for each.

    The mean pf comes mostly from the rare database with a high mean and little scatter. So the mean and scatter
    of ln λ are spread evenly over a wider range than chance gives, and the weights undo that.
    """
    rng = np.random.default_rng(seed)
    even = special.ndtri(stats.qmc.Sobol(2, rng=rng).random(count))
    scores = 1.2 * even + [0.3, -0.8]
    weights = np.exp((even**2 - scores**2).sum(axis=1) / 2)
    pattern = stats.zscore(rng.standard_normal((count, size)), axis=1)
    scatter = np.sqrt(stats.chi2.ppf(special.ndtr(scores[:, 1:]), size - 1) / size)
    return TRUTH.from_normal(scores[:, :1] / np.sqrt(size) + scatter * pattern), weights


def delivered(size, proof_load, count, seed=1):
    """For the plain and the predictive φ: β of the mean pf, and the mean φ. Then the share of databases refused."""
    samples, weights = databases(size, count, seed)
    usable = np.sum(samples <= proof_load, axis=1) >= 5
    phis = []
    for bias in samples[usable]:
        result = gr.calibrate_tests(np.minimum(bias, proof_load), np.ones(size), LOADS, TARGET, bias > proof_load)
        phis.append([result.phi, result.predictive_phi])
    beta = gr.beta_from_pf(np.average(true_pf(np.array(phis)), axis=0, weights=weights[usable]))
    return beta, np.average(phis, axis=0, weights=weights[usable]), np.average(~usable, weights=weights)


def seconds_for_100_tests(proof_load):
    bias, start = TRUTH.sample(100, seed=1), time.process_time()
    repr(gr.calibrate_tests(np.minimum(bias, proof_load), np.ones(100), LOADS, TARGET, bias > proof_load))
    return time.process_time() - start


def main(count=256):
    exact = optimize.brentq(lambda phi: gr.beta_from_pf(true_pf(phi)) - TARGET, 0.2, 1)
    by_form = gr.calibrate({"R": gr.Resistance(TRUTH)}, LOADS, TARGET).phi
    print(f"Target β {TARGET}; exact φ {exact:.3f} ({by_form:.3f} by FORM); {count} databases a cell")
    rows = []
    for label, proof_load in PROOF_LOADS.items():
        for size in SIZES:
            beta, phi, refused = delivered(size, proof_load, count)
            rows.append([label, size, *(f"{b:.2f}" for b in beta), "{:.3f} / {:.3f}".format(*phi), f"{refused:.0%}"])
    header = ["Proof tests", "Tests", "β by φ", "β by predictive φ", "Mean φ / predictive φ", "Under 5 failures"]
    print_table(header, rows)
    rows = [[label, f"{seconds_for_100_tests(proof_load):.2f}"] for label, proof_load in PROOF_LOADS.items()]
    print_table(["Proof tests", "100 tests, with interval and cautions (s)"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
