import numpy as np
import pytest
from scipy import integrate, optimize, special

import georel as gr

PRIOR = gr.Lognormal(1, cov=0.4)
DEAD, LIVE = gr.Lognormal(1.05, cov=0.1), gr.Lognormal(1.15, cov=0.2)
LOADS = {"dead": gr.Load(DEAD, factor=1.25, share=3), "live": gr.Load(LIVE, factor=1.75)}


def exact_phi(bias):
    """At β = 3, by Gauss-Hermite quadrature over the two loads."""
    u, weights = np.polynomial.hermite_e.hermegauss(30)
    load = (3 * DEAD.from_normal(u)[:, None] + LIVE.from_normal(u)) / (3 * 1.25 + 1.75)
    return optimize.brentq(
        lambda phi: weights @ bias.cdf(phi * load) @ weights / (2 * np.pi) - special.ndtr(-3), 0.1, 2
    )


@pytest.mark.parametrize(
    ("tests", "mean", "cov", "quantile", "phi"),
    [
        ({}, 1, 0.4, 0.2823, 0.364),
        ({"measured": [1.1, 1.3]}, 1.1832, 0.2397, 0.5543, 0.692),
        ({"survived": [1, 1, 1]}, 1.4171, 0.2949, 0.6074, 0.760),
    ],
)
def test_the_reference_table(tests, mean, cov, quantile, phi):
    bias = gr.site_bias(PRIOR, within_site_cov=0.2, **tests)
    assert (bias.mean, bias.cov, bias.ppf(0.001)) == pytest.approx((mean, cov, quantile), abs=6e-5)
    assert exact_phi(bias) == pytest.approx(phi, abs=6e-4)
    assert gr.calibrate({"R": gr.Resistance(bias)}, LOADS, 3).phi == pytest.approx(phi, rel=0.01)  # FORM


def test_simulated_sites_that_pass_their_proof_tests_have_this_bias():
    rng, within = np.random.default_rng(1), np.sqrt(np.log1p(0.15**2))
    sites = rng.normal(PRIOR.log_mean, np.sqrt(PRIOR.log_std**2 - within**2), (400_000, 1))
    piles = np.exp(sites + rng.normal(0, within, (400_000, 3)))
    next_pile = piles[(piles[:, 0] > 0.7) & (piles[:, 1] > 1.1), 2]
    bias = gr.site_bias(PRIOR, 0.15, survived=[0.7, 1.1])
    assert bias.ppf([0.01, 0.5, 0.99]) == pytest.approx(np.quantile(next_pile, [0.01, 0.5, 0.99]), rel=0.01)


@pytest.mark.filterwarnings("ignore::georel.GeorelWarning")
@pytest.mark.parametrize(
    ("cov", "measured", "survived"),
    [(0.2, [0.9], [1, 1.2]), (0.02, [], [1]), (0.39, [], [1.5] * 40), (0.1, [0.5] * 5, [2]), (0.2, [], [9])],
)
def test_both_tails_agree_with_direct_integration(cov, measured, survived):
    bias, within = gr.site_bias(PRIOR, cov, measured=measured, survived=survived), np.sqrt(np.log1p(cov**2))
    site = np.linspace(-4, 6, 50_001)
    log_density = -((site - PRIOR.log_mean) ** 2) / (2 * (PRIOR.log_std**2 - within**2))
    log_density -= sum((site - np.log(ratio)) ** 2 for ratio in measured) / (2 * within**2)
    log_density += sum(special.log_ndtr((site - np.log(ratio)) / within) for ratio in survived)
    weights = special.softmax(log_density)
    for u in (-7, -3, 0, 3, 7):
        z = (np.log(bias.from_normal(u)) - site) / within
        assert weights @ special.ndtr(z if u < 0 else -z) == pytest.approx(special.ndtr(-abs(u)), rel=1e-3)
        assert bias.to_normal(bias.from_normal(u)) == pytest.approx(u, abs=1e-4)


def test_it_is_a_whole_random_variable():
    bias = gr.site_bias(PRIOR, survived=1.0)
    assert integrate.quad(bias.pdf, 0, 1.2)[0] == pytest.approx(bias.cdf(1.2), rel=1e-5)
    assert bias.cdf([-1, 0, np.inf]).tolist() == [0, 0, 1] and bias.pdf(0) == 0
    assert bias.ppf([0, 1]).tolist() == [0, np.inf]
    assert bias.sample(100_000, seed=1).mean() == pytest.approx(bias.mean, rel=0.005)
    assert gr.form(gr.Problem(lambda bias: bias - 0.5, {"bias": bias})).pf == pytest.approx(bias.cdf(0.5), rel=1e-3)


def test_no_number_of_failures_removes_the_scatter_from_pile_to_pile():
    bias = gr.site_bias(PRIOR, 0.2, measured=[1.2] * 2000)
    assert bias.cov == pytest.approx(0.2, abs=1e-3)


def test_a_trivial_proof_load_teaches_nothing():
    assert gr.site_bias(PRIOR, survived=[0.01]).ppf(1e-4) == pytest.approx(PRIOR.ppf(1e-4), rel=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measured": [0.15]}, "contradicts the prior"),
        ({"survived": [1800]}, "not a ratio"),
        ({"measured": [0.5], "survived": [1.8]}, "contradicts within_site_cov"),
        ({"within_site_cov": 0.4, "survived": [1]}, "change nothing"),
        ({"within_site_cov": 0.02}, "one test prove every pile"),
    ],
)
def test_doubtful_input_gets_a_warning(options, message):
    with pytest.warns(gr.GeorelWarning, match=message):
        assert np.isfinite(gr.site_bias(PRIOR, **options).mean)


@pytest.mark.parametrize(
    ("prior", "options", "message"),
    [
        (PRIOR, {"within_site_cov": 0.5}, "up to the prior's COV of 0.4, got 0.5"),
        (PRIOR, {"within_site_cov": 0}, "from 0.01"),
        (PRIOR, {"measured": [1, -1]}, "measured must be greater than 0"),
        (PRIOR, {"survived": [np.nan]}, "survived has 1 missing"),
        (gr.Normal(1, cov=0.4), {}, "one Lognormal"),
    ],
)
def test_bad_input_is_named(prior, options, message):
    with pytest.raises(gr.InputError, match=message):
        gr.site_bias(prior, **options)
