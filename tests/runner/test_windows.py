"""Faults that only Windows shows. Elsewhere they are imitated."""

import io
import os
import shlex
import sys
from concurrent.futures import Future
from pathlib import Path

import pytest

import georel as gr
from georel import portable
from georel.parameters import as_plain_argument, converted
from georel.runner import batch
from georel.runner.cli import main
from georel.runner.plan import plan
from georel.runner.results_folder import ResultsFolder


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(portable, "WINDOWS", True)


@pytest.mark.parametrize("held", ["results/cases.csv", "results/small/summary.csv"])
def test_with_a_result_open_in_excel_nothing_is_touched(small_notebook, write, monkeypatch, capsys, held):
    for folder, names in {"results": ["cases.csv", "index.html"], "results/small": ["a.csv", "summary.csv"]}.items():
        staging = Path("staging", Path(folder).name)
        staging.mkdir(parents=True)
        for name in names:
            write(name, staging / name)
        ResultsFolder(Path(folder)).take(staging)
    before = {path: path.read_bytes() for path in Path("results").rglob("*.*")}

    def refusing(real):
        def call(path, *others, **options):
            if Path(path) == Path(held):
                raise PermissionError(13, "The file is being used by another process")
            return real(path, *others, **options)

        return call

    if sys.platform != "win32":
        for name in ("rename", "unlink"):
            monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    with open(held, "rb"):
        assert main(["run", "small.ipynb"]) == 2
    assert f"Close {Path(held)} in" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in before} == before


def test_no_wait_for_a_case_is_long_enough_to_hold_up_ctrl_c(monkeypatch):
    running, timeouts = Future(), []

    def wait(futures, timeout=None, **options):
        timeouts.append(timeout)
        if len(timeouts) == 3:
            running.set_result("done")
        return real_wait(futures, timeout=0, **options)

    real_wait = batch.wait
    monkeypatch.setattr(batch, "wait", wait)
    assert list(batch._as_they_end([running])) == [running]
    assert len(timeouts) == 3 and max(timeouts) < 1


@pytest.mark.parametrize("encoding", ["cp1252", "cp949", "ascii"])
def test_results_print_when_the_output_is_redirected(monkeypatch, encoding):
    problem = gr.Problem(lambda 저항, Q: 저항 - Q, {"저항": gr.Normal(5, std=0.6), "Q": gr.Normal(2, std=0.8)})
    resistance = {"pile": gr.Resistance(gr.Lognormal(1.05, cov=0.25))}
    results = [gr.form(problem), gr.monte_carlo(problem, seed=1), gr.calibrate(resistance, gr.dead_and_live(), 3)]
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    monkeypatch.setattr(sys, "stdout", stream)
    print(*results, flush=True)
    assert ("β" if encoding == "cp949" else "beta") in stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize(
    ("value", "default", "text"),
    [
        (["7", "20"], [], "[7, 20]"),
        ([[0.2, 0.1]], [[1.0]], "[[0.2, 0.1]]"),
        (["a, b", "", "no"], [], "['a, b', '', no]"),
        ({"sheet": "2024", "paired": True}, {}, "{sheet: 2024, paired: true}"),
    ],
)
def test_a_value_is_written_as_it_was_typed(value, default, text):
    assert as_plain_argument(value) == text and converted("x", text, default) == value


AWKWARD = ["[7, 20]", "[1,2]", "C:\\my tests\\", "C:\\data\\a.csv", "it's", 'a "b"', "$5 & more", ""]


def test_a_command_is_quoted_for_unix(monkeypatch):
    monkeypatch.setattr(portable, "WINDOWS", False)
    (line,) = portable.command_lines(AWKWARD).values()
    assert shlex.split(line) == AWKWARD and line.startswith('"[7, 20]" ')


def test_a_command_is_quoted_for_windows(on_windows):
    lines = portable.command_lines(AWKWARD)
    start = '"[7, 20]" "[1,2]" "C:\\my tests\\\\" C:\\data\\a.csv "it\'s" '
    assert lines == {"": start + '"a \\"b\\"" "$5 & more" ""', "PowerShell": start + "'a \"b\"' '$5 & more' \"\""}
    assert list(portable.command_lines(["georel", "[7, 20]"])) == [""]


def test_a_case_named_like_a_device_gets_another_folder(small_notebook, write, on_windows):
    file = write("cases: {aux: {}, CON.1: {}, com3: {}, console: {}}", "cases.yaml")
    jobs = plan([small_notebook], file, {}, {}, Path("out"), 10)
    assert [job.case for job in jobs] == ["aux", "CON.1", "com3", "console"]
    assert [job.folder.name for job in jobs] == ["_aux", "_CON.1", "_com3", "console"]


def test_long_sweep_names_are_shortened_to_fit_windows(small_notebook, on_windows):
    out = Path("o" * (170 - len(str(Path.cwd()))))
    sweep = {"label": f"[{'x' * 80}1, {'x' * 80}2]"}
    first, second = plan([small_notebook], None, {}, sweep, out, 10)
    assert first.folder != second.folder and first.case.endswith("x1")
    assert len(str((first.folder / "scorecard.earlier-1.csv").absolute())) < 260
    with pytest.raises(gr.InputError, match="shorter --out"):
        plan([small_notebook], None, {}, sweep, out / ("o" * 60), 10)
