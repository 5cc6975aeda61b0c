import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import georel as gr
from georel.display import figure
from georel.fitting.predictive import PredictiveBias

LOADS = gr.dead_and_live()
KNOWN_LOAD = {"Q": gr.Load(1.0)}
TRUTH = gr.Lognormal(1, cov=0.35)


def calibrated(bias, proof_load=np.inf, predicted=1.0, loads=LOADS, target_beta=3.0, **options):
    predicted = predicted * np.ones(len(bias))
    measured = np.minimum(bias, proof_load) * predicted
    return gr.calibrate_tests(measured, predicted, loads, target_beta, bias > proof_load, **options)


def ideal(size):
    return np.random.default_rng(1).permutation(TRUTH.ppf((np.arange(size) + 0.5) / size))


def test_phi_and_its_interval_are_those_of_the_steps_spelled_out():
    bias = TRUTH.sample(20, seed=3)
    statistics, result = gr.bias_statistics(bias, np.ones(20), seed=1), calibrated(bias)

    def phi(variable):
        return gr.calibrate({"R": gr.Resistance(variable)}, LOADS, 3.0).phi

    draws = statistics.lognormal_draws(seed=1), statistics.resampled_lognormals(seed=1)
    ends = np.array([np.quantile(phi(drawn), [0.025, 0.975]) for drawn in draws])
    assert result.phi == pytest.approx(phi(gr.Lognormal(bias.mean(), std=bias.std(ddof=1))))
    assert result.interval == pytest.approx((ends.min(), ends.max()))
    assert result.efficiency == pytest.approx(result.phi / bias.mean())


@pytest.mark.parametrize("size", [5, 10, 100, 3000])
def test_the_predictive_phi_under_a_known_load_is_students_quantile(size):
    logs, beta = np.log(TRUTH.sample(size, seed=size)), np.array([0.5, 2.33, 3.0, 3.8])
    student = stats.t(size - 1, logs.mean(), logs.std(ddof=1) * np.sqrt(1 + 1 / size))
    result = calibrated(np.exp(logs), loads=KNOWN_LOAD, target_beta=beta)
    assert result.predictive_phi == pytest.approx(np.exp(student.ppf(special.ndtr(-beta))), rel=1e-4)
    x = np.array([0.3, 1, 2.5])
    assert result.predictive_bias.pdf(x) == pytest.approx(student.pdf(np.log(x)) / x, rel=1e-3)
    assert result.predictive_bias.sf(x) == pytest.approx(student.sf(np.log(x)), rel=1e-3)


def test_the_predictive_phi_is_within_a_percent_of_simulation():
    result = calibrated(ideal(12))
    logs = np.log(ideal(12))
    load = 3 * LOADS["dead"].bias.sample(2000, seed=1) + LOADS["live"].bias.sample(2000, seed=2)
    student = stats.t(11, logs.mean(), logs.std(ddof=1) * np.sqrt(13 / 12))
    exact = optimize.brentq(lambda phi: student.cdf(np.log(phi * load / 5.5)).mean() - special.ndtr(-3), 0.1, 1)
    assert result.predictive_phi == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("size", [5, 12, 400])
def test_a_proof_test_at_no_load_leaves_the_posterior_at_students_t(size):
    bias = np.append(TRUTH.sample(size, seed=2), 1e-200)
    proof = np.arange(size + 1) == size
    with_it, without = PredictiveBias(bias, proof, gr.fit_censored(bias, proof)), calibrated(bias[:-1]).predictive_bias
    u = np.array([-3.5, -3, -1, 0, 2])
    assert np.log(with_it.from_normal(u)) == pytest.approx(np.log(without.from_normal(u)), rel=2e-3, abs=1e-4)


@pytest.mark.parametrize(("size", "proof_load"), [(12, 1.1), (60, 0.65), (300, 0.47)])
def test_the_censored_posterior_matches_a_plain_grid(size, proof_load):
    bias = ideal(size)
    failures, proof = np.log(bias[bias <= proof_load]), bias > proof_load
    mu, sigma = np.linspace(-3, 12, 1500)[:, None], np.geomspace(0.03, 8, 200)
    log_density = sum(-np.log(sigma) - ((x - mu) / sigma) ** 2 / 2 for x in failures)
    log_density += proof.sum() * special.log_ndtr((mu - np.log(proof_load)) / sigma)
    weight = np.exp(log_density - log_density.max())
    phi = calibrated(bias, proof_load, loads=KNOWN_LOAD).predictive_phi
    pf = np.sum(weight * special.ndtr((np.log(phi) - mu) / sigma)) / weight.sum()
    assert gr.beta_from_pf(pf) == pytest.approx(3, abs=0.005)


def test_the_censored_fit_matches_the_values_given_for_the_proof_test_file(shared):
    table = pd.read_csv(shared / "cases/files/proof_tests.csv")
    text = table["measured (kN)"]
    result = gr.calibrate_tests(
        text.str.lstrip(">").astype(float), table["predicted (kN)"], LOADS, 3, text.str[0] == ">"
    )
    assert (result.bias.mean, result.bias.cov, result.proof_tests) == pytest.approx((1.0445, 0.3233, 7), abs=1e-4)


