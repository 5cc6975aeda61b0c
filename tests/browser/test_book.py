"""The book, built by the README's command and read in a browser that has no network."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

import georel as gr
from georel import display
from notebook_cells import NOTEBOOKS, ROOT, all_cells, tagged

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    if not os.environ.get("GEOREL_NEEDS_BROWSER"):
        pytest.importorskip("myst_nb", reason="the book needs the extra `docs`")
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    *options, _ = re.search(r"python -m sphinx (.*)", readme)[1].split()
    folder = tmp_path_factory.mktemp("book") / "html"
    assert "-W" in options
    subprocess.run([sys.executable, "-m", "sphinx", "-q", *options, folder], cwd=ROOT, check=True)
    return folder


@pytest.fixture
def page(browser):
    context = browser.new_context(offline=True, viewport={"width": 1300, "height": 900})
    page, faults = context.new_page(), []
    page.on("request", lambda request: request.url.startswith("http") and faults.append(request.url))
    page.on("pageerror", lambda error: faults.append(error.message))
    yield page
    context.close()
    assert faults == []


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_a_chapter_has_its_equations_figures_and_folds(book, page, number):
    page.goto((book / f"notebooks/{NOTEBOOKS[number].stem}.html").as_uri())
    expect(page.locator("article")).to_contain_text("Findings of this run")
    expect(page.locator("article .math math").first).to_be_visible()
    expect(page.locator(".katex-error, .math:not(:has(math))")).to_have_count(0)
    assert page.eval_on_selector_all("article img", "all => all.length > 3 && all.every(img => img.naturalWidth)")

    cells = all_cells(number)
    folded = sum(cell.metadata.get("jupyter", {}).get("source_hidden", False) for cell in cells)
    expect(page.locator("details.hide")).to_have_count(folded)
    assert page.locator("article details:not(.hide):has(pre)").count() >= sum(tagged(c, "solution") for c in cells)
    expect(page.locator("article details pre:visible")).to_have_count(0)
    if folder := os.environ.get("GEOREL_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"book-{number}.png", full_page=True)


def test_search_leads_from_the_first_page_to_the_reference(book, page):
    page.goto((book / "index.html").as_uri())
    page.locator("input.sidebar-search").fill("bearing_capacity")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="georel.bearing_capacity", exact=True).click()
    entry = page.locator("dl.function:has([id='georel.bearing_capacity'])")
    for words in ("Parameters", "friction_angle", "kPa", ">>>"):
        expect(entry).to_contain_text(words)


def test_every_public_name_is_in_the_reference(book):
    html = "".join(path.read_text(encoding="utf-8") for path in book.glob("docs/reference/*.html"))
    names = [f"{package.__name__}.{name}" for package in (gr, display) for name in package.__all__]
    assert [name for name in names if f'id="{name}"' not in html] == []
