"""The phrases that several of these views share."""

from collections.abc import Mapping

import pandas as pd

import georel as gr
from georel.checks import Numbers
from georel.display import as_text


def rounded(factor: Numbers) -> str:
    """Give a resistance factor to two decimals, or to two digits if it is very small."""
    return f"{factor:.2f}" if factor >= 0.1 else f"{factor:.2g}"


def title(label: str, synthetic: bool) -> str:
    """Name a case for a figure, and say if its tests are synthetic."""
    return as_text(f"{label} (synthetic)" if synthetic else label)


def described(table: pd.DataFrame) -> str:
    """Say where a table of tests came from, with the notes of its reader."""
    source = f"{len(table)} tests from {table.attrs['file']}, in {table.attrs['unit']}."
    return " ".join([source, *table.attrs["notes"]])


def notes_on_cases(cases: gr.Cases, refused: Mapping[str, str]) -> list[str]:
    """List the tests that were screened out, and the cases that were left out or `refused` by the calibration."""
    notes = []
    for label, screened in cases.screened.items():
        kind = cases.tests[label].index.name or "test"
        notes += [f"{label}: screened out {kind} {name} (λ = {bias:.3g})." for name, bias in screened.items()]
    return notes + [f"{label}: left out. {reason}" for label, reason in {**cases.left_out, **refused}.items()]


def both_scatters(result: gr.LoadTestCalibration) -> str:
    """Give the scatters between and within sites, and the parameters of notebook 07 that they set."""
    if result.between_site_cov is None or result.within_site_cov is None:
        return ""
    return (
        f"The scatter is {100 * result.between_site_cov:.0f} % between sites and {100 * result.within_site_cov:.0f} %"
        f" within one. For notebook 07, that is pile_bias = {result.bias.mean:.2f}, pile_cov = {result.bias.cov:.2f}"
        f" and within_site_cov = {result.within_site_cov:.2f}."
    )
