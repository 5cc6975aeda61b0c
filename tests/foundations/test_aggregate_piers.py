import pytest

import georel as gr

PIERS = {"replacement_ratio": 0.2, "diameter_to_length": 0.2}


def test_equation_4_by_hand():
    assert gr.aggregate_pier_capacity(su=25, **PIERS) == pytest.approx(-230.5 + 651.5 - 54.375 + 62.75 - 111.54)


def test_warns_past_its_peak_and_refuses_a_negative_capacity():
    with pytest.warns(gr.GeorelWarning, match="su = 63"):
        gr.aggregate_pier_capacity(su=[61, 63], **PIERS)
    for su in (5, 140):
        with pytest.raises(gr.InputError, match="positive capacity"):
            gr.aggregate_pier_capacity(su=su, **PIERS)
