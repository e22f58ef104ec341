"""The explorer in JupyterLab on loopback, driven by a real browser."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from urllib.parse import urlparse

import nbformat
import pytest
from nbconvert import HTMLExporter
from playwright.sync_api import expect, sync_playwright

CELL = """import dirstat
fibres = dirstat.datasets.fibre_specimens()
fibres[0] = [-0.8, 0, 0.6]
fibres = fibres.assign_coords(tag=fibres.specimen + "</script><b>")
explorer = fibres.sph.explore(col="specimen")
box, page = explorer.figure.axes[0].bbox, explorer.figure.bbox
print("at", (box.x0 + 0.1 * box.width) / page.width, 1 - (box.y0 + box.y1) / 2 / page.height)
explorer"""
WARNED = "dirstat.datasets.osler().sph.explore()"
SLOW = """dirstat.messages.progress_bar.PROGRESS_DELAY = 0
test = fibres[:600].sph.symmetry_test(rng=0)"""
SAVE = """explorer.save("page.html")
print("picked", int(explorer.picked.sum()), bool(explorer.picked[0]))"""
PATIENCE, WINDOW = 60_000, {"width": 1500, "height": 2600}


@pytest.fixture
def chromium():
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    if found is None and os.environ.get("DIRSTAT_REQUIRE_BROWSER"):
        pytest.fail("DIRSTAT_REQUIRE_BROWSER is set, but chromium is not on PATH")
    return found or pytest.skip("no browser: chromium is not on PATH")


@pytest.fixture
def notebook_url(chromium, tmp_path):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(each) for each in (CELL, WARNED, SLOW, SAVE)]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=kernel)
    nbformat.write(notebook, tmp_path / "explore.ipynb")
    token = secrets.token_hex()
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR")
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
        f"--IdentityProvider.token={token}",
        # These three would look for news, updates and extensions on the internet.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    environment = os.environ | {name: str(tmp_path / name) for name in folders}
    environment.pop("DIRSTAT_PROGRESS", None)
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            for _ in range(PATIENCE // 100):
                notes = list((tmp_path / folders[0]).glob("jpserver-*.json"))
                if notes and notes[0].stat().st_size:
                    break
                time.sleep(0.1)
            url = json.loads(notes[0].read_text())["url"]
            yield f"{url}lab/tree/explore.ipynb?token={token}"
        finally:
            server.terminate()


def run_cell(page, number):
    page.locator(".jp-Cell .cm-content").nth(number).click()
    page.keyboard.press("Control+Enter")
    expect(page.locator(".jp-InputPrompt").nth(number)).to_contain_text(re.compile(r"\d"))
    return page.locator(".jp-Cell").nth(number)


def choose(page, menu, *items):
    page.locator(".lm-MenuBar").get_by_text(menu, exact=True).click()
    for item in items:
        page.locator(".lm-Menu").get_by_text(item, exact=True).click()


def drag(page, *places):
    page.mouse.move(*places[0])
    page.mouse.down()
    for place in places[1:]:
        page.mouse.move(*place, steps=4)
    page.mouse.up()


def explore(page, folder):
    cell = run_cell(page, 0)
    readout, image = page.locator(".widget-html table"), page.locator(".dirstat-picture img").first
    code = page.locator(".widget-html code", has_text="plot.trim").first
    expect(readout).to_contain_text(re.compile(r"specimen A.*449\s*149"))
    expect(page.get_by_role("slider", name="share trimmed")).to_be_visible()
    expect(cell.locator(".dirstat-snapshot")).to_be_hidden()

    across, down = map(float, page.locator(".jp-RenderedText pre").first.inner_text().split()[1:])
    box = image.bounding_box()
    x, y = box["x"] + across * box["width"], box["y"] + down * box["height"]
    page.mouse.move(x, y, steps=3)
    pointed = page.locator(".widget-html", has_text="azimuth")
    expect(pointed).to_contain_text("azimuth 180.0°, colatitude 53.1°")
    expect(pointed).to_contain_text("specimen A, sample 0")
    expect(pointed).to_contain_text("tag A</script><b>")
    page.mouse.click(x, y)
    page.mouse.move(0, 0)
    picked = page.locator(".widget-html", has_text="Picked:")
    expect(picked).to_contain_text("specimen A, sample 0")
    page.keyboard.down("Shift")
    drag(page, (x - 5, y - 15), (x + 70, y - 15), (x + 70, y + 15), (x - 5, y + 15))
    page.keyboard.up("Shift")
    expect(picked).to_contain_text("directions")
    count = picked.locator("b").inner_text()
    page.screenshot(path=folder / "picking.png")
    expect(run_cell(page, 3)).to_contain_text(f"picked {count} True")

    image.scroll_into_view_if_needed()
    before, box = image.screenshot(), image.bounding_box()
    x, y = box["x"] + across * box["width"], box["y"] + down * box["height"]
    drag(page, (x, y), (x + 60, y + 20))
    expect(code).to_contain_text("view=[[")
    assert image.screenshot() != before

    track = page.locator(".noUi-base").first.bounding_box()
    assert track["width"] > box["width"]
    page.locator(".noUi-handle").first.hover()
    page.mouse.down()
    page.mouse.move(track["x"] + track["width"] + 20, track["y"], steps=8)
    page.mouse.up()
    expect(readout).to_contain_text(re.compile(r"specimen A.*°\s*1\s*597"))
    expect(code).to_contain_text("plot.trim(1, view=")

    cell = run_cell(page, 1)
    cell.locator(".widget-html", has_text="two opposite clusters").wait_for()
    assert cell.inner_text().count("two opposite clusters") == 1
    expect(run_cell(page, 2).locator(".jp-OutputArea")).to_have_text("")
    return across, down


def check_narrow_and_dark(page, folder):
    choose(page, "Settings", "Theme", "JupyterLab Dark")
    page.locator("body[data-jp-theme-light=false]").wait_for(state="attached")
    page.locator("#jupyterlab-splash").wait_for(state="detached")
    page.set_viewport_size({"width": 780, "height": 2900})
    page.wait_for_timeout(500)
    page.screenshot(path=folder / "narrow_and_dark.png")
    clipped = "all => all.filter(one => one.scrollWidth > one.clientWidth + 1).length"
    assert page.locator(".widget-html, .widget-vbox").evaluate_all(clipped) == 0
    page.set_viewport_size(WINDOW)


def check_kept_picture(page):
    kept = page.locator(".dirstat-snapshot").first
    expect(kept).to_be_visible()
    assert kept.locator("img").evaluate("image => image.naturalWidth") > 500
    expect(kept).to_contain_text("A share τ = 1 lies outside")
    assert not re.search(r"Error displaying|Loading widget|\d%\|", page.inner_text("body"))


def check_saved_page(page, folder, across, down):
    readout, canvas = page.locator("#readout"), page.locator("canvas")
    expect(readout).to_contain_text(re.compile(r"specimen A.*449\s*149"))
    before, box = canvas.screenshot(), canvas.bounding_box()
    page.get_by_role("slider", name="share trimmed").fill("50")
    expect(readout).to_contain_text(re.compile(r"specimen A.*300\s*298.*specimen D.*316\s*314"))
    assert canvas.screenshot() != before
    page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])
    expect(page.locator("#pointed")).to_contain_text("specimen A, sample 0")
    expect(page.locator("#pointed")).to_contain_text("tag A</script><b>")
    page.screenshot(path=folder / "saved_page.png")


def test_an_exploration_from_its_first_cell_to_its_saved_files(chromium, notebook_url, tmp_path):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        page, hosts = browser.new_page(viewport=WINDOW), set()
        page.on("request", lambda request: hosts.add(urlparse(request.url).hostname))
        page.set_default_timeout(PATIENCE)
        page.goto(notebook_url)
        page.get_by_text("| Idle").wait_for()
        place = explore(page, tmp_path)
        check_narrow_and_dark(page, tmp_path)

        with page.expect_response(
            lambda reply: reply.request.method == "PUT" and ".ipynb" in reply.url
        ):
            choose(page, "File", "Save Notebook")
        with page.expect_response(lambda reply: reply.request.method == "DELETE"):
            choose(page, "Kernel", "Shut Down Kernel")
        page.goto(notebook_url + "&reset")
        page.get_by_text("| Idle").wait_for()
        check_kept_picture(page)
        page.screenshot(path=tmp_path / "reopened.png")
        assert hosts - {None} == {"127.0.0.1"}

        export = HTMLExporter().from_filename(str(tmp_path / "explore.ipynb"))[0]
        (tmp_path / "export.html").write_text(export, "utf-8")
        offline, asked = browser.new_context(offline=True, viewport=WINDOW).new_page(), []
        offline.route(re.compile("^http"), lambda route: (asked.append(route), route.abort()))
        offline.goto((tmp_path / "page.html").as_uri())
        check_saved_page(offline, tmp_path, *place)
        assert asked == []
        offline.goto((tmp_path / "export.html").as_uri())
        check_kept_picture(offline)
        browser.close()
