import pytest

from georel.runner.cli import main


@pytest.mark.slow
def test_twenty_runs_in_a_row_do_not_stall_and_agree(tmp_path):
    reports = set()
    for _ in range(20):
        assert main(["run", "00", "--out", str(tmp_path), "--timeout", "60"]) == 0
        reports.add((tmp_path / "00_start_here/report.html").read_bytes())
    assert len(reports) == 1
