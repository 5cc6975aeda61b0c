import numpy as np
import pytest
from scipy.integrate import dblquad, quad

import georel as gr

FOOTING = {"width": 2, "length": 2, "depth": 1, "pressure": 200}


def sand(thickness, modulus=20_000):
    return gr.SandLayer(thickness, unit_weight=18, modulus=modulus)


@pytest.mark.parametrize(("change", "mm"), [({}, 12.9723), ({"years": 10}, 18.1613), ({"length": 40}, 25.3821)])
def test_schmertmann_matches_geotech_staff_engineer_however_layers_are_cut(change, mm):
    for layers in ([sand(20)], [sand(t) for t in (0.4, 1.3, 0.77, 3, 15)]):
        assert 1000 * gr.footing_settlement(layers, **FOOTING | change).total == pytest.approx(mm, abs=1e-4)


def test_consolidation_matches_groundhog():
    clay = {"stress": 100, "increase": 80, "void_ratio": 1, "compression_index": 0.3}
    assert 4 * gr.consolidation_strain(**clay) == pytest.approx(0.153163503)
    assert 4 * gr.consolidation_strain(**clay, recompression_index=0.05, preconsolidation=140) == pytest.approx(
        0.080099485
    )


def test_stress_matches_integrated_point_loads():
    exact = dblquad(lambda x, y: 3 * 1.5**3 / (2 * np.pi * (x * x + y * y + 1.5**2) ** 2.5), -1, 1, -2, 2)[0]
    assert gr.stress_increase(1, width=2, length=4, below=1.5) == pytest.approx(exact)
    assert gr.stress_increase(1, width=2, length=np.inf, below=1) == pytest.approx(0.5 + 1 / np.pi)


@pytest.mark.parametrize("ocr", [1, 1.6])
def test_clay_under_water_matches_quadrature(ocr):
    def strain(z):
        before = 18 * z - 9.81 * max(z - 2, 0)
        after = before + gr.stress_increase(182, width=2, length=2, below=z - 1)
        return (0.05 * np.log10(min(after / before, ocr)) + 0.3 * np.log10(max(after / before / ocr, 1))) / 2

    clay = gr.ClayLayer(8, unit_weight=18, void_ratio=1, compression_index=0.3, recompression_index=0.05, ocr=ocr)
    assert gr.footing_settlement([clay], **FOOTING, water_depth=2).clay == pytest.approx(
        quad(strain, 1, 8, points=[2])[0], rel=1e-3
    )


def test_arrays_and_moduli():
    moduli = gr.modulus_from_spt(np.array([10, 20]))
    assert 1000 * gr.footing_settlement([sand(20, moduli)], **FOOTING).total == pytest.approx(
        [25.9446, 12.9723], abs=1e-3
    )
    assert gr.modulus_from_cpt(1000, length_ratio=20) == 3500


def test_bad_input_is_named():
    with pytest.raises(gr.InputError, match="depth of influence, 5 m"):
        gr.footing_settlement([sand(3)], **FOOTING)
    with pytest.raises(gr.InputError, match="blow_count must be greater than 0"):
        gr.modulus_from_spt([10, -2])
