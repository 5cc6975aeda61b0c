import os
import re
import subprocess
import sys

import pytest

from georel.parameters import read_cases
from notebook_cells import NOTEBOOKS, ROOT, code_cells

PAGES = {
    path.relative_to(ROOT).as_posix(): path
    for path in [ROOT / "README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md"))]
}


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_examples_print_what_their_comments_say(page, tmp_path):
    code = blocks(page, "python")
    if "dask" in code:
        pytest.importorskip("distributed")
    no_windows = os.environ | {"MPLBACKEND": "agg"}
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=no_windows, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == re.findall(r"^print\(.*\)  # (.*)", code, re.MULTILINE), done.stderr


def test_the_example_parameter_file(write):
    cases = read_cases(write(blocks("docs/command.md", "yaml"), "cases.yaml"))
    assert cases["sand"] == {"target_beta": "3.0", "soil": "sand", "base_ratio": "5"}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", text(page))
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []


@pytest.mark.parametrize("number", ["01", "02", "03", "04", "05"])
def test_the_readme_has_the_scorecard_counts(number):
    (card,) = [cell for cell in code_cells(number) if "scorecard" in cell.metadata.get("tags", [])]
    totals = card.outputs[0].data["text/plain"]
    kinds = ("on the paper's stated", "with an inferred", "by arithmetic", "differs", "no data")
    counts = [next(iter(re.findall(rf"(\d+) {kind}", totals)), "0") for kind in kinds]
    row = next(line for line in text("README.md").splitlines() if NOTEBOOKS[number].name in line)
    assert row.split(" | ")[2:7] == counts
