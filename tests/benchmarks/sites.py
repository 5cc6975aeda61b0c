"""The β that φ delivers on a new site, from load tests that come several to a site.

A longer run: python tests/benchmarks/sites.py DATABASES.
"""

import sys
import time

import numpy as np
from scipy import special, stats

import georel as gr
from measure import print_table

LOADS = gr.dead_and_live()
TARGET = 3.0
SPREAD = 1.3  # see `databases`

# The tests on each site, then σ of ln λ between sites and within one
DESIGNS = {
    "5 × 8": ([8] * 5, 0.30, 0.15),
    "10 × 4": ([4] * 10, 0.30, 0.15),
    "5 × 8, alike": ([8] * 5, 0.20, 0.25),
    "20, 10, 5, 3, 2": ([20, 10, 5, 3, 2], 0.30, 0.15),
    "12, 8, 6, 4, 3, 2, 2, 1, 1, 1": ([12, 8, 6, 4, 3, 2, 2, 1, 1, 1], 0.30, 0.15),
    "20, 10, 5, 3, 2, alike": ([20, 10, 5, 3, 2], 0.20, 0.25),
}
PROOF_SCORES = {"none": np.inf, "a third": special.ndtri(2 / 3)}  # where tests stop, in standard deviations of ln λ


def true_pf(phi, sigma):
    """By Gauss-Hermite quadrature over the two loads, so that it owes nothing to FORM. The median bias is 1."""
    u, weights = special.roots_hermitenorm(24)
    dead, live = LOADS.values()
    real = dead.share * dead.bias.from_normal(u)[:, None] + live.bias.from_normal(u)
    factored = dead.share * dead.factor + live.factor
    return (
        weights @ special.ndtr(np.log(np.multiply.outer(phi, real / factored)) / sigma) @ weights / weights.sum() ** 2
    )


def databases(sizes, between, within, count, seed):
    """The bias of each test in each database, the site of each test, and a weight for each database.

    The mean pf comes mostly from the rare database whose sites are all strong and alike. So the mean and the scatter
    of the sites' means are spread evenly over a wider range than chance gives, and the weights undo that.
    """
    rng = np.random.default_rng(seed)
    sizes = np.array(sizes)
    site = np.repeat(np.arange(len(sizes)), sizes)
    even = special.ndtri(stats.qmc.Sobol(2, rng=rng).random(count))
    scores = SPREAD * even + [0.6, -0.9]
    weights = SPREAD**2 * np.exp((even**2 - scores**2).sum(axis=1) / 2)

    # The standardised means of the sites: a common shift, and a pattern at right angles to it
    std_of_mean = np.sqrt(between**2 + within**2 / sizes)
    common = (1 / std_of_mean) / np.linalg.norm(1 / std_of_mean)
    pattern = rng.standard_normal((count, len(sizes)))
    pattern -= np.outer(pattern @ common, common)
    pattern /= np.linalg.norm(pattern, axis=1, keepdims=True)
    length = np.sqrt(stats.chi2.ppf(special.ndtr(scores[:, 1:]), len(sizes) - 1))
    means = std_of_mean * (scores[:, :1] * common + length * pattern)

    own = within * rng.standard_normal((count, len(site)))
    own -= np.array([np.bincount(site, row) / sizes for row in own])[:, site]
    return np.exp(means[:, site] + own), site, weights


def delivered(sizes, between, within, proof_score, count, seed=1):
    """Without and with `site`: β of the mean pf, the mean predictive φ, and how often the interval holds."""
    sigma = np.hypot(between, within)
    exact = gr.calibrate({"R": gr.Resistance(gr.Lognormal.from_log(0, sigma))}, LOADS, TARGET).phi
    proof_load = np.exp(sigma * proof_score)
    samples, site, weights = databases(sizes, between, within, count, seed)
    phis, held, used = [], [], []
    for bias, weight in zip(samples, weights, strict=True):
        tests = (np.minimum(bias, proof_load), np.ones(len(bias)), LOADS, TARGET, bias > proof_load)
        try:
            results = [gr.calibrate_tests(*tests, site=labels) for labels in (None, site)]
        except gr.InputError:  # too few failures
            continue
        phis.append([result.predictive_phi for result in results])
        held.append([result.interval[0] <= exact <= result.interval[1] for result in results])
        used.append(weight)
    beta = gr.beta_from_pf(np.average(true_pf(np.array(phis), sigma), axis=0, weights=used))
    refused = max(0, 1 - sum(used) / weights.sum())
    return beta, np.average(phis, axis=0, weights=used), np.average(held, axis=0, weights=used), refused


def seconds_for_100_tests(proof_score):
    samples, site, _ = databases([10] * 10, 0.30, 0.15, 1, seed=1)
    bias = samples[0]
    proof_load = np.quantile(bias, special.ndtr(proof_score))
    start = time.process_time()
    repr(gr.calibrate_tests(np.minimum(bias, proof_load), np.ones(100), LOADS, TARGET, bias > proof_load, site=site))
    return time.process_time() - start


def main(count=128):
    print(f"Target β {TARGET}; {count} databases a row; each pair is without / with site=")
    rows = []
    for proof_tests, proof_score in PROOF_SCORES.items():
        for name, (sizes, between, within) in DESIGNS.items():
            beta, phi, held, refused = delivered(sizes, between, within, proof_score, count)
            design = [name.removesuffix(", alike"), f"{between:.2f}, {within:.2f}", proof_tests]
            pairs = ["{:.2f} / {:.2f}".format(*beta), "{:.2f} / {:.2f}".format(*phi), "{:.0%} / {:.0%}".format(*held)]
            rows.append([*design, *pairs, f"{refused:.0%}"])
    header = ["Sites × tests", "σ between, within", "Proof tests", "β delivered", "Mean predictive φ", "Interval holds"]
    print_table([*header, "Refused"], rows)
    rows = [[name, f"{seconds_for_100_tests(score):.2f}"] for name, score in PROOF_SCORES.items()]
    print_table(["Proof tests", "100 tests on 10 sites, with interval and cautions (s)"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
