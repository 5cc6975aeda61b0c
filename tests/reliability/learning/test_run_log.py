"""Active learning on a slow model: the log, executors and the progress bar."""

import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest

import georel as gr
from georel.reliability.learning.run_log import RunLog, fingerprint
from limit_states import TAIL, lognormal_pair, margin

pytestmark = pytest.mark.filterwarnings("ignore:Active learning has not converged")
VARIABLES = lognormal_pair()[0].variables


class Counted:
    """R - Q, which keeps its points and can be interrupted at one call."""

    def __init__(self, interrupted_at=None):
        self.points, self.interrupted_at = [], interrupted_at
        self.problem = gr.Problem(self, VARIABLES, vectorized=False)

    def __call__(self, R, Q):
        self.points.append((R, Q))
        if len(self.points) == self.interrupted_at:
            raise KeyboardInterrupt
        return R - Q


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A short study and the bytes of its log."""
    path = tmp_path_factory.mktemp("study") / "runs.csv"
    with pytest.warns(gr.GeorelWarning):
        return gr.active_learning(Counted().problem, max_calls=20, log=path), path.read_bytes()


def test_the_log_is_a_table_of_the_runs(finished, write):
    result, content = finished
    table = pd.read_csv(write(content))
    assert table.run.tolist() == list(range(1, 21))
    assert np.allclose(table[["R", "Q", "g"]], result.runs, rtol=1e-12)


def test_an_interrupted_study_resumes_to_the_same_answer_and_repeats_no_run(finished, tmp_path):
    model, path = Counted(interrupted_at=17), tmp_path / "new folder/runs.csv"
    with pytest.raises(KeyboardInterrupt):
        gr.active_learning(model.problem, max_calls=20, log=path)
    assert len(pd.read_csv(path)) == 16
    assert gr.active_learning(model.problem, max_calls=20, log=path).pf == finished[0].pf
    assert len(model.points) == 21 and len(set(model.points)) == 20


def test_a_log_cut_at_any_byte_keeps_its_whole_lines(finished, write):
    content, problem = finished[1], Counted().problem
    for size in range(len(b"".join(content.splitlines(keepends=True)[:3]))):
        log = RunLog(write(content[:size]), problem)
        assert len(log.runs) == max(content[: size + 1].count(b"\n") - 1, 0)


def test_a_torn_line_and_a_missing_run_are_made_good(finished, write):
    lines, model = finished[1].splitlines(keepends=True), Counted()
    path = write(b"".join(lines[:15] + lines[16:])[:-30])
    assert gr.active_learning(model.problem, max_calls=20, log=path).pf == finished[0].pf
    assert len(model.points) == 2 and sorted(path.read_bytes().splitlines(keepends=True)) == sorted(lines)


def test_another_seed_batch_and_budget_use_every_logged_run(finished, write):
    model = Counted()
    result = gr.active_learning(model.problem, max_calls=26, batch=3, seed=7, log=write(finished[1]))
    assert len(model.points) == 6 and result.runs[:20].equals(finished[0].runs)


@pytest.mark.parametrize(
    "other",
    [
        gr.Problem(lambda R, S: R - S, {"R": VARIABLES["R"], "S": VARIABLES["Q"]}),
        gr.Problem(margin, VARIABLES | {"Q": gr.Gumbel(850, cov=0.15)}),
        gr.Problem(margin, VARIABLES, correlation={("R", "Q"): 0.1}),
        gr.Problem(lambda R, Q: R - 1.01 * Q, VARIABLES),
        gr.Problem(lambda R, Q: np.minimum(R - Q, 3000 - R), VARIABLES),
    ],
)
def test_the_log_of_another_problem_is_refused_and_left_alone(finished, write, other):
    path = write(finished[1])
    with pytest.raises(gr.InputError, match="not a log of this problem"):
        gr.active_learning(other, log=path)
    assert path.read_bytes() == finished[1]


def test_another_constant_is_another_problem(tmp_path):
    first, second = (gr.Problem(margin, {"R": VARIABLES["R"], "Q": load}) for load in (900, 901))
    gr.active_learning(first, max_calls=3, log=tmp_path / "runs.csv")
    with pytest.raises(gr.InputError, match="Q is 900, where this problem has 901"):
        gr.active_learning(second, log=tmp_path / "runs.csv")


def test_other_files_and_damaged_lines_are_refused(finished, write):
    for content, message in [(b"my notes", "its columns"), (finished[1].replace(b"\n4,", b"\n4,x"), "Line 5")]:
        path = write(content)
        with pytest.raises(gr.InputError, match=message):
            gr.active_learning(Counted().problem, log=path)
        assert path.read_bytes() == content


def test_a_rewritten_model_with_the_same_values_keeps_its_log(finished, write):
    path, problem = write(finished[1]), gr.Problem(margin, VARIABLES)
    result = gr.active_learning(problem, max_calls=20, log=path)
    assert result.pf == finished[0].pf and "extra runs agree" in result.note
    assert RunLog(path, problem).same_model


def test_the_fingerprint_sees_the_values_that_a_function_reads():
    def closure(value):
        return lambda R: R - value

    def with_global(value):
        return eval("lambda R: sum(R - load for _ in range(2))", {"load": value})

    for make in (closure, with_global, lambda value: partial(margin, Q=value)):
        for kind in (float, lambda x: {"a": [x]}, lambda x: np.full(3, x), lambda x: pd.Series([x]), Counted):
            assert fingerprint(make(kind(1))) == fingerprint(make(kind(1))) != fingerprint(make(kind(2)))


def test_crashes_of_a_model_that_never_worked_are_not_kept(tmp_path):
    deck = tmp_path / "deck.txt"
    problem = gr.Problem(lambda R, Q: R - float(deck.read_text()) * Q, VARIABLES, undefined="fail")
    with pytest.raises(FileNotFoundError):
        gr.active_learning(problem, max_calls=5, log=tmp_path / "runs.csv")
    deck.write_text("1")
    assert np.isfinite(gr.active_learning(problem, max_calls=5, log=tmp_path / "runs.csv").runs.g).all()


@pytest.mark.slow
def test_logged_crashes_follow_the_present_undefined(tmp_path):
    def g(a):
        return np.where(a < -3, np.nan, 3 - a)

    def study(undefined):
        problem = gr.Problem(g, {"a": gr.Normal(0, std=1)}, undefined=undefined)
        return gr.active_learning(problem, log=tmp_path / "runs.csv")

    with pytest.raises(gr.InputError, match="if they fail"):
        study("error")
    assert study("fail").pf == pytest.approx(2 * TAIL(3), rel=0.05)
    assert study("safe").pf == pytest.approx(TAIL(3), rel=0.05)


def test_a_batch_runs_together_and_each_run_is_logged_as_it_ends(finished, tmp_path):
    path, together = tmp_path / "runs.csv", threading.Barrier(2, timeout=20)
    median = VARIABLES["R"].ppf(0.5), VARIABLES["Q"].ppf(0.5)

    def g(R, Q):
        together.wait()
        deadline = time.monotonic() + 20
        while median == (R, Q) and path.read_text().count("\n") < 2 and time.monotonic() < deadline:
            time.sleep(0.01)  # the first run ends only after another is in the log
        return R - Q

    with ThreadPoolExecutor(4) as pool:
        result = gr.active_learning(gr.Problem(g, VARIABLES, vectorized=False), max_calls=18, executor=pool, log=path)
    assert result.runs.equals(finished[0].runs[:18])
    assert pd.read_csv(path).run[0] != 1


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_study(finished, tmp_path):
    distributed = pytest.importorskip("distributed")
    problem = gr.Problem(lambda R, Q: R - Q, VARIABLES)
    with distributed.Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        for number, executor in enumerate([client.get_executor(), client]):
            result = gr.active_learning(problem, max_calls=20, executor=executor, log=tmp_path / f"{number}.csv")
            assert result.pf == finished[0].pf and len(pd.read_csv(tmp_path / f"{number}.csv")) == 20


@pytest.mark.slow
def test_a_slow_study_shows_progress(capsys):
    gr.active_learning(gr.Problem(lambda R, Q: time.sleep(0.8) or R - Q, VARIABLES), max_calls=3)
    assert "3/3" in capsys.readouterr().err


STUDY = """
import subprocess, sys
import georel as gr

