import numpy as np
import pandas as pd
import pytest

import georel as gr


def database(**columns):
    """Twelve tests in sand and three in clay, whose biases by method A run evenly from 0.8 to 1.2."""
    table = {"group": ["sand"] * 12 + ["clay"] * 3, "measured": np.linspace(800, 1200, 15), "predicted A": 1000}
    return gr.read_capacity_tests(pd.DataFrame(table | columns), proof_tests=True)


def test_each_method_has_its_own_tests_and_a_small_group_is_left_out():
    cases = gr.split_into_cases(database(**{"predicted B": [None, None] + [500] * 13}, site=list("abc") * 5))
    sizes = {label: len(tests) for label, tests in cases.tests.items()}
    assert sizes == {"A, all tests": 15, "A, group sand": 12, "B, all tests": 13, "B, group sand": 10}
    assert list(cases.left_out) == ["A, group clay", "B, group clay"] and "left out. It has 3 test(s)" in repr(cases)
    assert (cases.method["B, group sand"], cases.group["B, group sand"], cases.group["B, all tests"]) == (
        "B",
        "sand",
        None,
    )
    assert set(cases.tests["B, all tests"].predicted) == {500} and cases.tests["B, all tests"].site.iloc[0] == "c"


def test_screening_names_the_row_that_it_removes():
    table = database(measured=[*np.linspace(800, 1200, 14), 3000])
    cases = gr.split_into_cases(table, screen=2)
    assert cases.screened == {"A, all tests": {table.index[-1]: 3.0}, "A, group sand": {}}
    assert list(cases.tests["A, all tests"].index) == list(table.index[:-1])


def test_a_blank_site_loses_no_test():
    assert len(gr.split_into_cases(database(site=["a"] * 14 + [None])).tests["A, all tests"]) == 15


def test_refusals():
    with pytest.raises(gr.InputError, match="Nothing can be calibrated.*3 of the 15 tests reached failure"):
        gr.split_into_cases(database(failed=["yes"] * 3 + ["no"] * 12))
    with pytest.raises(gr.InputError, match="screen must be between 1 and 10"):
        gr.split_into_cases(database(), screen=0.5)
    with pytest.raises(gr.InputError, match="must come from read_capacity_tests"):
        gr.split_into_cases(pd.DataFrame({"measured": [1]}))
