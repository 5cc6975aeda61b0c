"""The screening of the ground under a footing, on synthetic soundings whose layers are known."""

import numpy as np
import pytest
from scipy import signal, stats

import georel as gr
from georel.foundations.cone_profile import ConeProfile, running_median
from georel.foundations.ground_check import cone_strength, sample_conflicts, sounding_conflicts

DEPTH = np.round(np.arange(0, 20.01, 0.04), 2)
FOOTING = {"base": 1.0, "width": 4.0, "bearing_width": 2.0, "unit_weight": 19.0, "water_depth": 4.0}
SAND = FOOTING | {"strength": 36.5, "drained": True, "sample_depths": np.linspace(1, 2.8, 10)}
CLAY = SAND | {"strength": 80.0, "drained": False, "bearing_width": 4.0}


def cone(background, *layers):
    """In kPa, from MPa. A layer is its top, its bottom and its cone resistance."""
    values = np.full(len(DEPTH), 1000.0) * background
    for top, bottom, value in layers:
        values[(top <= DEPTH) & (bottom > DEPTH)] = 1000 * value
    return values


def kinds(values, footing, **options):
    return [found.kind for found in sounding_conflicts(ConeProfile(gr.Cpt(DEPTH, values, **options)), **footing)]


def test_the_running_median_is_scipys_away_from_the_ends():
    values = np.random.default_rng(1).normal(size=len(DEPTH))
    assert running_median(DEPTH, values, 0.4)[5:-5] == pytest.approx(signal.medfilt(values, 11)[5:-5])


def test_a_slice_has_the_harmonic_mean_and_a_gap_takes_its_weaker_neighbour():
    assert ConeProfile(gr.Cpt(DEPTH, cone(8, (2, 3, 2)))).averages(np.array([1, 5])) == pytest.approx(4571, rel=0.02)
    kept = (DEPTH >= 1) & ((DEPTH <= 5) | (DEPTH >= 7))
    profile = ConeProfile(gr.Cpt(DEPTH[kept], cone(8, (6, 15, 4))[kept]))
    assert profile.averages(np.array([0, 1, 5, 7, 15, 20, 25])) == pytest.approx(
        [8e3, 8e3, 4e3, 4e3, 8e3, 8e3], rel=0.01
    )
    assert profile.unmeasured(0.5, 22) == [(0.5, 1), (5, 7), (20, 22)] and profile.unmeasured(1, 5) == []


def test_the_cones_strengths_by_hand():
    ground = {"unit_weight": 19.81, "water_depth": 0.0}  # so that the effective stress at 10 m is 100 kPa
    assert cone_strength(10, 10_000, drained=True, **ground) == pytest.approx(17.6 + 11 * 2)
    assert cone_strength(10, 1698.1, drained=False, **ground) == pytest.approx(100)


@pytest.mark.parametrize(
    ("values", "footing", "expected"),
    [
        (cone(10), SAND, []),
        (cone(3 * np.sqrt(DEPTH)), SAND | {"base": 0.3, "strength": 35.0}, []),  # sand is weak at the surface
        (cone(10, (0, 0.95, 0.4)), SAND, []),  # dug out
        (cone(10, (9.2, 20, 0.4)), SAND, []),  # below the zone
        (cone(10, (3, 3.07, 0.01)), SAND, []),  # a change of rods
        (cone(10, (8, 8.2, 0.5)), SAND, []),  # thin, and deep
        (cone(8, (0, 3, 30)), SAND, []),  # very dense over good
        (cone(15, (6, 20, 3)), SAND, []),  # loose sand that only adds settlement
        (cone(10, (1, 1.2, 0.5)), SAND, ["soft ground"]),
        (cone(10, (4, 4.3, 1.2)), SAND, ["soft ground"]),
        (cone(10, (8.8, 20, 0.5)), SAND, ["soft ground"]),
        (cone(10, (7, 7.2, 0.5), (8, 8.2, 0.5)), SAND, ["soft ground"]),
        (cone(15, (3, 20, 2.5)), SAND, ["weaker ground"]),
        (cone(15, (3, 20, 2.5)), SAND | {"sample_depths": None}, ["weaker ground"]),
        (cone(18, (0, 3, 2.5)), SAND | {"sample_depths": np.array([4.0, 5, 6])}, ["weaker ground"]),
        (cone(3), SAND | {"strength": 40.0}, ["weaker ground"]),
        (cone(3), SAND | {"strength": 32.0}, []),
        (cone(0.9 + 0.019 * DEPTH), CLAY, []),
        (cone(1.3, (5, 20, 15)), CLAY, []),
        (cone(1.3, (10, 20, 0.3)), CLAY, []),
        (cone(1.3, (3, 3.3, 0.25)), CLAY, ["soft ground"]),
        (cone(1.3, (4, 6, 0.6)), CLAY, ["weaker ground"]),
        (cone(0.55), CLAY, ["weaker ground"]),
    ],
)
def test_layers(values, footing, expected):
    assert kinds(values, footing) == expected


