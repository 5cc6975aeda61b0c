import re
from pathlib import Path

import pytest

import georel as gr
from georel.parameters import as_argument, converted
from georel.runner.plan import plan


@pytest.fixture
def planned(notebook, write):
    def jobs(file="", given=None, sweeps=None, *, parameters="a = 1.0\nb = 'x'\nc = [1.0]", more=(), limit=1000):
        paths = [notebook(parameters), *more]
        return plan(paths, write(file, "p.yaml"), given or {}, sweeps or {}, Path("out"), limit)

    return jobs


def test_a_sweep_is_every_combination_of_typed_values(planned):
    jobs = planned(sweeps={"a": "[1, 2e1]", "b": "[no, 010]"})
    assert [job.parameters for job in jobs] == [{"a": a, "b": b} for a in (1.0, 20.0) for b in ("no", "010")]
    assert jobs[-1].folder == Path("out/small/a=20.0+b=010")


def test_each_case_of_a_file_is_swept_and_may_have_its_own_sweep(planned):
    jobs = planned("sweep: {a: [1, 2]}\ncases:\n  one: {b: y}\n  two: {sweep: {c: [[3, 4]]}}")
    assert [job.parameters for job in jobs] == [{"b": "y", "a": 1}, {"b": "y", "a": 2}, {"c": [3, 4]}]
    assert [job.case for job in jobs[:2]] == ["one+a=1.0", "one+a=2.0"]


def test_the_command_line_overrides_the_file(planned):
    jobs = planned("b: y\nsweep: {a: [1, 2]}", {"a": "5"}, {"b": "[p, q]"})
    assert [job.parameters for job in jobs] == [{"a": 5, "b": "p"}, {"a": 5, "b": "q"}]


@pytest.mark.parametrize(
    ("text", "message"),
    [("sweep: [1, 2]", "must hold lines"), ("a: 1\nsweep: {a: [2]}", "both"), ("sweep: {b: [Clay, clay]}", "capitals")],
)
def test_bad_sweeps_in_files(planned, text, message):
    with pytest.raises(gr.InputError, match=message):
        planned(text)


def test_a_notebook_without_the_swept_parameter_runs_once(planned, notebook):
    jobs = planned(sweeps={"a": "[1, 2]"}, more=[notebook("z = 1", name="other.ipynb")])
    assert [job.label for job in jobs] == ["small [a=1.0]", "small [a=2.0]", "other"]


def test_any_values_give_distinct_plain_folders(planned):
    values = ["../up", "..\\up", "a b", "a_b", "a?b", "", ".", "모래" * 200, "모래" * 201, "x\ny"]
    jobs = planned(sweeps={"b": as_argument(values)})
    assert [job.parameters["b"] for job in jobs] == values and len({job.case for job in jobs}) == len(values)
    assert all(re.fullmatch(r"b=([\w.]*\w)?", job.case) and len(job.case.encode()) < 120 for job in jobs)


def test_the_limit_is_checked_before_the_cases_are_listed_and_can_be_raised(planned):
    def sweeps(count):
        return dict.fromkeys("abcdefghi", str(list(range(count))))

    parameters = "\n".join(f"{name} = 0" for name in "abcdefghi")
    with pytest.raises(gr.InputError, match="1,000,000,000 cases"):
        planned(sweeps=sweeps(10), parameters=parameters)
    assert len(planned(sweeps={"a": "[1, 2, 3]"}, limit=3)) == 3
    with pytest.raises(gr.InputError, match="--max-cases 3"):
        planned(sweeps={"a": "[1, 2, 3]"}, limit=2)


@pytest.mark.parametrize(
    ("value", "default"),
    [
        (False, True),
        (1e-5, 1.0),
        (0.1 + 0.2, 1.0),
        ("a: [b", ""),
        (["no", "a, b", "모래"], []),
        ({"decimal": ",", "header_row": 2, "names": {"width": "B"}}, {}),
        ("12", None),
        (1e-5, None),
    ],
)
def test_a_value_written_as_an_argument_reads_back_the_same(value, default):
    assert repr(converted("x", as_argument(value, quoted=default is None), default)) == repr(value)
