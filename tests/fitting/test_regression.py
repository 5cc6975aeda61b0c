import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.outliers_influence import variance_inflation_factor

import georel as gr

rng = np.random.default_rng(1)
TABLE = pd.DataFrame({"a": rng.uniform(1, 9, 40), "b c": rng.uniform(0, 1, 40)})
TABLE["y"] = 5 + 3 * np.sqrt(TABLE.a) - 2 * TABLE["b c"] + rng.normal(0, 0.02, 40)
X = np.column_stack([np.ones(40), np.sqrt(TABLE.a), TABLE["b c"], TABLE.a])


def test_matches_the_normal_equations_and_refitting():
    fit = gr.fit_regression(TABLE, "y", ["sqrt(a)", "b c", "a"])
    coefficients, (squared,), *_ = np.linalg.lstsq(X, TABLE.y)
    assert fit.table.coefficient.tolist() == pytest.approx(coefficients)
    assert fit.table.standard_error.tolist() == pytest.approx(np.sqrt(squared / 36 * np.diag(np.linalg.inv(X.T @ X))))
    assert fit.table.vif.tolist()[1:] == pytest.approx([variance_inflation_factor(X, i) for i in (1, 2, 3)])
    refitted = [X[i] @ np.linalg.lstsq(np.delete(X, i, 0), np.delete(TABLE.y, i))[0] for i in range(40)]
    assert fit.left_out == pytest.approx(refitted)


def test_cross_validation_finds_the_true_terms():
    ranking = gr.select_terms(TABLE, "y", ["a", "sqrt(a)", "a**2", "b c", "2*a"], max_terms=2)
    assert ranking.terms[0] == ("sqrt(a)", "b c") and ranking.terms.iloc[-1] == ("a", "2*a")


def test_prediction_warns_and_refuses():
    fit = gr.fit_regression(TABLE, "y", ["sqrt(a)", "b c"])
    assert fit.predict({"a": 4, "b c": 0.5}) == pytest.approx([10], abs=0.02)
    with pytest.warns(gr.GeorelWarning, match="a = 25 is outside"):
        fit.predict({"a": [4, 25], "b c": 0.5})
    with pytest.raises(gr.InputError, match="must be positive"):
        fit.predict({"a": 4, "b c": 50})


@pytest.mark.parametrize(
    ("table", "terms", "message"),
    [
        (TABLE, ["a", "3*a + 1"], r"3\*a \+ 1 is constant or collinear with the intercept, a"),
        (TABLE[:3], ["a"], "at least 4 rows"),
        (TABLE, ["z"], "Cannot compute 'z'"),
        (TABLE.assign(a=TABLE.a.shift()), ["a"], "missing"),
    ],
)
def test_bad_input_is_named(table, terms, message):
    with pytest.raises(gr.InputError, match=message):
        gr.fit_regression(table, "y", terms)


def test_whole_number_columns_do_not_overflow():
    modulus = np.arange(1, 13, dtype=np.int32) * 10_000
    table = pd.DataFrame({"E": modulus, "y": 1 + 1e-9 * modulus.astype(float) ** 2})
    fit = gr.fit_regression(table, "y", ["E**2"])
    assert fit.table.coefficient.tolist() == pytest.approx([1, 1e-9])
    assert fit.predict({"E": np.int32(100_000)}) == pytest.approx(11)


def test_a_caret_gets_the_way_to_write_a_power():
    table = pd.DataFrame({"qc": np.arange(1, 13), "y": np.arange(1.0, 13) ** 2})
    with pytest.raises(gr.InputError, match=r"qc\*\*2"):
        gr.fit_regression(table, "y", ["qc^2"])