def test_a_conflict_says_where_and_how_soft():
    (found,) = sounding_conflicts(ConeProfile(gr.Cpt(DEPTH, cone(10, (3, 12, 0.6)))), **SAND)
    assert found.spans == [pytest.approx((3, 9), abs=0.04)] and found.value == 600


def test_sleeve_friction_tells_stiff_clay_from_sand():
    values = cone(8, (6, 8, 3))
    assert kinds(values, SAND, sleeve_friction=0.008 * values) == []
    assert kinds(values, SAND, sleeve_friction=np.full(len(DEPTH), np.nan)) == []
    assert kinds(values, SAND, sleeve_friction=np.where(values == 3000, 0.05, 0.008) * values) == ["soft ground"]


@pytest.mark.parametrize(("background", "footing", "cov"), [(6, SAND, 0.3), (1.3, CLAY, 0.2)])
def test_noisy_uniform_ground_raises_no_alarm(background, footing, cov):
    rng = np.random.default_rng(1)
    correlation = np.exp(-2 * 0.04 / 0.5)
    for _ in range(20):
        noise = signal.lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], rng.normal(size=len(DEPTH)))
        assert kinds(cone(background) * np.exp(cov * noise), footing) == []


def sample_kinds(strengths, depths, used=None):
    used = np.array(used or [1] * len(depths), dtype=bool)
    found = sample_conflicts(np.array(strengths, float), np.array(depths, float), used, base=1, width=2)
    return [conflict.kind for conflict in found]


def test_samples():
    alike = [35, 37, 36, 36, 35, 37]
    assert sample_kinds(alike, [1, 2, 3, 8, 9, 10]) == []
    assert sample_kinds(alike, [np.nan] * 6) == []
    assert sample_kinds(alike, [6, 7, 8, 9, 10, 11]) == ["no sample in the zone"]
    assert sample_kinds(alike, [0.2, 0.3, 0.4, 0.5, 0.6, 0.7]) == ["no sample in the zone"]
    assert sample_kinds([28, 29, 28, 36, 35, 37], [1, 2, 3, 8, 9, 10]) == ["weaker samples in the zone"]
    assert sample_kinds([36, 35, 37, 26], [1, 2, 3, 4], [1, 1, 1, 0]) == ["weaker samples left out"]
    assert sample_kinds([36, 35, 37, 26], [1, 2, 3, 9], [1, 1, 1, 0]) == []


def test_weaker_samples_are_those_of_scipys_t_test():
    rng = np.random.default_rng(1)
    outcomes = set()
    for _ in range(40):
        logs = rng.normal([3.4] * 3 + [3.5] * 5, 0.05)
        weaker = stats.ttest_ind(logs[:3], logs[3:], alternative="less").pvalue < 0.01
        assert bool(sample_kinds(np.exp(logs), [2] * 3 + [9] * 5)) == weaker
        outcomes.add(weaker)
    assert len(outcomes) == 2
