import csv

import numpy as np
import pandas as pd
import pytest

import georel as gr
from georel.display import as_text, figure, output, say, show_table
from georel.display.style import png

HOSTILE = ["<script>alert(1)</script>", "=1+1", "@SUM(A1)", "-2+3", "$5 or $x_{", "모래"]


@pytest.fixture
def shown(monkeypatch):
    bundles = []
    monkeypatch.setattr(output, "display", lambda bundle, raw: bundles.append(bundle))
    return bundles


def test_text_stays_text_in_html_and_csv(shown, tmp_path, monkeypatch):
    monkeypatch.setenv(output.OUTPUT_VARIABLE, str(tmp_path))
    say(HOSTILE[0])
    show_table({"=<b>": HOSTILE, "value": -np.arange(6) / 3}, "table")
    assert all("<script" not in bundle["text/html"] and "<b>" not in bundle["text/html"] for bundle in shown)
    with open(tmp_path / "table.csv", encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    assert header[0] == "'=<b>"
    assert [row[0] for row in rows] == [HOSTILE[0], "'=1+1", "'@SUM(A1)", "'-2+3", *HOSTILE[4:]]
    assert float(rows[1][1]) == pytest.approx(-1 / 3)


def test_every_row_is_shown_to_significant_digits(shown):
    show_table(pd.DataFrame({"pf": np.full(200, 1.23456e-7)}))
    assert shown[0]["text/plain"].split() == ["pf", *["1.23e-07"] * 200]


def test_a_table_name_cannot_leave_the_folder():
    with pytest.raises(gr.InputError, match="name"):
        show_table({"a": [1]}, "../a")


def test_labels_are_not_mathematics_and_are_not_hidden():
    fig, ax = figure()
    ax.plot([0, 1], label=as_text("_$x_{ and $"))
    assert png(fig).startswith(b"\x89PNG")
    assert [text.get_text() for text in ax.get_legend().texts] == [r" _\$x_{ and \$"]


@pytest.mark.parametrize("kind", ["histogram", "pp", "qq", "paper"])
def test_fit_plots_draw_each_family(kind):
    sample = gr.Normal(5, std=1).sample(400, seed=1)
    ax = gr.fit_distributions(sample, resamples=19, seed=1).plot(figure()[1], kind=kind, families=["normal"])
    x, y = ax.lines[-1].get_data()
    z = (x - sample.mean()) / sample.std()
    expected = {"histogram": np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) / sample.std(), "paper": z}.get(kind, x)
    assert np.median(np.abs(y - expected)) < (0.05 if kind in ("pp", "qq") else 1e-9)
