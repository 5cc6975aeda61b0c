from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import georel as gr

PAPER = gr.FootingGrid(
    rows=4, columns=6, mean=0.0447, cov=0.308, pocket_mean=0.0894, pocket_cov=0.308, correlation=0.7,
    pocket_probability=0.01, persistence=0.99, variance="paper",
)  # fmt: skip
CLEAN = {"pocket_probability": 0, "persistence": 1}
STD = 0.0447 * 0.308


def simulate(allowable=0.1, differential=0.075, **changes):
    return replace(PAPER, **changes).simulate(
        allowable=allowable, allowable_differential=differential, samples=200_000, seed=1
    )


@pytest.mark.parametrize(
    ("variance", "expected"),
    [("paper", (0.0483, 0.0542, 0.0285, 0.00131)), ("full", (0.0565, 0.0610, 0.0393, 0.00209))],
)
def test_matches_a_separate_implementation(variance, expected):
    r = simulate(variance=variance)
    measures = (r.any_settlement, r.any_differential, r.any_adjacent_differential, r.adjacent_pair_differential)
    assert [measure.probability for measure in measures] == pytest.approx(expected, rel=0.05)


def test_independent_footings_match_closed_forms():
    result = simulate(0.08, 0.05, correlation=0, **CLEAN)
    assert result.any_settlement.probability == pytest.approx(1 - stats.norm.cdf(0.08, 0.0447, STD) ** 24, rel=0.02)
    assert result.any_differential.probability == pytest.approx(
        stats.studentized_range.sf(0.05 / STD, 24, np.inf), rel=0.02
    )
    assert result.adjacent_pair_differential.probability == pytest.approx(
        2 * stats.norm.sf(0.05 / STD / 2**0.5), rel=0.02
    )


def test_one_row_is_an_autoregression_and_a_markov_chain():
    pairs = simulate(differential=0.02, rows=1, **CLEAN).adjacent_pair_differential
    assert pairs.probability == pytest.approx(2 * stats.norm.sf(0.02 / (STD * np.sqrt(0.6))), rel=0.02)
    chain = simulate(0.06, rows=1, cov=0, pocket_cov=0, pocket_probability=0.2, persistence=0.9)
    assert (chain.pocket_share, chain.any_settlement.probability) == pytest.approx((0.2, 1 - 0.8 * 0.9**5), rel=0.01)


def test_a_single_footing():
    result = simulate(rows=1, columns=1, pocket_probability=0.5)
    assert result.any_settlement.probability == pytest.approx(0.5 * stats.norm.sf(0.1, 0.0894, 2 * STD), rel=0.02)
    assert result.any_differential.probability == result.adjacent_pair_differential.probability == 0


def test_contradictory_p_and_q_are_reported():
    with pytest.warns(gr.GeorelWarning, match="r = 0 was used"):
        result = simulate(rows=1, columns=2, pocket_probability=0, persistence=0.9)
    assert result.pocket_share == pytest.approx(0.05, rel=0.03) and "5 %" in result.note


def test_updating_matches_bayes_rule_and_the_conjugate_beta():
    assert gr.updated_pocket_probability(0.5, borings=2, detection=0.5) == pytest.approx(0.2)
    borings = np.array([0, 10, 500])
    updated = gr.updated_pocket_probability(0.1, borings=borings, detection=1, prior_cov=stats.beta(1, 9).std() / 0.1)
    assert updated == pytest.approx(1 / (10 + borings))


def test_sites_are_those_that_simulate_counts():
    sites = PAPER.sites(5000, seed=3)
    result = PAPER.simulate(allowable=0.1, allowable_differential=0.075, samples=5000, seed=3)
    assert np.mean([site.settlements.max() > 0.1 for site in sites]) == result.any_settlement.probability
    assert np.mean([site.pockets for site in sites]) == pytest.approx(result.pocket_share)
