"""A log that is open in Excel. Windows then lets it be read, but not written, replaced or deleted."""

import tempfile
from pathlib import Path

import pandas as pd
import pytest

import georel as gr
from worker_models import VARIABLES

pytestmark = pytest.mark.filterwarnings("ignore:Active learning has not converged")


@pytest.fixture
def locked(monkeypatch, tmp_path):
    """The names of the locked files in `tmp_path`, as a set that a test can change."""
    names = set()

    def guard(method, written_file):
        original = getattr(Path, method)

        def guarded(*arguments, **options):
            path = written_file(*arguments, **options)
            if path and path.name in names and path.parent.samefile(tmp_path):
                raise PermissionError(13, "Permission denied", str(path))
            return original(*arguments, **options)

        monkeypatch.setattr(Path, method, guarded)

    guard("open", lambda path, mode="r", *_, **__: None if mode.startswith("r") else path)
    guard("replace", lambda path, target: target)
    guard("unlink", lambda path, **_: path)
    return names


@pytest.fixture
def study(tmp_path):
    """Runs a study in which `events` happen during the runs of those numbers."""

    def model(R, Q):
        run.count += 1
        run.events.get(run.count, int)()
        return R - Q

    def run(max_calls, events=None):
        run.events = events or {}
        return gr.active_learning(problem, max_calls=max_calls, log=tmp_path / "runs.csv")

    run.count = 0
    problem = gr.Problem(model, VARIABLES, vectorized=False)
    return run


def logged(path):
    return pd.read_csv(path).run.tolist()


def test_the_rows_are_written_as_soon_as_the_log_is_closed(study, locked, tmp_path):
    log = tmp_path / "runs.csv"
    seen = []
    events = {4: lambda: locked.add("runs.csv"), 8: locked.clear}
    events |= dict.fromkeys([7, 9], lambda: seen.append(len(logged(log))))
    with pytest.warns(gr.GeorelWarning) as caught:
        study(14, events)
    assert sum("open in Excel" in str(warning.message) for warning in caught) == 1
    assert seen == [3, 8] and logged(log) == list(range(1, 15))
    assert list(tmp_path.iterdir()) == [log]


def test_a_study_that_ends_while_the_log_is_open_loses_no_run(study, locked, tmp_path):
    log = tmp_path / "runs.csv"
    with pytest.warns(gr.GeorelWarning, match="cannot be written|still locked, and lacks 7 runs.*runs.unsaved.csv"):
        study(10, {4: lambda: locked.add("runs.csv")})
    assert logged(log) == [1, 2, 3] and logged(tmp_path / "runs.unsaved.csv") == list(range(4, 11))

    with pytest.warns(gr.GeorelWarning, match="cannot be written|still locked, and lacks 9 runs"):
        study(12)
    locked.clear()
    study(14)
    assert study.count == 14 and logged(log) == list(range(1, 15))
    assert list(tmp_path.iterdir()) == [log]


def test_if_the_spare_file_is_open_too_the_log_is_kept_in_a_temporary_folder(study, locked, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.warns(gr.GeorelWarning, match="The whole log is kept as"):
        study(6, {4: lambda: locked.update(["runs.csv", "runs.unsaved.csv"])})
    (copy,) = tmp_path.glob("georel-*/*.csv")
    assert logged(copy) == list(range(1, 7))


def test_a_log_that_cannot_be_created_stops_the_study_before_any_run(study, locked):
    locked.add("runs.csv")
    with pytest.raises(PermissionError, match="cannot be created"):
        study(6)
    assert study.count == 0
