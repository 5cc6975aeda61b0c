"""The findings. The first is made of the cautions and then the answer."""

from collections.abc import Mapping

import pandas as pd

import georel as gr
from georel.display import counted, listed, odds_of_beta
from georel_views.load_tests.words import both_scatters, rounded

MUCH_LOWER = 0.9  # a group whose factor is below this share of the answer is named beside it
MANY_NEAR_FAILURE = 1 / 3  # of the proof tests; a few come close to failure by chance


def cautions(
    result: gr.LoadTestCalibration,
    tests: pd.DataFrame,
    *,
    capacities: gr.CurveCapacities | None,
    new_site: gr.LoadTestCalibration | None,
    synthetic: bool,
) -> str:
    """Word what undoes the answer. `new_site` is the same case calibrated by its sites, if that can be done."""
    sentences = []
    if synthetic:
        sentences.append("The tests are synthetic: do not design with these numbers.")
    if _share_sites(tests) and result.sites is None:
        sentences.append(_unused_sites(new_site, tests.site.nunique()))
    if capacities is not None:
        sentences += _cautions_on_curves(capacities)
    if result.cautions:
        sentences += ["Take care with this resistance factor (φ).", *result.cautions]
    return " ".join(filter(None, sentences))


def _unused_sites(new_site: gr.LoadTestCalibration | None, sites: int) -> str:
    named = f"Your table names {counted(sites, 'site')}, and tests on one site are not independent."
    if new_site is None:
        return f"{named} The factor may be too high for a new site; section 7 says why site_column cannot correct it."
    return f"{named} For a new site the factor is {rounded(new_site.predictive_phi)}: set site_column to use it."


def _share_sites(tests: pd.DataFrame) -> bool:
    return "site" in tests and bool(tests.site.dropna().duplicated().any())


def _cautions_on_curves(capacities: gr.CurveCapacities) -> list[str]:
    sentences = []
    if capacities.extrapolated:
        sentences.append(
            f"{len(capacities.extrapolated)} of the {len(capacities.table)} capacities are extrapolated beyond any load"
            " that was applied. The factors trust them as if they had been measured."
        )
    stopped = int(capacities.table.not_failed.sum())
    if len(capacities.nearly_failed) > max(2, MANY_NEAR_FAILURE * stopped):
        sentences.append(
            f"{len(capacities.nearly_failed)} of the {stopped} tests that did not fail came within 15 % of the load"
            " that their curves tend to. If they were stopped because failure was near, the factor is too high: use a"
            " criterion that they reach."
        )
    return sentences


def answer(
    results: Mapping[str, gr.LoadTestCalibration], cases: gr.Cases, case: str, *, criterion: str, screened: bool
) -> str:
    """Word the factor to design with. `criterion` is empty unless the capacities came from curves."""
    result = results[case]
    factor = (
        f"a resistance factor of {rounded(result.predictive_phi)}: the share of the predicted capacity that may carry"
        f" the factored load, for a chance of failure of {odds_of_beta(float(result.target_beta))}."
    )
    if result.sites is not None:
        sentences = [f"For “{case}” on a new site, design with {factor}"]
        sentences.append(f"It rests on {result.tests} tests from {result.sites} sites.")
    elif _share_sites(cases.tests[case]):
        sentences = [f"For “{case}”, assuming that the {result.tests} tests are independent gives {factor}"]
    else:
        sentences = [f"For “{case}”, design with {factor}"]
        sentences.append(f"It assumes that the {result.tests} tests are independent;")
        sentences.append("if some share a site, set site_column.")
    if result.phi < result.predictive_phi:
        sentences.append(f"The plain factor, which takes the fit as exact, is lower here: {rounded(result.phi)}.")
    if criterion:
        sentences.append(f"Failure is by the {criterion} criterion.")
    if screened:
        sentences.append(f"Screening removed {counted(len(cases.screened[case]), 'test')}.")
    if len(results) > 1:
        sentences.append(f"This is one of {len(results)} cases{_weakest_group(results, cases, case)}.")
    return " ".join(sentences)


def _weakest_group(results: Mapping[str, gr.LoadTestCalibration], cases: gr.Cases, case: str) -> str:
    if cases.group[case] is not None:
        return ""
    same_method = [label for label in results if cases.method[label] == cases.method[case]]
    weakest = min(same_method, key=lambda label: float(results[label].predictive_phi))
    if results[weakest].predictive_phi >= MUCH_LOWER * results[case].predictive_phi:
        return ""
    return f": group {cases.group[weakest]} alone supports only {rounded(results[weakest].predictive_phi)}"


def other_findings(
    results: Mapping[str, gr.LoadTestCalibration],
    cases: gr.Cases,
    case: str,
    *,
    ranking: pd.DataFrame,
    left_out: bool,
    notes: int,
) -> list[str]:
    """Word the bias, the ranking of the methods, and what else to read. `ranking` has rows of the summary, in order."""
    further = []
    if left_out:
        further.append("Some tests or cases were left out; the report names them.")
    if any(result.cautions for label, result in results.items() if label != case):
        further.append("The report has cautions for other cases.")
    if notes:
        further.append(f"Check the {counted(notes, 'note')} in section 1 on how your file was read.")
    return [_bias(results[case]), _ranking(ranking, cases), " ".join(further)]


def _bias(result: gr.LoadTestCalibration) -> str:
    sentences = [
        f"The real capacity averages {result.bias.mean:.2f} times the prediction, and scatters by"
        f" {100 * result.bias.cov:.0f} %.",
        both_scatters(result),
    ]
    if result.proof_tests:
        sentences.append(f"That counts {counted(result.proof_tests, 'test')} that did not fail as lower bounds.")
    if result.phi >= result.predictive_phi:  # otherwise the first finding has it
        sentences.append(f"Taking the average and the scatter as exact would give a factor of {rounded(result.phi)}.")
    return " ".join(filter(None, sentences))


def _ranking(ranking: pd.DataFrame, cases: gr.Cases) -> str:
    if len(ranking) < 2:
        return ""
    entries = []
    for row in ranking.to_dict("records"):
        share = f"{100 * row['predictive efficiency']:.3g} %"
        entries.append(f"{cases.method[row['case']]} ({share}, with a factor of {rounded(row['predictive φ'])})")
    sentence = f"The methods by the share of the real capacity that a design may use, best first: {listed(entries)}."
    if len({tuple(cases.tests[label].index) for label in ranking["case"]}) > 1:
        sentence += " They are not all compared on the same tests."
    return sentence


def parameters_not_in_answer(*, from_curves: bool, from_theories: bool) -> dict[str, str]:
    """Name the parameters that do not reach the first finding, and what each does instead."""
    reasons = {
        "confidence": "It sets the interval on the plain factor, in the report.",
        "tail_fraction": "It sets the tail fit of section 8, which can raise a caution but does not change the factor.",
        "samples": "It sets the check by simulation in section 8; the factor itself needs no sampling.",
        "seed": "It moves the intervals, the checks and the panels; the factor itself needs no sampling.",
    }
    if from_curves:
        reasons["measured_column"] = "The capacities come from the curves; empty curves to read them from the table."
    else:
        no_curves = "The capacities come from the table; set curves to read them from load-settlement curves."
        reasons["criterion"] = no_curves
        reasons["curve_options"] = no_curves
    if not from_theories:
        reasons["theories"] = "They predict only footing tests whose table has no predictions of its own."
    return reasons
