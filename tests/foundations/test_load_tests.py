import numpy as np
import pytest

import georel as gr

S = np.linspace(0.002, 0.06, 20)
CRITERIA = (gr.minimum_slope_load, gr.log_log_load, gr.two_slope_load, gr.settlement_ratio_load)


@pytest.mark.parametrize(
    ("model", "load", "parameters"),
    [
        ("hyperbolic", S / (1e-5 + S / 900), {"a": 1e-5, "b": 1 / 900}),
        (
            "double exponential",
            900 - 300 * np.exp(-300 * S) - 600 * np.exp(-30 * S),
            {"a": 300, "b": 300, "c": 600, "d": 30},
        ),
        (
            "exponential-hyperbolic",
            900 - 300 * np.exp(-200 * S) - 600 / (1 + 60 * S),
            {"a": 300, "b": 200, "c": 600, "d": 0.1},
        ),
        ("weibull", 900 - 900 * np.exp(-20 * S**0.8), {"a": 900, "b": 20, "e": 0.8}),
    ],
)
def test_fits_recover_the_curve_that_made_the_data(model, load, parameters):
    fit = gr.fit_load_curve(gr.LoadTest(load, S), model)
    assert fit.parameters == pytest.approx(parameters, rel=1e-3)
    assert (fit.ultimate.load, fit.ultimate.reach) == pytest.approx((900, 900 / load[-1]), rel=1e-3)
    assert fit.ultimate.basis == "extrapolated" and fit(S) == pytest.approx(load, rel=1e-4)


def test_criteria_on_a_bilinear_curve():
    test = gr.LoadTest(np.interp(S, [0, S[6], 1], [0, 500, 500 + 1500 * (1 - S[6])]), S, width=0.3)
    loads = [criterion(test).load for criterion in CRITERIA]
    assert loads == pytest.approx([500, 500, 500, 500 + 1500 * (0.03 - S[6])], rel=0.02)
    davisson = gr.davisson_load(test, stiffness=3e4).load
    assert np.interp(davisson, test.load, S) == pytest.approx(davisson / 3e4 + 0.00381 + 0.0025)


def test_a_straight_line_has_no_ultimate_load():
    test = gr.LoadTest(1e4 * S, S, width=1)
    answers = [
        *(criterion(test) for criterion in CRITERIA),
        *(gr.fit_load_curve(test, m).ultimate for m in gr.CURVE_MODELS),
    ]
    assert {(answer.load, answer.basis) for answer in answers} == {(None, "not reached")}


def test_extrapolation_is_asked_for_and_labelled():
    test = gr.LoadTest(S / (1e-5 + S / 900), S, width=1)
    answer = gr.settlement_ratio_load(test, extrapolate=gr.fit_load_curve(test))
    assert answer.basis == "extrapolated" and answer.load == pytest.approx(0.1 / (1e-5 + 0.1 / 900))


def test_envelope_keeps_stage_ends_and_softening_but_no_loops():
    readings = [
        (0, 0),
        (100, 1),
        (100, 1.2),
        (200, 3),
        (199.8, 3.5),
        (100, 3.52),
        (0, 2),
        (200, 3.9),
        (300, 7),
        (400, 15),
        (380, 25),
        (0, 20),
    ]
    load, settlement = np.array(readings).T
    envelope = gr.LoadTest(load, settlement / 1000).envelope
    assert envelope[0].tolist() == [100, 199.8, 300, 400, 380]
    assert envelope[1] * 1000 == pytest.approx([1.2, 3.5, 7, 15, 25])


def test_a_densely_logged_ramp_keeps_its_shape():
    settlement = np.linspace(0, 0.06, 5000)
    test = gr.LoadTest(settlement / (1e-5 + settlement / 900), settlement, width=0.3)
    assert gr.settlement_ratio_load(test).load == pytest.approx(0.03 / (1e-5 + 0.03 / 900), rel=1e-4)


def test_bad_records_are_named():
    with pytest.raises(gr.InputError, match="at least 4"):
        gr.LoadTest([0, 1, 2], [0, 0.001, 0.002])
    with pytest.raises(gr.InputError, match="not mm"):
        gr.LoadTest(S, 1000 * S)


def test_bedding_in_is_not_a_log_log_failure():
    load = np.arange(1, 9) * 100.0
    settlement = np.maximum(0.002 * (load / 200) ** 1.45, 0.0015)  # one power law after a soft first step
    assert gr.log_log_load(gr.LoadTest(load, settlement)).basis == "not reached"


def test_two_tests_run_together_are_refused():
    with pytest.raises(gr.InputError, match="reading 6.*several tests"):
        gr.LoadTest([100, 200, 300, 400, 300, 600, 900], [0.001, 0.003, 0.01, 0.04, 0.001, 0.003, 0.01])
