"""What each section's results say. Each function returns a short passage."""

import math
from collections.abc import Mapping

import pandas as pd

import georel as gr
from georel.display import listed, percent
from georel_views.pile_response.names import FAILURES, SCHEMES, Case, Results

SAME_LOAD = 0.02  # the share by which a coarse march may differ from the package's
SAME_BETA = 0.005  # indices this close print alike, to two decimals


def march_compared(settlement: float, by_hand: float, by_package: float, capacity: float, load: float) -> str:
    """Compare the head load (kN) at a settlement (m) by hand and by the package, and give the pile's capacity."""
    text = f"For a settlement of {1000 * settlement:.2f} mm, the march by hand needs {by_hand:,.1f} kN"
    text += f" and georel {by_package:,.1f} kN."
    if abs(by_hand - by_package) > SAME_LOAD * by_package:
        text += " The march by hand takes the ordinary case: this pile needs thinner slices, or springs back."
    return f"{text} The average pile fails at {capacity:,.0f} kN, which is {capacity / load:.2f} times the mean load."


def surfaces_against_form(results: Results) -> str:
    """Say how near the response surfaces come to FORM on the model itself."""
    gaps = []
    for by_method in results.values():
        for scheme in SCHEMES:
            if by_method[scheme] and by_method["FORM"]:
                gaps.append(abs(by_method[scheme].beta - by_method["FORM"].beta))
    sentences = []
    if gaps:
        gap = math.ceil(100 * max(gaps) + 1e-9) / 100
        sentences.append(f"The response surfaces come within {gap:.2f} of the β that FORM finds on the model itself.")
    stalled = [name for name, by_method in results.items() if by_method["FORM"] is None]
    if stalled:
        sentences.append(
            f"For {listed(stalled)}, FORM did not settle on the model itself, so a response surface stands in for it"
            " below. Softening clay can cause that, by putting a kink in the margin."
        )
    return " ".join(sentences)


def overlap(pf: Mapping[str, float]) -> str:
    """Say how the system's probability compares with those of its parts."""
    if pf["system"] == 0:
        return "No pile failed."
    weakest = max(FAILURES, key=lambda name: pf[name])
    summed = sum(pf[name] for name in FAILURES)
    return (
        f"The {weakest} limit state alone accounts for {percent(pf[weakest] / pf['system'])} of the failures."
        f" The sum of the three probabilities is {summed / pf['system']:.2f} times the system's."
    )


def learning_compared(contest: pd.DataFrame, learned: Mapping[str, gr.LearningResult]) -> str:
    """Compare the errors of active learning and of the paper's schemes, on the limit states that both have solved."""
    sentences = []
    skipped = [name for name in FAILURES if name not in learned]
    if skipped:
        sentences.append(f"Active learning was not tried where β is beyond ±6 ({listed(skipped)}).")

    both = contest[contest["limit state"].isin(list(learned))]
    schemes = both[both.method.isin(SCHEMES)]
    learning = both[~both.method.isin(SCHEMES)]
    if len(schemes):
        worst = math.ceil(schemes["error (%)"].abs().max())
        sentences.append(f"The paper's schemes differ by up to {worst} % from the sampled failure probabilities.")
    if len(learning):
        # Round figures: the path that active learning takes depends on the last digits of the computer's arithmetic.
        worst = 10 * (learning["error (%)"].abs().max() // 10 + 1)
        runs = max(100, 50 * (learning["model runs"].max() // 50 + 1))
        sentences.append(f"Active learning comes within {worst:.0f} %, in fewer than {runs} runs a limit state.")

    unfinished = [name for name, result in learned.items() if not result.converged]
    if unfinished:
        sentences.append(f"It ran out of runs before it was sure for {listed(unfinished)}.")
    return " ".join(sentences)


def residual_matters(case: Case, change: float, method_error: float) -> str:
    """Compare the change in β from a clay residual of 0.7 to one of 0.9 with the error of FORM."""
    if "clay" not in case["layer_soils"]:
        return "This ground has no clay, so the residual plays no part."
    if not math.isfinite(change + method_error):
        return ""
    if abs(change) < SAME_BETA:
        return "For this pile, the choice between a clay residual of 0.7 and 0.9 hardly changes β for settlement."
    if abs(change) > method_error:
        size = "more"
    else:
        size = "less"
    return (
        f"A clay residual of 0.9 in place of 0.7 changes β for settlement by {change:+.2f}. That is {size} than"
        f" the gap between FORM and sampling, {method_error:.3f}."
    )
