import numpy as np
import pytest

import georel as gr
from georel.display import draw_pier_plan, draw_pier_section, figure


@pytest.mark.parametrize("width", [0.4, 3, 50])
@pytest.mark.parametrize("ratio", [0, 0.2, 0.78, 0.9, 1])
def test_the_piers_cover_their_share_of_the_footing_by_the_shoelace_formula(width, ratio):
    _, ax = figure()
    draw_pier_plan(ax, width, ratio)
    outlines = [path.vertices for path in ax.collections[0].get_paths()]
    area = sum(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in map(np.transpose, outlines))
    assert area / width**2 == pytest.approx(ratio, abs=0.002)
    assert np.abs(outlines).max() <= width / 2 + 1e-9


def test_the_section_shows_a_row_of_whole_piers():
    _, ax = figure()
    draw_pier_section(ax, 3, np.pi / 16, 0.05)  # 0.5 m across, at 1 m centres
    piers = [patch for patch in ax.patches if patch.get_zorder() == 2]
    sizes = [(pier.get_width(), pier.get_height()) for pier in piers]
    assert np.array(sizes) == pytest.approx(np.array([(0.5, 10)] * 3), rel=0.002)
    assert ax.get_ylim()[0] > 10 and "Piers 0.50 m by 10.0 m" in [text.get_text() for text in ax.texts]


def test_a_ratio_in_per_cent_is_refused():
    with pytest.raises(gr.InputError, match="replacement_ratio must be between 0 and 1"):
        draw_pier_plan(figure()[1], 3, 20)
