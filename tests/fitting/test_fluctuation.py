import numpy as np
import pytest
from scipy import integrate, optimize, signal

import georel as gr
from georel.display import figure

DEPTH = np.arange(0, 40, 0.05)


def markov(seed, depth=DEPTH, scale=1.0):
    """An even profile of unit variance, as a first-order autoregression."""
    rho = np.exp(-2 * (depth[1] - depth[0]) / scale)
    shocks = np.random.default_rng(seed).standard_normal(len(depth))
    shocks[1:] *= np.sqrt(1 - rho**2)
    return signal.lfilter([1], [1, -rho], shocks)


def test_variance_reduction_has_vanmarckes_values_and_limits():
    assert gr.variance_reduction(10) == pytest.approx(0.095, abs=5e-5)
    assert gr.variance_reduction(2, scale=2) == pytest.approx(0.5677, abs=5e-5)
    assert gr.variance_reduction([0, 1e-12], 1) == pytest.approx(1)
    assert gr.variance_reduction(3, np.inf) == 1


@pytest.mark.parametrize("length", [4e-5, 1e-3, 0.3, 7, 200])
def test_variance_reduction_is_the_integral_of_the_correlation(length):
    integral = integrate.quad(lambda lag: (1 - lag / length) * np.exp(-2 * lag / 1.3), 0, length)[0]
    assert gr.variance_reduction(length, 1.3) == pytest.approx(2 * integral / length, rel=1e-8)


def test_variance_reduction_names_bad_input_and_slips():
    with pytest.raises(gr.InputError, match="length must be 0 or more"):
        gr.variance_reduction(-1)
    with pytest.raises(gr.InputError, match="scale must be greater than 0"):
        gr.variance_reduction(1, 0)
    with pytest.warns(gr.GeorelWarning, match="in mm"):
        gr.variance_reduction(2500, 1)


@pytest.mark.filterwarnings("ignore::georel.GeorelWarning")
def test_the_fit_is_the_restricted_likelihood_of_the_full_covariance_matrix():
    kept = np.sort(np.random.default_rng(1).choice(300, 39, replace=False))  # too few to be thinned
    depth, values = DEPTH[kept], 20 + DEPTH[kept] + markov(3)[kept]
    line = np.column_stack([np.ones(39), depth])

    def deviance(scale):
        inverse = np.linalg.inv(np.exp(-2 * np.abs(depth[:, None] - depth) / scale))
        normal = line.T @ inverse @ line
        left = values - line @ np.linalg.solve(normal, line.T @ inverse @ values)
        return 37 * np.log(left @ inverse @ left) - np.linalg.slogdet(inverse)[1] + np.linalg.slogdet(normal)[1]

    best = optimize.minimize_scalar(deviance, bounds=(0.05, 10))
    fit = gr.scale_of_fluctuation(depth, values)
    assert fit.scale == pytest.approx(best.x, rel=2e-3)
    assert [deviance(end) - best.fun for end in fit.interval] == pytest.approx([3.841, 3.841], abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["even", "gaps", "uneven", "smoothed", "noisy"])
def test_simulated_profiles_give_back_their_scale(kind):
    fits = []
    for seed in range(60):
        rng, field = np.random.default_rng(1000 + seed), markov(seed)
        kept = {"gaps": DEPTH % 5 < 3, "uneven": rng.random(len(DEPTH)) < 0.3}.get(kind, DEPTH >= 0)
        if kind == "smoothed":
            field = np.convolve(field, [0.5, 0.5], "same")
        if kind == "noisy":
            field = field + 0.25 * rng.standard_normal(len(DEPTH))
        fits.append(gr.scale_of_fluctuation(DEPTH[kept], (6 + 0.2 * DEPTH + field)[kept]))
    assert np.median([fit.scale for fit in fits]) == pytest.approx(1, abs=0.15)
    assert np.mean([fit.interval[0] < 1 < fit.interval[1] for fit in fits]) >= 0.85
    assert np.median([fit.cov for fit in fits]) == pytest.approx(0.1, abs=0.01)


def test_trend_unit_and_order_change_nothing():
    field = markov(1)
    plain = gr.scale_of_fluctuation(DEPTH, 10 + field)
    other = gr.scale_of_fluctuation(DEPTH[::-1], 1000 * (10 + 3 * DEPTH + field)[::-1])
    assert (other.scale, *other.interval) == pytest.approx((plain.scale, *plain.interval), rel=1e-3)
    assert plain.interval[0] < 1 < plain.interval[1]
    assert plain.cov == pytest.approx(0.1, rel=0.2)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (10 + markov(1, scale=30), "too short"),
        (10 + markov(1, scale=0.001), "too sparse"),
        (np.where(abs(DEPTH - 20) < 1, 30, 1) + 0.1 * markov(1), "several layers"),
    ],
)
def test_a_record_that_cannot_tell_says_so(values, message):
    with pytest.warns(gr.GeorelWarning) as caught:
        fit = gr.scale_of_fluctuation(DEPTH, values)
    assert [str(item.message) for item in caught] == list(fit.cautions)
    assert message in repr(fit)
    assert fit.interval[0] <= fit.scale <= fit.interval[1] and fit.scale <= 40


@pytest.mark.parametrize(
    ("depth", "values", "message"),
    [
        (DEPTH, np.full(800, 5.0), "constant"),
        (DEPTH, np.zeros(800), "constant"),
        (DEPTH, 3 + 0.1 * DEPTH, "straight line"),
        (DEPTH[:5], markov(1)[:5], "at least 10"),
        (DEPTH, markov(1)[:-1], "800 value"),
        (DEPTH.round(), markov(1), "different for every reading"),
        (DEPTH, np.where(DEPTH == 1, np.nan, 3), "missing"),
    ],
)
def test_bad_profiles_are_named(depth, values, message):
    with pytest.raises(gr.InputError, match=message):
        gr.scale_of_fluctuation(depth, values)


def test_depths_in_centimetres_are_a_likely_slip():
    with pytest.warns(gr.GeorelWarning, match="in cm"):
        gr.scale_of_fluctuation(100 * DEPTH, 10 + markov(1))


def test_the_plotted_points_are_the_correlations_of_all_pairs():
    kept = DEPTH % 5 < 3
    fit = gr.scale_of_fluctuation(DEPTH[kept], 10 + markov(2)[kept])
    lags, correlations = fit.plot(figure()[1]).lines[1].get_data()
    z = (fit.values - fit.trend) / np.std(fit.values - fit.trend)
    near = np.abs(fit.depth[:, None] - fit.depth - lags[2]) < lags[0] / 2.01
    assert correlations[2] == pytest.approx(np.outer(z, z)[near].mean())


@pytest.mark.filterwarnings("ignore::georel.GeorelWarning")
@pytest.mark.parametrize(
    ("name", "top", "bottom"), [("cpt/cpt.gef", 10, 18), ("cpt/cpt4.gef", 7.5, 20), ("ags/borssele-cpt.ags", 32, 56)]
)
def test_on_real_soundings_the_interval_holds_twice_the_lag_at_which_correlation_falls_to_1_over_e(
    shared, name, top, bottom
):
    cpt = gr.read_cpt(shared / "samples" / name)
    layer = (cpt.depth > top) & (cpt.depth < bottom)
    fit = gr.scale_of_fluctuation(cpt.depth[layer], cpt.cone_resistance[layer])
    lags, correlations = fit.plot(figure()[1]).lines[1].get_data()
    assert fit.interval[0] < 2 * lags[np.argmax(correlations < np.exp(-1))] < fit.interval[1]
