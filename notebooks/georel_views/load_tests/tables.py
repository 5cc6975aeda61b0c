"""The tables on proof tests and on the shape of the distribution, each with the sentences that read it."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from georel.display import save_table, say, show_table
from georel_views.load_tests.panels import Ways
from georel_views.load_tests.words import rounded

SAME = 0.02  # two factors that differ by a smaller share are called the same
# The columns that are saved for a fit, also where proof tests leave most of them blank
FIT_COLUMNS = ["mean", "std", "aic", "chi2", "dof", "chi2_critical", "chi2_p", "verdict"]
FIT_COLUMNS += ["ks", "ks_p", "ad", "ad_p", "note"]
WHY_BLANK = {
    "simulation": "Simulation is blank: fewer than 20 of the samples would fail at this target, so raise samples.",
    "best family": "A best family is blank where it gives negative capacities too often to reach the target.",
    "tail fit": "A tail fit is blank where the tail holds fewer than five different failures.",
}


def show_proof_tests(ways: Ways, on_logarithms: Sequence[float]) -> None:
    """Compare the censored fit with the two short cuts, whose φ when fitted to logarithms are `on_logarithms`."""
    rows = []
    for way, (variable, factor) in ways.items():
        rows.append({"Proof tests": way, "Mean bias": variable.mean, "COV": variable.cov, "φ": factor})
    show_table(rows)

    phi = ways["censored fit"][1]
    short_cuts = [ways["counted as failures"][1], ways["dropped"][1]]
    if np.allclose(short_cuts, phi, rtol=SAME):
        say("Here the choice happens to matter little.")
    elif np.allclose(on_logarithms, phi, rtol=SAME):
        say("Here the gap comes from fitting logarithms, and hardly from the proof tests.")
    elif max(short_cuts) > (1 + SAME) * phi:
        say("On these tests a short cut would be unsafe.")
    else:
        say("On these tests a short cut would waste material.")


def show_shapes(fits: Mapping[str, pd.DataFrame], factors: Mapping[str, Mapping[str, float]], case: str) -> None:
    """Show the families fitted to one case, and the plain φ of every case in five ways. A missing way is a blank."""
    saved = pd.concat(fits, names=["case", "family"])
    further = [column for column in saved if column not in FIT_COLUMNS]
    save_table(saved.reindex(columns=[*FIT_COLUMNS, *further]).reset_index(), "fits")
    labels = {"family": "Family", "mean": "Mean", "std": "Standard deviation", "aic": "AIC"}
    labels["ad_p"] = "p-value of the fit (Anderson-Darling; under 0.05 rejects)"
    show_table(fits[case].filter(["mean", "std", "aic", "ad_p"]).rename_axis("family"), labels=labels)

    table = pd.DataFrame.from_dict(dict(factors), orient="index").reindex(index=list(factors))
    table = table.reindex(columns=["FOSM", "FORM", *WHY_BLANK]).rename_axis("case")
    labels = {"case": "Case", "simulation": "Simulation", "best family": "Best family", "tail fit": "Tail fit"}
    show_table(table, "resistance_factors", labels=labels)
    say(*(reason for way, reason in WHY_BLANK.items() if table[way].isna().any()))

    by_shape = table.loc[case, ["FORM", "best family", "tail fit"]].dropna()
    if len(by_shape) > 1:
        lowest = rounded(by_shape.min())
        highest = rounded(by_shape.max())
        effect = f"is {lowest} for each" if lowest == highest else f"ranges from {lowest} to {highest}"
        best = fits[case].index[0].capitalize()
        say(f"Best-ranked family for “{case}”: {best}. Over the shapes, the plain φ {effect}.")
