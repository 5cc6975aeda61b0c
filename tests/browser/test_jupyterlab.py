import os
import shutil
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from lab_server import georel_lab
from notebook_cells import NOTEBOOKS

PANEL = "jupyterapp.shell.currentWidget"
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        names = ["chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path]
        path = next(filter(None, map(shutil.which, names)), None)
        if path is None:
            reason = "no Chromium: install it, or run `playwright install chromium`"
            (pytest.fail if os.environ.get("GEOREL_NEEDS_BROWSER") else pytest.skip)(reason)
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def url(browser, tmp_path_factory):
    with georel_lab([sys.executable, "-m", "georel"], tmp_path_factory.mktemp("lab")) as url:
        yield url


def run_all(browser, url, number):
    # A page this tall shows every cell, so that JupyterLab renders them all.
    page = browser.new_page(viewport={"width": 1300, "height": 24_000})
    page.set_default_timeout(240_000)
    page.goto(url(f"lab/workspaces/w{number}/tree/{NOTEBOOKS[number].name}"))
    page.wait_for_function(f"window.jupyterapp && {PANEL}?.sessionContext?.session?.kernel?.status === 'idle'")
    page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    assert page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    return page


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_run_all_and_move_a_slider(browser, url, number):
    page = run_all(browser, url, number)
    cells = [cell for cell in page.evaluate(f"{PANEL}.model.toJSON().cells") if cell["cell_type"] == "code"]
    assert all(cell["execution_count"] for cell in cells)
    assert not [out for cell in cells for out in cell["outputs"] if out["output_type"] in ("error", "stream")]

    image = page.locator("img.widget-image").first
    pixels = "async image => [...new Uint8Array(await (await fetch(image.src)).arrayBuffer())].join()"
    expect(image).to_be_visible()
    source, before = image.get_attribute("src"), image.evaluate(pixels)
    page.locator(".noUi-handle").first.press("ArrowRight")
    expect(image).not_to_have_attribute("src", source)
    assert image.evaluate(pixels) != before
    if folder := os.environ.get("GEOREL_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{number}.png")

    if number == "00":
        page.locator(".noUi-handle").nth(1).press("Home")
        expect(page.locator(".widget-html-content")).to_contain_text("cov must be greater than 0")
        expect(image).to_be_hidden()
    if number == "06":
        check_uploads(page)
    page.evaluate(f"{PANEL}.sessionContext.shutdown()")
    page.close()


def check_uploads(page):
    def upload(name, text):
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload a table").click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode("cp949")})

    results = page.locator(".widget-vbox", has=page.get_by_role("button", name="Upload a table"))
    rows = "".join(f"{900 + 20 * i};{1000 + i % 3}\n" for i in range(12))
    upload("내 시험.csv", f"measured (kN);predicted <i>모래</i> (kN)\n{rows}")
    expect(results).to_contain_text("12 tests from 내 시험.csv")
    expect(results.locator("td").first).to_have_text("<i>모래</i>, all tests")
    upload("bad.csv", f"measured;predicted\n{rows}>500;1000\n")
    expect(results).to_contain_text("row 14")
    expect(results.locator("td")).to_have_count(0)
