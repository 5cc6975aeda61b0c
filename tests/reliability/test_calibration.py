import numpy as np
import pytest

import georel as gr

CLAY = {"base": gr.Resistance(gr.Lognormal(1.312, cov=0.418)), "shaft": gr.Resistance(gr.Lognormal(1.035, cov=0.157))}


def loads(live=None, share=0.25):
    live = gr.Load(live or gr.Lognormal(1.2, cov=0.205), factor=1.75, share=share)
    return {"dead": gr.Load(gr.Normal(1.05, cov=0.10), factor=1.25), "live": live}


def test_independently_computed_values_for_kim_2013():
    result = gr.calibrate(CLAY, loads(), 3.0)
    assert (result.phi, result.safety_factor) == pytest.approx((0.729, 1.85), abs=0.003)
    resistances = CLAY | {"base": gr.Resistance(CLAY["base"].bias, share=0.1)}
    long_span = loads(gr.Uniform(1.25, cov=0.1), 0.3)
    assert gr.calibrate(resistances, long_span, 3.1).phi == pytest.approx(0.777, abs=0.001)
    published = (1.25 + 0.3 * 1.75) / 1.3 / 1.64  # the φ of the paper's safety factor; it prints 0.83
    assert gr.achieved_beta(resistances, long_span, published) == pytest.approx(2.67, abs=0.01)  # OpenTURNS


@pytest.mark.parametrize(("method", "tolerance"), [("form", 1e-8), ("fosm", 1e-12), ("monte_carlo", 0.01)])
def test_two_lognormals_match_the_closed_form(method, tolerance):
    beta, cov = np.array([0, 1.5, 3.0]), np.array([[0.2], [0.4]])
    exact = 1.4 * 1.1 * np.sqrt(1.01 / (1 + cov**2)) * np.exp(-beta * np.sqrt(np.log(1.01 * (1 + cov**2))))
    model = {"R": gr.Resistance(gr.Lognormal(1.1, cov=cov))}, {"Q": gr.Load(gr.Lognormal(1, cov=0.1), factor=1.4)}
    assert gr.calibrate(*model, beta, method=method, seed=1).phi == pytest.approx(exact, rel=tolerance)
    assert gr.achieved_beta(*model, exact, method=method, seed=1) == pytest.approx(
        beta + 0 * cov, abs=3 * tolerance + 1e-7
    )


@pytest.mark.parametrize("seed", range(25))
def test_direct_form_confirms_random_calibrations(seed):
    rng = np.random.default_rng(seed)
    families = [gr.Lognormal, gr.Gamma, gr.Weibull, gr.Uniform, gr.Gumbel, gr.Normal]
    biases = {name: rng.choice(families)(rng.uniform(0.9, 1.3), cov=rng.uniform(0.05, 0.24)) for name in "abcd"}
    base, live, beta = rng.uniform(0.1, 5), rng.uniform(0, 2), rng.uniform(0.5, 4)
    resistances = {"a": gr.Resistance(biases["a"], share=base), "b": gr.Resistance(biases["b"])}
    actions = {"c": gr.Load(biases["c"]), "d": gr.Load(biases["d"], share=live)}
    result = gr.calibrate(resistances, actions, beta)

    def g(a, b, c, d):
        return result.safety_factor * (base * a + b) / (1 + base) - (c + live * d) / (1 + live)

    assert gr.form(gr.Problem(g, biases)).beta == pytest.approx(beta, abs=1e-3)
    assert gr.achieved_beta(resistances, actions, result.phi) == pytest.approx(beta, abs=1e-4)


def test_fosm_matches_table_11_of_kim_2016():
    resistance = {"R": gr.Resistance(gr.Lognormal([1.09, 1.07, 1.31, 1.04], cov=[0.42, 0.42, 0.47, 0.42]))}
    phi = gr.calibrate(resistance, loads(gr.Lognormal(1.15, cov=0.2), 1 / 6.7), 2.9, method="fosm").phi
    assert phi == pytest.approx([0.34, 0.33, 0.36, 0.32], abs=0.01)


def test_an_unsafe_factor_has_a_negative_beta():
    model = {"R": gr.Resistance(gr.Normal(1, std=0.3))}, {"Q": gr.Load(gr.Normal(1, std=0.2))}
    assert gr.achieved_beta(*model, 2.0) == pytest.approx(-0.5 / np.hypot(0.15, 0.2))


@pytest.mark.parametrize("method", ["form", "monte_carlo"])
def test_unreachable_targets(method):
    with pytest.raises(gr.InputError, match="cannot be reached"):
        gr.calibrate({"R": gr.Resistance(gr.Normal(1, cov=0.4))}, loads(), 3, method=method, seed=1)
    with pytest.raises(gr.InputError, match="reachable"):
        gr.calibrate(CLAY, loads(), 50, method=method)


def test_bad_tables_are_named():
    with pytest.raises(gr.InputError, match="must broadcast"):
        gr.calibrate(CLAY, loads(share=[0, 1]), [1, 2, 3])
    with pytest.raises(gr.InputError, match="needs at least"):
        gr.calibrate(CLAY, loads(), 5, method="monte_carlo")


def test_dead_and_live_is_the_model_spelled_out():
    spelled_out = {
        "dead": gr.Load(gr.Lognormal(1.08, cov=0.13), factor=1.2, share=np.array([0, 2, 6.7])),
        "live": gr.Load(gr.Lognormal(1.15, cov=0.18), factor=1.6),
    }
    short = gr.dead_and_live([0, 2, 6.7], factors=[1.2, 1.6], biases=[1.08, 1.15], covs=[0.13, 0.18])
    resistance = {"R": gr.Resistance(gr.Lognormal(1, cov=0.35))}
    assert gr.calibrate(resistance, short, 3).phi == pytest.approx(gr.calibrate(resistance, spelled_out, 3).phi)


def test_known_loads_give_the_lognormal_quantile():
    bias, loads = gr.Lognormal(1, cov=0.35), gr.dead_and_live(1, factors=[1, 1], biases=[1, 1], covs=[0, 0])
    assert gr.calibrate({"R": gr.Resistance(bias)}, loads, 3).phi == pytest.approx(bias.from_normal(-3))


@pytest.mark.parametrize("wrong", [{"factors": 1.25}, {"covs": [0.1]}, {"biases": [1, -1]}, {"dead_to_live": -1}])
def test_dead_and_live_names_the_wrong_input(wrong):
    with pytest.raises(gr.InputError, match=next(iter(wrong))):
        gr.dead_and_live(**wrong)


@pytest.mark.parametrize("evidence", [{"survived": [1.0] * 4}, {"measured": [1.1, 1.3], "survived": [1.2]}])
def test_direct_form_confirms_the_calibration_of_a_site_bias(evidence):
    bias = gr.site_bias(gr.Lognormal(1, cov=0.4), within_site_cov=0.15, **evidence)
    actions = gr.dead_and_live()
    result = gr.calibrate({"R": gr.Resistance(bias)}, actions, 3.0)
    variables = {"R": bias, "D": actions["dead"].bias, "L": actions["live"].bias}
    problem = gr.Problem(lambda R, D, L: result.safety_factor * R - (3 * D + L) / 4, variables)
    assert gr.form(problem).beta == pytest.approx(3, abs=0.005)
    assert gr.achieved_beta({"R": gr.Resistance(bias)}, actions, result.phi) == pytest.approx(3, abs=1e-3)
