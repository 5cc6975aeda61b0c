import numpy as np
import pytest
from scipy import stats

import georel as gr

SCIPY = {
    "normal": (stats.norm, {}),
    "lognormal": (stats.lognorm, {"floc": 0}),
    "logistic": (stats.logistic, {}),
    "weibull": (stats.weibull_min, {"floc": 0}),
    "gamma": (stats.gamma, {"floc": 0}),
    "gumbel": (stats.gumbel_r, {}),
}


@pytest.mark.parametrize("family", SCIPY)
@pytest.mark.parametrize(("cov", "scale"), [(0.02, 1), (0.4, 1e6), (1.2, 1e-4)])
def test_estimates_and_statistics_match_scipy(family, cov, scale):
    sample = gr.Gamma(1, cov=cov).sample(60, seed=2)
    distribution, fixed = SCIPY[family]
    frozen = distribution(*distribution.fit(sample, **fixed))
    row = gr.fit_distributions(sample * scale, families=[family], bins=6, resamples=19, seed=1).table.loc[family]
    assert (row["mean"] / scale, row["std"] / scale) == pytest.approx((frozen.mean(), frozen.std()), rel=1e-3)
    assert row.aic == pytest.approx(4 - 2 * frozen.logpdf(sample).sum() + 120 * np.log(scale), abs=1e-3)
    assert row.ks == pytest.approx(stats.kstest(sample, frozen.cdf).statistic, abs=1e-3)
    expected = stats.chisquare(np.histogram(frozen.cdf(sample), np.linspace(0, 1, 7))[0], ddof=2)
    assert (row.chi2, row.chi2_p, row.dof) == pytest.approx((expected.statistic, expected.pvalue, 3))


def test_p_values_allow_for_fitting_as_lilliefors_table_does():
    fits = gr.fit_distributions([0, 0, 0, 0, 0, 1, 1, 1, 2, 5], seed=1, resamples=9999, rounding_step=0)
    assert fits.table.loc["normal", "ks"] == pytest.approx(0.3)
    assert fits.table.loc["normal", "ks_p"] == pytest.approx(0.012, abs=0.004)
    assert set(fits.variables) == {"normal", "logistic", "gumbel"}
    assert "needs positive values, but 5 are not" in fits.table.loc["gamma", "note"]


@pytest.mark.slow
def test_anderson_darling_matches_scipy():
    sample = gr.Normal(5, std=1).sample(40, seed=3)
    theirs = stats.goodness_of_fit(stats.gumbel_r, sample, n_mc_samples=999, rng=1)
    row = gr.fit_distributions(sample, seed=1).table.loc["gumbel"]
    assert row.ad == pytest.approx(theirs.statistic, rel=1e-5)
    assert row.ad_p == pytest.approx(theirs.pvalue, abs=0.03)


@pytest.mark.parametrize("family", SCIPY)
@pytest.mark.slow
def test_true_models_are_rejected_about_one_time_in_twenty(family):
    truth = gr.random_variable(family, 1, cov=0.2)
    tables = (
        gr.fit_distributions(truth.sample(40, seed=s), families=[family], resamples=39, seed=s + 999).table
        for s in range(300)
    )
    rates = np.mean([table[["ks_p", "ad_p", "chi2_p"]].to_numpy()[0] <= 0.05 for table in tables], axis=0)
    assert rates[:2] == pytest.approx(0.05, abs=0.038)  # three binomial standard deviations
    assert 0.012 < rates[2] < 0.11  # chi-square with maximum likelihood rejects a little too often


def test_own_bins_match_a_hand_count():
    sample = np.arange(1.0, 21)
    row = gr.fit_distributions(sample, families=["normal"], bins=[0, 5.5, 10.5, 15.5, 21], seed=1).table.iloc[0]
    tail = 20 * stats.norm.cdf(-5 / sample.std())
    assert row.chi2 == pytest.approx(2 * (5 - tail) ** 2 / tail + 2 * (tail - 5) ** 2 / (10 - tail))
    assert row.chi2_critical == pytest.approx(3.841, abs=1e-3)


def test_the_best_fit_is_a_variable_that_solvers_take():
    best = gr.fit_distributions(gr.Weibull(1, cov=0.15).sample(3000, seed=1), seed=1, resamples=19).best
    assert isinstance(best, gr.Weibull)
    assert gr.form(gr.Problem(lambda R: R - 0.6, {"R": best})).pf == pytest.approx(best.cdf(0.6))


@pytest.mark.parametrize("family", SCIPY)
def test_tail_fit_matches_scipys_censored_fit(family):
    sample = np.sort(gr.Lognormal(1, cov=0.3).sample(100, seed=4))
    distribution, fixed = SCIPY[family]
    frozen = distribution(*distribution.fit(stats.CensoredData(sample[:30], right=[sample[29]] * 70), **fixed))
    assert gr.fit_lower_tail(sample, family=family).ppf([0.01, 0.2]) == pytest.approx(frozen.ppf([0.01, 0.2]), rel=1e-3)


@pytest.mark.parametrize(
    ("sample", "message"),
    [([1, 2, 3], "at least 8"), ([2] * 10, "constant"), ([*range(9), np.nan], "position 10"), (["a"] * 9, "number")],
)
def test_bad_samples_are_named(sample, message):
    with pytest.raises(gr.InputError, match=message):
        gr.fit_distributions(sample)


def test_masked_values_are_left_out_of_a_fit_and_missing_where_rows_must_pair():
    values = np.ma.masked_greater([0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 0.95, 1.15, 999], 100)
    assert gr.fit_distributions(values, families=["normal"], seed=1).best.mean == pytest.approx(1.05)
    with pytest.raises(gr.InputError, match="missing"):
        gr.bias_statistics(values, np.ones(9))


def test_a_wrong_tail_is_rejected_though_chi_square_passes_it():
    sample = np.append(gr.Normal(10, std=1).ppf(np.linspace(0.01, 0.99, 57)), [4.5, 5, 15.5])
    row = gr.fit_distributions(sample, families=["normal"], seed=1).table.loc["normal"]
    assert row.chi2_p > 0.05 > row.ad_p and row.verdict == "rejected" and "Anderson-Darling" in row.note


def test_too_few_resamples_to_reject_is_said():
    with pytest.warns(gr.GeorelWarning, match="too few"):
        gr.fit_distributions(np.arange(1, 12), families=["normal"], resamples=19, significance=0.01, seed=1)


def test_one_family_must_still_be_in_a_list():
    with pytest.raises(gr.InputError, match=r"such as \['normal'\]"):
        gr.fit_distributions(np.arange(1, 12), families="normal")


def test_chi_square_alone_does_not_decide_the_verdict():
    sample = stats.norm.ppf((np.arange(20) + 0.5) / 20)
    sample[10:14] = [-0.11, -0.13, -0.17, -0.23]  # the four bins then hold 5, 9, 1 and 5 values
    row = gr.fit_distributions(sample, families=["normal"], seed=1).table.loc["normal"]
    assert row.chi2_p < 0.05 < row.ad_p and row.verdict == "not rejected" and "Chi-square rejects it" in row.note
