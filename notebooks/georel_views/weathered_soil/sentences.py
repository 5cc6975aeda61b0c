"""The sentences in the body of the notebook that depend on a result."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd

import georel as gr
from georel.display import compared, listed, say
from georel_views.weathered_soil.inputs import Footing
from georel_views.weathered_soil.names import THEORIES, capital, footing_name, noun, soil_in_words, soil_origin, whose

Result = TypeVar("Result")


def if_possible(what: str, calculate: Callable[..., Result], *arguments: Any) -> Result | None:
    """Give the result of a side calculation, or say why it is left out and give None."""
    try:
        return calculate(*arguments)
    except gr.GeorelError as error:
        say(f"{what} is left out. {error}")
        return None


def say_footing(footing: Footing, soil: Mapping[str, float], soil_owner: str) -> None:
    """Say which footing is studied, and on which soil."""
    built = footing.row
    say(
        f"{capital(footing_name(footing.name))} is {built.width:g} m by {built.length:g} m,",
        f"and {built.depth:g} m deep.",
        f"It stands on {soil_origin(soil_owner, footing.name)}: {soil_in_words(soil)}.",
    )


def say_capacity(theory: str, terms: Mapping[str, gr.BearingTerms], pressure: float, safety_factor: float) -> None:
    """Say what the footing can carry, and how far the theories differ."""
    capacities = [each.pressure for each in terms.values()]
    say(
        f"The footing presses on the ground with {pressure:,.0f} kPa.",
        f"{THEORIES[theory]} gives a capacity of {terms[theory].pressure:,.0f} kPa,",
        f"which is a safety factor of {safety_factor:.2f}.",
        f"The highest of the five theories is {compared(max(capacities), min(capacities))} the lowest.",
    )


def say_what_moves_the_bias(mean_biases: pd.DataFrame, theory: str, rule: str, own: bool) -> None:
    """Answer whether the theory or the rule moves the bias more. The table has a row for each rule."""
    if theory not in mean_biases or not np.isfinite(mean_biases[theory].get(rule, np.nan)):
        say("These tests give no bias for your theory and rule, so they cannot answer the question.")
        return
    by_theory = mean_biases.loc[rule].dropna()
    by_rule = mean_biases[theory].dropna()
    text = (
        f"In {whose(own)} tests, the theory moves the mean bias between {by_theory.min():.2f} and {by_theory.max():.2f}"
    )
    if len(by_rule) < 2:
        say(f"{text}. There is no other rule to compare with.")
        return
    larger = "rule" if np.ptp(by_rule.to_numpy()) > np.ptp(by_theory.to_numpy()) else "theory"
    say(f"{text}, and the rule between {by_rule.min():.2f} and {by_rule.max():.2f}. Here the {larger} matters more.")


def say_what_three_is_worth(curves: pd.DataFrame) -> None:
    """Say which β a safety factor of 3 gives, on the two curves of β against the safety factor."""
    stated, halved = curves.loc[3]
    if np.isfinite([stated, halved]).all():
        say(
            f"A safety factor of 3 gives this footing β = {stated:.2f},",
            f"or {halved:.2f} with half the COV of the friction angle.",
        )


def say_what_matters(result: gr.FormResult, width: float) -> None:
    """Say which variable has the largest sensitivity."""
    leader = max(result.alpha, key=lambda name: abs(result.alpha[name]))
    say(
        f"At a width of {width:.2f} m, β = {result.beta:.2f}. The {noun(leader)} matters most,",
        f"with {100 * result.alpha[leader] ** 2:.0f} % of the uncertainty (α²). In the paper it is the cohesion.",
    )


def say_covs(covs: Mapping[str, float], from_samples: list[str], own: bool) -> None:
    """Say which COVs of the soil are used from here on."""
    values = listed(f"{cov:.2g} for the {noun(name)}" for name, cov in covs.items())
    if from_samples:
        names = listed(noun(name) for name in from_samples)
        say(f"From here on the COVs are {values}. {capital(whose(own))} samples set that of the {names}.")
    else:
        say(f"From here on the COVs are those of the parameters: {values}.")
