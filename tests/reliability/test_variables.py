import inspect
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import georel as gr

PAIRS = [
    (gr.Normal, stats.norm(3.1, 2)),
    (gr.Lognormal, stats.lognorm(0.4, scale=5)),
    (gr.Gumbel, stats.gumbel_r(10, 2)),
    (gr.Uniform, stats.uniform(2, 3)),
    (gr.Gamma, stats.gamma(4, scale=2)),
    (gr.Weibull, stats.weibull_min(3.5, scale=7)),
    (gr.Weibull, stats.weibull_min(0.6, scale=7)),
    (gr.Weibull, stats.weibull_min(80, scale=7)),
    (gr.Logistic, stats.logistic(1, 0.3)),
]


@pytest.mark.parametrize(("family", "frozen"), PAIRS)
def test_matches_scipy_out_to_eight_standard_deviations(family, frozen):
    u = np.linspace(0, 8, 17)
    for variable in (family(frozen.mean(), std=frozen.std()), gr.from_scipy(frozen)):
        assert variable.from_normal(-u) == pytest.approx(frozen.ppf(stats.norm.sf(u)), rel=1e-8, abs=0)
        assert variable.from_normal(u) == pytest.approx(frozen.isf(stats.norm.sf(u)), rel=1e-8, abs=0)
        x = np.append(frozen.ppf([1e-6, 0.2, 0.9]), -50)
        assert variable.pdf(x) == pytest.approx(frozen.pdf(x), rel=1e-7)
        assert variable.cdf(x) == pytest.approx(frozen.cdf(x), rel=1e-7)
        assert variable.ppf(0.3) == pytest.approx(frozen.ppf(0.3))
        if family is not gr.Uniform:  # a double cannot lie 1e-16 inside its bounds
            assert variable.to_normal(variable.from_normal([-8, 8])) == pytest.approx([-8, 8], abs=1e-7)


@pytest.mark.parametrize(("lower", "upper"), [(-3, 3), (0, np.inf), (6, 9), (-np.inf, -5)])
def test_truncation_matches_scipy_truncnorm(lower, upper):
    ours, theirs = gr.Normal(0, std=1).truncated(lower, upper), stats.truncnorm(lower, upper)
    assert (ours.mean, ours.std) == pytest.approx((theirs.mean(), theirs.std()), abs=1e-8)
    x = theirs.ppf([0.001, 0.4, 0.999])
    assert ours.ppf([0.001, 0.4, 0.999]) == pytest.approx(x)
    assert ours.pdf(x) == pytest.approx(theirs.pdf(x))
    assert ours.cdf(x) == pytest.approx([0.001, 0.4, 0.999])


def test_half_normal_tail_is_exact_at_eight():
    assert gr.Normal(0, std=1).truncated(0).from_normal(8) == pytest.approx(stats.norm.isf(stats.norm.sf(8) / 2))


def test_negative_mean_with_a_cov_has_a_positive_std():
    assert gr.Gumbel(-1, cov=0.1).std == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gr.Normal(1, cov=-0.1), "cov must be greater than 0.*-0.1"),
        (lambda: gr.Normal(1, cov=np.nan), "cov must be a finite number, got nan"),
        (lambda: gr.Lognormal(0, cov=0.1), "Lognormal mean must be greater than 0"),
        (lambda: gr.Normal(0, cov=0.1), "use std="),
        (lambda: gr.Normal(1, cov=0.1, std=1), "exactly one"),
        (lambda: gr.Uniform.between(2, 1), "below upper"),
        (lambda: gr.Lognormal(1, cov=0.1).truncated(-2, -1), "no probability"),
        (lambda: gr.from_scipy(stats.poisson(2)), "continuous"),
        (lambda: gr.from_scipy(stats.norm(0, -1)), "check its parameters"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(gr.InputError, match=message):
        make()


def test_service_life_matches_table_2_of_kim_2013():
    annual = gr.convert_beta(np.array([2.33, 3.0]), from_years=75, to_years=1)
    assert gr.pf_from_beta(annual) == pytest.approx([1.33e-4, 1.80e-5], rel=4e-3)


def test_import_is_light():
    heavy = ["matplotlib", "ipywidgets", "pandas", "statsmodels", "scipy.stats"]
    code = f"import sys, georel; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize("family", [gr.Normal, gr.Lognormal, gr.Gumbel, gr.Uniform, gr.Gamma, gr.Weibull, gr.Logistic])
def test_a_scatter_without_its_name_is_told_the_two_names(family):
    for args, keywords in [((100, 1), {}), ((100,), {"sigma": 1}), ((), {"mu": 100, "std": 1}), ((100,), {})]:
        with pytest.raises(gr.InputError, match="cov=.*std="):
            family(*args, **keywords)
    assert list(inspect.signature(family).parameters) == ["mean", "cov", "std"]


def test_the_advice_quotes_the_call_and_names_the_other_ways_to_give_a_variable():
    with pytest.raises(gr.InputError, match=r"Got Uniform\(2, 5\).*Uniform.between"):
        gr.Uniform(2, 5)
    with pytest.raises(gr.InputError, match=r"Got Lognormal\(mu=4, sigma=0.3\).*from_log"):
        gr.Lognormal(mu=4, sigma=0.3)
    with pytest.raises(gr.InputError, match="cov=.*std="):
        gr.random_variable("normal", 100, 0.2)


def test_a_subclass_that_overrides_the_public_methods_works_in_a_problem():
    class Exponential(gr.RandomVariable):
        mean = std = 1.0

        def cdf(self, x):
            return stats.expon.cdf(x)

        def sf(self, x):
            return stats.expon.sf(x)

        def from_normal(self, u):
            return stats.expon.isf(stats.norm.sf(u))

    variable = Exponential()
    assert variable.truncated(2).mean == pytest.approx(3)  # it has no memory
    assert gr.form(gr.Problem(lambda x: 5 - x, {"x": variable}), start={"x": 2}).pf == pytest.approx(np.exp(-5))
