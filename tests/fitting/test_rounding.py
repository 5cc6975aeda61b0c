"""Tests of fit on rounded values. All the samples are synthetic."""

import numpy as np
import pytest
from scipy import stats

import georel as gr
from georel.fitting.goodness import before_rounding
from georel.fitting.rounding import find_rounding

ANGLE = gr.Normal(33, std=2)
BLOWS = gr.Lognormal(12, cov=0.4)
ANGLES = ANGLE.sample(100, seed=1)
WHOLE = ANGLES.round()


def fitted(sample, family="normal", **options):
    return gr.fit_distributions(sample, families=[family], seed=1, resamples=99, **options)


def share_rejected(samples, family):
    tables = [gr.fit_distributions(x, families=[family], resamples=39, seed=s).table for s, x in enumerate(samples)]
    return np.mean([table.verdict.iloc[0] == "rejected" for table in tables])


@pytest.mark.parametrize(
    ("sample", "step", "words"),
    [
        (WHOLE, 1, "rounded to steps of 1,"),
        (WHOLE.astype(int).tolist(), 1, "rounded to steps of 1,"),
        (ANGLES.round(1).astype(np.float32), 0.1, "rounded to steps of 0.1,"),
        ((2 * ANGLES).round() / 2, 0.5, "rounded to steps of 0.5,"),
        (np.floor(ANGLES) + 0.5, 1, "rounded to steps of 1,"),
        (WHOLE - 33, 1, "rounded to steps of 1,"),
        (np.radians(WHOLE), np.pi / 180, "rounded to steps of 0.01745,"),
        (np.tan(np.radians(WHOLE)), np.pi / 180 / np.cos(np.radians(33)) ** 2, "the tangent of"),
        (np.log(WHOLE), np.log(33.5 / 32.5), "the logarithm of"),
        (np.append(WHOLE[:50], ANGLES[50:].round(1)), 1, "partly rounded"),
    ],
)
def test_the_step_is_found_and_said(sample, step, words):
    fits = fitted(sample)
    assert fits.rounding_step == pytest.approx(step, rel=1e-3)
    assert words in fits.rounding and words in repr(fits) and words in fits.table.note.iloc[0]


def test_the_repeats_that_any_other_transform_leaves_are_taken_as_rounding():
    fits = fitted(29 * BLOWS.sample(200, seed=1).round() ** 0.72, "lognormal")
    assert "taken as rounded" in fits.rounding and fits.table.verdict.iloc[0] == "not rejected"


@pytest.mark.parametrize("sample", [ANGLES, ANGLES.round(3), np.append(ANGLES, ANGLES[:3])])
def test_fine_rounding_and_a_few_repeats_change_nothing(sample):
    fits = fitted(sample)
    assert fits.rounding_step is None and fits.table.equals(fitted(sample, rounding_step=0).table)


def test_a_stated_step_is_used_and_the_fitted_variable_stays_that_of_the_recorded_values():
    found, stated, exact = (fitted(WHOLE, rounding_step=step).table.iloc[0] for step in (None, 1, 0))
    assert (stated.ad, stated.ks, stated.chi2) == pytest.approx((found.ad, found.ks, found.chi2))
    assert (found.verdict, exact.verdict) == ("not rejected", "rejected")
    assert (found["mean"], found["std"]) == pytest.approx((WHOLE.mean(), WHOLE.std()))


@pytest.mark.parametrize("step", [-1, 100, [1, 2], "1", np.nan])
def test_an_impossible_step_is_refused(step):
    with pytest.raises(gr.InputError, match="rounding_step"):
        fitted(WHOLE, rounding_step=step)


def test_the_tested_normal_has_sheppards_correction():
    sample = 2 * (ANGLES / 2).round()
    true = before_rounding(sample, "normal", find_rounding(sample))
    assert true.std**2 == pytest.approx(sample.var() - 2**2 / 12, rel=0.005)


def test_chi_square_counts_whole_cells_as_scipy_does_on_the_half_degrees():
    row = fitted(WHOLE, bins=[20, 31, 33, 35, 45]).table.iloc[0]
    edges = [-np.inf, 30.5, 32.5, 34.5, np.inf]
    expected = 100 * np.diff(stats.norm(WHOLE.mean(), np.sqrt(WHOLE.var() - 1 / 12)).cdf(edges))
    theirs = stats.chisquare(np.histogram(WHOLE, edges)[0], expected, ddof=2)
    assert (row.chi2, row.chi2_p) == pytest.approx((theirs.statistic, theirs.pvalue), abs=0.02)


def test_bins_that_lie_between_two_steps_are_refused():
    with pytest.raises(gr.InputError, match="4 bins that can hold a value"):
        fitted(WHOLE, bins=[20, 32.2, 32.4, 32.6, 45])


@pytest.mark.parametrize(
    ("truth", "family", "size", "decimals"),
    [(ANGLE, "normal", 50, 0), (ANGLE, "normal", 20, 0), (ANGLE, "normal", 20, 12), (BLOWS, "lognormal", 200, 0)],
)
@pytest.mark.slow
def test_a_true_family_is_rejected_about_one_time_in_twenty(truth, family, size, decimals):
    samples = truth.sample(300 * size, seed=1000).reshape(300, size).round(decimals)
    assert share_rejected(samples, family) == pytest.approx(0.05, abs=0.038)  # three binomial standard deviations


def test_a_wrong_family_is_still_rejected():
    assert share_rejected(BLOWS.sample(20 * 200, seed=1000).reshape(20, 200).round(), "normal") >= 0.9


def test_blow_counts_that_pile_up_at_refusal_fit_no_family():
    blows = np.minimum(gr.Lognormal(45, cov=0.4).sample(100, seed=1).round(), 50)
    assert set(gr.fit_distributions(blows, seed=1, resamples=99).table.verdict) == {"rejected"}


def test_very_few_different_values_get_a_note():
    assert "only 3 different values" in fitted([18] * 5 + [19] * 10 + [20] * 5).table.note.iloc[0]