@pytest.mark.slow
def test_with_proof_tests_the_interval_covers_and_false_alarms_are_rare():
    exact, held, alarms = gr.calibrate({"R": gr.Resistance(TRUTH)}, LOADS, 3).phi, 0, 0
    predicted = np.geomspace(500, 2000, 30)
    for seed in range(60):
        # One jack for all: the large piles are the ones that do not fail.
        result = calibrated(TRUTH.sample(30, seed=seed), 1200 / predicted, predicted)
        held += result.interval[0] <= exact <= result.interval[1]
        alarms += result.statistics.dependence_p < 0.05
    assert held >= 53 and alarms <= 7  # a true 95 % and 5 % miss these one time in a hundred


def test_arrays_give_what_single_calls_give():
    table = calibrated(ideal(15), 1.2, loads=gr.dead_and_live([[1], [3]]), target_beta=[2.33, 3.0])
    single = calibrated(ideal(15), 1.2, target_beta=2.33)
    picked = [values[1, 0] for values in (table.phi, table.predictive_phi, *table.interval)]
    assert picked == pytest.approx([single.phi, single.predictive_phi, *single.interval])
    assert "design with this" in repr(table)


@pytest.mark.parametrize("proof_load", [np.inf, 1.15])
def test_each_caution_has_its_cause_and_a_clean_database_has_none(proof_load):
    predicted = np.linspace(500, 3000, 60)
    assert calibrated(ideal(60), proof_load, predicted).cautions == ()
    assert "only 12 tests" in calibrated(ideal(12), proof_load).cautions[0]
    assert "it falls" in calibrated(ideal(60) * (predicted / 1500) ** -0.5, proof_load, predicted).cautions[0]
    weak_few = " ".join(calibrated(ideal(60) ** 0.4 * np.where(np.arange(60) < 6, 0.4, 1), proof_load).cautions)
    assert "rejected" in weak_few and "tail fit" in weak_few


def test_a_predictive_phi_above_the_plain_one_is_a_caution():
    assert "design with the lower" in calibrated(np.append(ideal(60), 6)).cautions[-1]


def test_mostly_proof_tests_is_a_caution():
    assert "Only 20 of the 60" in calibrated(ideal(60), TRUTH.ppf(1 / 3)).cautions[0]


def test_screening_never_drops_a_proof_test_for_being_low():
    bias = np.append(ideal(30) ** 0.3, [0.1, 0.1])
    result = gr.calibrate_tests(bias, np.ones(32), LOADS, 3, np.arange(32) == 30, screen=2)
    assert 31 in result.statistics.dropped and 30 not in result.statistics.dropped


@pytest.mark.parametrize(
    ("not_failed", "message"),
    [
        ([True] * 8, "0 of the 8 tests reached failure"),
        ([1, 1, 1, 1, 0, 0, 0, 0], "4 of the 8"),
        (["no"] * 8, "got 'no' for test 1"),
        ([0, 0, np.nan, 0, 0, 0, 0, 0], "got nan for test 3"),
        (pd.array([False] * 7 + [None], dtype="boolean"), "for test 8"),
        ([2, 5], "each of the 8 tests"),
        (True, "each of the 8 tests"),
    ],
)
def test_refusals(not_failed, message):
    with pytest.raises(gr.InputError, match=message):
        gr.calibrate_tests(ideal(8), np.ones(8), LOADS, 3, not_failed)


def test_what_has_no_meaning_is_refused():
    result = calibrated(ideal(12), 1.1)
    with pytest.raises(gr.InputError, match="proof tests"):
        result.statistics.resampled_lognormals()
    with pytest.raises(gr.InputError, match="fosm"):
        gr.calibrate({"R": gr.Resistance(result.predictive_bias)}, LOADS, 3, method="fosm")


@pytest.mark.parametrize(
    ("call", "slip"),
    [
        (lambda: gr.calibrate_tests(1000 * ideal(9), np.ones(9), LOADS, 3), "same unit"),
        (lambda: calibrated(ideal(9), target_beta=0.001), "probability"),
        (lambda: calibrated(ideal(9), loads=gr.dead_and_live(factors=[125, 1.75])), "percent"),
        (lambda: gr.achieved_beta({"R": gr.Resistance(TRUTH)}, LOADS, 3), "safety factor"),
    ],
)
def test_a_slip_warns_once(call, slip):
    with pytest.warns(gr.GeorelWarning, match=slip) as caught:
        repr(call())
    assert len(caught) == 1


@pytest.mark.parametrize("kind", ["measured", "bias", "paper"])
def test_plots_mark_proof_tests(kind):
    axes = calibrated(ideal(30), TRUTH.ppf(2 / 3), np.linspace(1, 2, 30)).plot(figure()[1], kind=kind)
    points = {line.get_label()[:6]: len(line.get_xdata()) for line in axes.lines}
    assert (points["failed"], points["proof "]) == (20, 10)
