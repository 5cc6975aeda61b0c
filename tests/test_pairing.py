import inspect

import numpy as np
import pandas as pd
import pytest

from georel import GeorelWarning
from georel.pairing import aligned, pairs_by_label

FIRST = pd.Series([1, 2, 3], index=["a", "b", "c"])


def test_the_same_order_and_unlabelled_values_pass_through():
    other, array = FIRST * 10, np.arange(3)
    assert list(map(id, aligned(x=FIRST, y=other, z=array))) == list(map(id, (FIRST, other, array)))


@pytest.mark.parametrize("other", [10 * FIRST, pd.DataFrame({"y": 10 * FIRST})])
def test_another_order_is_undone(other):
    with pytest.warns(GeorelWarning, match="y has the row labels of x in another order"):
        _, _, reordered = aligned(nothing=None, x=FIRST, y=other.iloc[::-1])
    assert np.ravel(reordered).tolist() == [10, 20, 30]


@pytest.mark.parametrize(
    ("first", "second", "words"), [("abc", "abd", "different row labels"), ("aab", "aba", "some labels repeat")]
)
def test_labels_that_cannot_be_matched_keep_their_positions(first, second, words):
    with pytest.warns(GeorelWarning, match=words):
        _, y = aligned(x=pd.Series([1, 2, 3], list(first)), y=pd.Series([4, 5, 6], list(second)))
    assert y.tolist() == [4, 5, 6]


def test_a_decorated_function_follows_its_first_parameter_however_it_is_called():
    @pairs_by_label
    def ratio(top, scale=1, *, bottom):
        return (scale * np.asarray(top) / np.asarray(bottom)).tolist()

    assert list(inspect.signature(ratio).parameters) == ["top", "scale", "bottom"]
    with pytest.warns(GeorelWarning, match="bottom has the row labels of top") as caught:
        assert ratio(bottom=FIRST[::-1], top=FIRST**2) == [1, 2, 3]
        assert ratio(FIRST**2, 2, bottom=FIRST[::-1]) == [2, 4, 6]
    assert caught[0].filename == __file__
