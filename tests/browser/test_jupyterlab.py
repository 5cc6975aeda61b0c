import os
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from lab_server import georel_lab
from notebook_cells import NOTEBOOKS, code_cells

PANEL = "jupyterapp.shell.currentWidget"
pytestmark = pytest.mark.slow
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def url(browser, tmp_path_factory):
    with georel_lab([sys.executable, "-m", "georel"], tmp_path_factory.mktemp("lab")) as url:
        yield url


def open_notebook(browser, url, number, workspace):
    # A page this tall shows every cell, so that JupyterLab renders them all.
    page = browser.new_page(viewport={"width": 1300, "height": 30_000})
    page.set_default_timeout(240_000)
    page.goto(url(f"lab/workspaces/{workspace}/tree/{NOTEBOOKS[number].name}"))
    page.wait_for_function(f"window.jupyterapp && {PANEL}?.sessionContext?.session?.kernel?.status === 'idle'")
    return page


def run_all(browser, url, number):
    page = open_notebook(browser, url, number, f"w{number}")
    page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    assert page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    return page


def move(panel):
    """Its first slider by a step, or else its first menu, and wait for another picture."""
    image = panel.locator("img.widget-image")
    pixels = "async image => [...new Uint8Array(await (await fetch(image.src)).arrayBuffer())].join()"
    expect(image).to_be_visible()
    source, before = image.get_attribute("src"), image.evaluate(pixels)
    if panel.locator(".noUi-handle").count():
        handle = panel.locator(".noUi-handle").first
        at_the_top = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
        handle.press("ArrowLeft" if at_the_top else "ArrowRight")
    else:
        menu = panel.locator("select").first
        menu.select_option(index=int(menu.evaluate("menu => menu.selectedIndex") == 0))
    expect(image).not_to_have_attribute("src", source)
    expect(image).to_be_visible()
    assert image.evaluate(pixels) != before


def panels_in(number):
    outputs = [output for cell in code_cells(number) for output in cell.outputs]
    return sum(output.data["text/plain"] == "<figure with sliders>" for output in outputs)


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_run_all_and_move_every_panel(browser, url, number):
    page = run_all(browser, url, number)
    cells = [cell for cell in page.evaluate(f"{PANEL}.model.toJSON().cells") if cell["cell_type"] == "code"]
    assert all(cell["execution_count"] for cell in cells)
    assert not [out for cell in cells for out in cell["outputs"] if out["output_type"] in ("error", "stream")]
    expect(page.locator(".jp-CodeCell").first).to_contain_text("Findings of this run")
    expect(page.locator("details pre:visible")).to_have_count(0)  # the solutions stay folded

    panels = page.locator(".georel-live", has=page.locator(".georel-picture"))
    expect(panels).to_have_count(panels_in(number))
    for panel in panels.all():
        move(panel)
    with_panel = page.locator(".jp-OutputArea", has=page.locator(".georel-picture"))
    expect(with_panel.locator(".georel-note:visible")).to_have_count(0)
    if folder := os.environ.get("GEOREL_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{number}.png")

    if number == "06":
        check_uploads(page)
    page.evaluate(f"{PANEL}.context.save()")
    page.evaluate(f"{PANEL}.sessionContext.shutdown()")
    page.close()
    if number == "00":
        check_reopened(open_notebook(browser, url, number, "reopened"), panels_in(number))


def check_reopened(page, panels):
    dead = page.get_by_text("model not found")
    expect(dead).to_have_count(panels)  # JupyterLab has given up on the widgets
    expect(dead.locator("visible=true")).to_have_count(0)
    expect(page.locator(".jp-OutputArea:has(.georel-note) img:visible")).to_have_count(panels)
    page.evaluate(f"{PANEL}.sessionContext.shutdown()")
    page.close()


def check_uploads(page):
    def upload(name, text):
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload a table").click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode("cp949")})

    results = page.locator(".widget-vbox", has=page.get_by_role("button", name="Upload a table"))
    rows = "".join(f"{900 + 20 * i};{1000 + i % 3}\n" for i in range(12))
    upload("내 시험.csv", f"measured (kN);predicted <i>모래</i> (kN)\n{rows}≥1100;1000\n")
    expect(results).to_contain_text("13 tests from 내 시험.csv")
    expect(results.locator("th").last).to_have_text("Proof tests")
    expect(results.locator("td").first).to_have_text("<i>모래</i>, all tests")
    expect(results.locator("td").last).to_have_text("1")
    expect(results.locator("img")).to_be_visible()
    upload("bad.csv", f"measured;predicted\n{rows}lost;1000\n")
    expect(results).to_contain_text("row 14")
    expect(results.locator("td")).to_have_count(0)