def margin(R, Q):
    program = "import sys; R, Q = map(float, sys.argv[1:]); sys.exit('diverged') if R > 3500 else print(f'{R - Q:.2f}')"
    done = subprocess.run([sys.executable, "-IS", "-c", program, str(R), str(Q)], capture_output=True, check=True)
    with open("ended.txt", "a") as file:
        print(R, Q, file=file)
    return float(done.stdout)

variables = {"R": gr.Lognormal(1700, cov=0.2), "Q": gr.Lognormal(850, cov=0.15)}
print(gr.active_learning(gr.Problem(margin, variables, vectorized=False, undefined="safe"), log="runs.csv").pf)
"""


@pytest.mark.slow
def test_a_killed_study_of_an_outside_program_resumes_to_the_closed_form(tmp_path):
    command, log = [sys.executable, "-c", STUDY], tmp_path / "runs.csv"
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as study:
        while study.poll() is None and not (log.exists() and log.read_text().count("\n") > 20):
            time.sleep(0.01)
        study.kill()
    kept = log.read_text().count("\n") - 1
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert float(done.stdout) == pytest.approx(TAIL(lognormal_pair()[1]), rel=0.05)
    table, ended = pd.read_csv(log), (tmp_path / "ended.txt").read_text().splitlines()
    assert 20 <= kept < len(table) and table.note.str.contains("CalledProcessError").any()
    assert len(ended) - table.note.isna().sum() in (0, 1)  # only a run in progress at the kill is made again
