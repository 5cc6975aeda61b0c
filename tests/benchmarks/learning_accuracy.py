"""`active_learning` over ten seeds, with its default settings. Where no pf is known, `analyze` supplies it."""

import json
import time
import warnings

import numpy as np

import georel as gr
from learning_problems import HELD_BACK, SOIL_MODELS, generated
from limit_states import reference_problem
from measure import print_table
from notebook_cells import ROOT

SEEDS = range(11, 21)
COLUMNS = ["Within 10 %", "Worst error (%)", "Median runs", "Most runs", "Converged", "Intervals that hold"]
COLUMNS += ["Converged, over 25 % off", "Median CPU (s)"]


def reference_problems():
    path = ROOT.parent / "shared/reference/reliability-problems.json"
    entries = json.loads(path.read_text()) if path.exists() else []
    return {
        entry["name"]: (reference_problem(entry), entry["pf"]) for entry in entries if len(entry["variables"]) <= 10
    }


def study(problem, pf, seed):
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Active learning has not converged")
        result = gr.active_learning(problem, seed=seed, progress=False)
    return figures(result, pf, time.process_time() - start)


def figures(result, pf, seconds):
    """The relative error, the runs, whether it converged, whether its interval holds pf, and the processor time."""
    low, high = result.interval
    return abs(result.pf / pf - 1), result.calls, result.converged, low <= pf <= high, seconds


def scores(studies):
    error, calls, converged, covered, seconds = map(np.array, zip(*studies, strict=True))
    return [
        f"{(error <= 0.1).sum()} of {len(studies)}",
        f"{100 * error.max():.1f}",
        f"{np.median(calls):.0f}",
        calls.max(),
        converged.sum(),
        covered.sum(),
        (converged & (error > 0.25)).sum(),
        f"{np.median(seconds):.1f}",
    ]


def main():
    groups = {"Public benchmarks": reference_problems(), "Other problems": HELD_BACK, "Soil models": SOIL_MODELS}
    for group, cases in groups.items():
        rows, every = [], []
        for name, (problem, known) in cases.items():
            pf = known or gr.analyze(problem, seed=1).pf
            studies = [study(problem, pf, seed) for seed in SEEDS]
            rows.append([name, len(problem.names), f"{pf:.2e}", *scores(studies)])
            every += studies
        if every:
            print_table([group, "Variables", "pf", *COLUMNS], [*rows, ["**All**", "", "", *scores(every)]])
    rows = []
    for modes in (1, 2, 3):
        problems = {seed: generated(seed, modes) for seed in range(30)}
        studies = [study(problem, gr.analyze(problem, seed=1).pf, seed) for seed, problem in problems.items()]
        rows.append([modes, *scores(studies)])
    print_table(["Failure modes hidden in one generated limit state", *COLUMNS], rows)
