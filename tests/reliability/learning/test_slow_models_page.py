"""The example of docs/slow-models.md, run as the page says."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from notebook_cells import ROOT

PAGE = (ROOT / "docs/slow-models.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_wrapped_program_against_the_closed_form_and_a_second_call_repeats_no_run(tmp_path):
    for name, code in re.findall(r"Save this [^`]*`(\w+\.py)`.*?```py\n(.*?)```", PAGE, re.DOTALL):
        (tmp_path / name).write_text(code, encoding="utf-8")
    command = [sys.executable, "-X", "utf8", "study.py"]
    first, second = (subprocess.check_output(command, cwd=tmp_path, encoding="utf-8") for _ in range(2))

    # Each mode is a plane in the logarithms of the variables, and the two share the load.
    su, modulus, bias, load = np.log1p(np.array([0.25, 0.30, 0.10, 0.15]) ** 2)
    bearing = (np.log(1.2 * 5.14 * 60 * 2**2 / 550) + (load - su - bias) / 2) / np.sqrt(su + bias + load)
    settlement = (np.log(0.025 * 18_000 * 2 / (0.66 * 550)) + (load - modulus) / 2) / np.sqrt(modulus + load)
    rho = load / np.sqrt((su + bias + load) * (modulus + load))
    holds = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf([bearing, settlement])
    for label, beta in {"β": stats.norm.ppf(holds), "β of bearing": bearing, "β of settlement": settlement}.items():
        assert f"β = {beta:.2f}" in PAGE
        assert float(re.search(rf"{label} +([\d.]+)", first)[1]) == pytest.approx(beta, abs=0.02)
    assert second == first
    assert len(list(tmp_path.glob("work/*/output.txt"))) == len(pd.read_csv(tmp_path / "runs.csv")) <= 100
