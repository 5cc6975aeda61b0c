"""Series in different orders must give what plain arrays in one order give."""

import numpy as np
import pandas as pd
import pytest

import georel as gr
from limit_states import margin

METHODS = ["alpha", "beta", "cpt"]
SHUFFLED = ["cpt", "alpha", "beta"]  # not its own inverse, so reordering the wrong way would show


def labelled(values):
    return pd.Series(values, index=METHODS)


def shuffled(values):
    return labelled(values)[SHUFFLED]


def pile(bias, **options):
    return {"pile": gr.Resistance(bias, **options)}


def phi(resistances, loads=None, target=3.0):
    return gr.calibrate(resistances, loads or gr.dead_and_live(), target).phi


MEANS = [0.9, 1.1, 1.4]
COVS = [0.2, 0.3, 0.45]
BIAS = gr.Lognormal(1.1, cov=0.3)

# Each takes two functions that wrap a list: one for the first input, and one for the later ones.
CALLS = {
    "cov": lambda a, b: gr.Gumbel(a(MEANS), cov=b(COVS)).std,
    "std": lambda a, b: gr.Normal(a(MEANS), std=b(COVS)).cov,
    "from_log": lambda a, b: gr.Lognormal.from_log(a(MEANS), b(COVS)).mean,
    "between": lambda a, b: gr.Uniform.between(a(COVS), b(MEANS)).mean,
    "bounds": lambda a, b: gr.Normal(1, std=1).truncated(a(COVS), b(MEANS)).mean,
    "truncated": lambda a, b: gr.Normal(a(MEANS), std=1).truncated(b(COVS)).mean,
    "pdf": lambda a, b: gr.Gamma(a(MEANS), cov=0.3).pdf(b(COVS)),
    "cdf": lambda a, b: gr.Lognormal.from_log(a(MEANS), 1).cdf(b(COVS)),
    "sf": lambda a, b: gr.Uniform.between(0, a(MEANS)).sf(b(COVS)),
    "ppf": lambda a, b: gr.Normal(1, std=a(MEANS)).truncated(0).ppf(b(COVS)),
    "from_normal": lambda a, b: gr.Weibull(1, cov=a(COVS)).from_normal(b(MEANS)),
    "to_normal": lambda a, b: gr.Logistic(a(MEANS), std=1).to_normal(b(COVS)),
    "convert_beta": lambda a, b: gr.convert_beta(a([2, 3, 4]), from_years=1, to_years=b([10, 50, 75])),
    "target": lambda a, b: phi(pile(gr.Lognormal(a(MEANS), cov=0.3)), target=b([2, 3, 3.5])),
    "dead_to_live": lambda a, b: phi(pile(gr.Lognormal(a(MEANS), cov=0.3)), gr.dead_and_live(b([0.5, 2, 5]))),
    "factors": lambda a, b: phi(pile(BIAS), gr.dead_and_live(factors=(a([1.2, 1.3, 1.4]), b([1.5, 1.7, 2])))),
    "load biases": lambda a, b: phi(pile(BIAS), gr.dead_and_live(biases=(a(MEANS), 1), covs=(0, b(COVS)))),
    "shares": lambda a, b: phi(pile(BIAS, share=a([1, 2, 3])) | {"toe": gr.Resistance(0.8, share=b([5, 1, 2]))}),
    "two biases": lambda a, b: phi(
        pile(gr.Lognormal(a(MEANS), cov=0.3)) | {"toe": gr.Resistance(gr.Gumbel(1, cov=b(COVS)).truncated(0.5, 3))}
    ),
    "phi": lambda a, b: gr.achieved_beta(pile(gr.Lognormal(a(MEANS), cov=0.3)), gr.dead_and_live(), b([0.4, 0.5, 0.9])),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_series_are_paired_by_their_labels(call):
    expected = call(np.array, np.array)
    np.testing.assert_allclose(call(labelled, labelled), expected)  # with no warning
    with pytest.warns(gr.GeorelWarning, match="another order"):
        np.testing.assert_allclose(call(labelled, shuffled), expected)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_series_with_other_labels_are_paired_by_position_with_a_warning(call):
    with pytest.warns(gr.GeorelWarning, match="different row labels"):
        np.testing.assert_allclose(call(labelled, pd.Series), call(np.array, np.array))


def test_a_calibration_leaves_its_inputs_in_their_own_order():
    toe = gr.Lognormal(shuffled(MEANS), cov=0.3)
    with pytest.warns(gr.GeorelWarning, match="the bias of resistance 'toe'"):
        phi(pile(BIAS, share=labelled([1, 2, 3])) | {"toe": gr.Resistance(toe)})
    assert toe.mean.tolist() == [1.4, 0.9, 1.1]


def test_a_table_of_loads_is_read_by_its_labels():
    table = pd.DataFrame({"factor": [1.5, 1.35], "bias": [0.8, 1.0], "cov": [0.3, 0.1]}, index=["Live", "Dead"])
    loads = gr.dead_and_live(factors=table["factor"], biases=table["bias"], covs=table["cov"])
    assert (loads["dead"].factor, loads["dead"].bias.mean, loads["dead"].bias.std) == (1.35, 1.0, 0.1)


def test_a_series_of_correlations_is_read_by_its_labels():
    variables = {"R": gr.Normal(10, std=2), "Q": gr.Normal(5, std=1)}
    table = pd.DataFrame([[1, 0.5], [0.5, 1]], index=["Q", "R"], columns=["Q", "R"])
    result = gr.form(gr.Problem(margin, variables, correlation=table.stack()))
    assert result.beta == pytest.approx(5 / np.sqrt(4 + 1 - 2 * 0.5 * 2 * 1))
    with pytest.raises(gr.InputError, match="pair of names"):
        gr.Problem(margin, variables, correlation=table["R"])
    with pytest.raises(gr.InputError, match="with itself"):
        gr.Problem(margin, variables, correlation=(2 * table).stack())


def test_a_point_may_be_a_series_in_any_order():
    problem = gr.Problem(margin, {"R": gr.Normal(1500, std=160), "Q": gr.Normal(900, std=120)})
    point = pd.Series({"Q": 1000, "R": 1240})
    factors = gr.form(problem, start=point).partial_factors(point)
    assert factors == pytest.approx({"R": 1240 / 1116, "Q": 1116 / 1000})
