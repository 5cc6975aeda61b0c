import numpy as np
import pytest
from scipy import stats

import georel as gr


@pytest.mark.parametrize(
    ("n", "fractile", "mean"), [(3, 3.372, 1.686), (5, 2.335, 0.953), (10, 1.923, 0.580), (30, 1.727, 0.310)]
)
def test_kn_has_the_values_from_students_t(n, fractile, mean):
    sample = np.linspace(40, 50, n)
    kn = [(45 - gr.characteristic_value(sample, of=of)) / sample.std(ddof=1) for of in ("fractile", "mean")]
    assert kn == pytest.approx([fractile, mean], abs=5e-4)


def test_the_mean_is_scipys_one_sided_confidence_bound():
    sample = [31.0, 35.5, 29.0, 33.0, 36.0]
    bound = stats.ttest_1samp(sample, 0, alternative="greater").confidence_interval(0.95).low
    assert gr.characteristic_value(sample) == pytest.approx(bound)


def test_one_new_lognormal_value_in_twenty_falls_below_the_fractile():
    sets = np.random.default_rng(1).lognormal(3, 0.6, (3000, 4))
    lows = [gr.characteristic_value(sample, of="fractile", family="lognormal") for sample in sets]
    assert stats.lognorm(0.6, scale=np.exp(3)).cdf(lows).mean() == pytest.approx(0.05, abs=0.005)


@pytest.mark.parametrize(
    ("sample", "options", "message"),
    [
        ([30, 31], {}, "at least 3 values, got 2"),
        ([30, np.nan, 31, 32], {}, "missing"),
        ([30, 0, 31], {"family": "lognormal"}, "greater than 0"),
        ([30, 32, 31], {"of": "median"}, "'mean', 'fractile'"),
        ([30, 32, 31], {"family": "gumbel"}, "'normal', 'lognormal'"),
    ],
)
def test_bad_input_is_named(sample, options, message):
    with pytest.raises(gr.InputError, match=message):
        gr.characteristic_value(sample, **options)


@pytest.mark.parametrize(("sample", "message"), [([30, 30, 30], "no margin"), ([10, 20, 300], "family='lognormal'")])
def test_a_value_that_cannot_be_used_comes_with_a_warning(sample, message):
    with pytest.warns(gr.GeorelWarning, match=message):
        gr.characteristic_value(sample)
