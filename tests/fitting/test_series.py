"""Two pandas Series are paired by label, wherever they meet."""

import numpy as np
import pandas as pd
import pytest

import georel as gr

LABELS = [f"P{number}" for number in range(200)]
PREDICTED = pd.Series(gr.Lognormal(10, cov=0.3).sample(200, seed=1), LABELS)
MEASURED = PREDICTED * gr.Lognormal(1, cov=0.2).sample(200, seed=2)
PROOF = MEASURED > 13
DEPTH = pd.Series(0.1 * np.arange(200), LABELS)
PROFILE = MEASURED.rolling(4, min_periods=1).mean()
TABLE = pd.DataFrame({"a": PREDICTED, "b": DEPTH, "y": MEASURED})

# Each takes the Series that is given in another order.
CALLS = {
    "bias_statistics": (PREDICTED, lambda x: gr.bias_statistics(MEASURED, x, seed=1).cov),
    "calibrate_tests": (PREDICTED, lambda x: gr.calibrate_tests(MEASURED, x, gr.dead_and_live(), 3).phi),
    "fit_censored": (PROOF, lambda x: gr.fit_censored(MEASURED, x).mean),
    "PredictiveBias": (PROOF, lambda x: gr.PredictiveBias(MEASURED, x, gr.Lognormal(10, cov=0.4)).ppf(0.5)),
    "total_cov": (PREDICTED / 50, lambda x: gr.total_cov(MEASURED / 50, x)),
    "chi_square_p": (PREDICTED, lambda x: gr.chi_square_p(MEASURED, x)),
    "chi_square_critical": (PREDICTED / 200, lambda x: gr.chi_square_critical(MEASURED, x)),
    "variance_reduction": (PREDICTED, lambda x: gr.variance_reduction(MEASURED, x)),
    "scale_of_fluctuation": (PROFILE, lambda x: gr.scale_of_fluctuation(DEPTH, x).scale),
    "predict": (DEPTH, lambda x: gr.fit_regression(TABLE, "y", ["a", "b"]).predict({"a": PREDICTED, "b": x})),
}


@pytest.mark.parametrize("name", CALLS)
def test_another_order_gives_the_same_result_and_a_warning(name):
    series, call = CALLS[name]
    expected = call(series.to_numpy())
    with pytest.warns(gr.GeorelWarning, match="in another order"):
        assert call(series.sample(frac=1, random_state=1)) == pytest.approx(expected)
