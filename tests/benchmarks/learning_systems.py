"""`active_learning` on generated systems whose failure modes are given apart. `analyze` supplies each system's pf."""

import time
import warnings

import numpy as np

import georel as gr
from learning_accuracy import COLUMNS, figures, scores
from learning_problems import GENERATED_SYSTEMS
from measure import print_table

# The target is for the problems whose modes `learning_accuracy` hides in one limit state.
TARGET_SYSTEMS = ("2 in series", "3 in series")
TARGET_SEEDS = range(30)
OTHER_SEEDS = range(200, 208)


def study(parts, join, seed):
    """The figures of one study, and the largest error in a mode's own β, against importance sampling."""
    system = join(*parts)
    pf = gr.analyze(system, seed=1).pf
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Active learning has not converged")
        result = gr.active_learning(system, seed=seed, progress=False)
    seconds = time.process_time() - start
    betas = [gr.importance_sampling(part, seed=1).beta for part in parts]
    return figures(result, pf, seconds), np.abs(result.modes.beta - betas).max()


def meets_target(studies):
    """At least 28 of 30 within 10 %, a median of at most 100 runs, and intervals that hold nine times in ten."""
    error, calls, _, covered, _ = map(np.array, zip(*studies, strict=True))
    return (error <= 0.1).sum() >= 28 and np.median(calls) <= 100 and covered.mean() >= 0.9


def main():
    rows = []
    for name, (make_parts, join) in GENERATED_SYSTEMS.items():
        seeds = TARGET_SEEDS if name in TARGET_SYSTEMS else OTHER_SEEDS
        studies, mode_errors = zip(*(study(make_parts(seed), join, seed) for seed in seeds), strict=True)
        verdict = ""
        if name in TARGET_SYSTEMS:
            verdict = "met" if meets_target(studies) else "missed"
        rows.append([name, *scores(studies), f"{max(mode_errors):.2f}", verdict])
    print_table(["Failure modes given apart", *COLUMNS, "Worst error in a mode's β", "Target"], rows)
