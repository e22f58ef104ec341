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
from playwright.sync_api import expect, sync_playwright

CELL = """import dirstat
fibres = dirstat.datasets.fibre_specimens()
fibres[0] = [-0.8, 0, 0.6]
fibres = fibres.assign_coords(tag=fibres.specimen + "<b>")
explorer = fibres.sph.explore(col="specimen")
box, page = explorer.figure.axes[0].bbox, explorer.figure.bbox
print("at", (box.x0 + 0.1 * box.width) / page.width, 1 - (box.y0 + box.y1) / 2 / page.height)
explorer"""
WARNED = "dirstat.datasets.osler().sph.explore()"
PATIENCE = 90_000


@pytest.fixture
def chromium():
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    if found is None and os.environ.get("DIRSTAT_REQUIRE_BROWSER"):
        pytest.fail("DIRSTAT_REQUIRE_BROWSER is set, but chromium is not on PATH")
    return found or pytest.skip("no browser: chromium is not on PATH")


@pytest.fixture
def notebook_url(chromium, tmp_path):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(each) for each in (CELL, WARNED)]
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


def test_pointing_dragging_and_sliding(chromium, notebook_url, tmp_path):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        page, hosts = browser.new_page(viewport={"width": 1500, "height": 1500}), set()
        page.on("request", lambda request: hosts.add(urlparse(request.url).hostname))
        page.set_default_timeout(PATIENCE)
        page.goto(notebook_url)
        page.get_by_text("| Idle").wait_for()
        page.locator(".jp-Cell .cm-content").first.click()
        page.keyboard.press("Shift+Enter")
        readout, image = page.locator(".widget-html table"), page.locator("img.widget-image").first
        code = page.locator(".widget-html code").first
        expect(readout).to_contain_text(re.compile(r"specimen A.*449\s*149"), timeout=PATIENCE)

        across, down = map(
            float, page.locator(".jp-RenderedText pre").first.inner_text().split()[1:]
        )
        box = image.bounding_box()
        x, y = box["x"] + across * box["width"], box["y"] + down * box["height"]
        page.mouse.move(x, y, steps=3)
        pointed = page.locator(".widget-html", has_text="azimuth")
        expect(pointed).to_contain_text("azimuth 180.0°, colatitude 53.1°", timeout=PATIENCE)
        expect(pointed).to_contain_text("specimen A, sample 0")
        expect(pointed).to_contain_text("tag A<b>")
        page.screenshot(path=tmp_path / "pointing.png")

        before = image.screenshot()
        page.mouse.down()
        page.mouse.move(x + 60, y + 20, steps=4)
        page.mouse.up()
        expect(code).to_contain_text("view=[[", timeout=PATIENCE)
        assert image.screenshot() != before

        track = page.locator(".noUi-base").first.bounding_box()
        assert track["width"] > box["width"]
        page.locator(".noUi-handle").first.hover()
        page.mouse.down()
        page.mouse.move(track["x"] + track["width"] + 20, track["y"], steps=8)
        page.mouse.up()
        expect(readout).to_contain_text(re.compile(r"specimen A.*°\s*1\s*597"), timeout=PATIENCE)
        expect(code).to_contain_text("plot.trim(1, view=")

        page.locator(".jp-Cell .cm-content").nth(1).click()
        page.keyboard.press("Shift+Enter")
        page.locator(".widget-html", has_text="two opposite clusters").wait_for()
        assert page.locator(".jp-Cell").nth(1).inner_text().count("two opposite clusters") == 1

        page.locator(".lm-MenuBar").get_by_text("Settings", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Theme", exact=True).click()
        page.locator(".lm-Menu").get_by_text("JupyterLab Dark", exact=True).click()
        page.locator("body[data-jp-theme-light=false]").wait_for(state="attached")
        page.locator("#jupyterlab-splash").wait_for(state="detached")
        page.set_viewport_size({"width": 780, "height": 1900})
        page.wait_for_timeout(500)
        page.screenshot(path=tmp_path / "narrow_and_dark.png")
        clipped = "all => all.filter(one => one.scrollWidth > one.clientWidth + 1).length"
        assert page.locator(".widget-html, .widget-vbox").evaluate_all(clipped) == 0
        assert hosts - {None} == {"127.0.0.1"}
        browser.close()
