"""The explorer in JupyterLab on loopback, driven by a real browser."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

CELL = """import dirstat
fibres = dirstat.datasets.fibre_specimens()
fibres.sph.groupby("specimen").explore()"""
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
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)], metadata=kernel)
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


def test_dragging_the_slider_changes_picture_and_readout(chromium, notebook_url, tmp_path):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        page = browser.new_page(viewport={"width": 1400, "height": 950})
        page.set_default_timeout(PATIENCE)
        page.goto(notebook_url)
        page.get_by_text("| Idle").wait_for()
        page.locator(".jp-Cell .cm-content").first.click()
        page.keyboard.press("Shift+Enter")
        readout, image = (
            page.locator(".widget-html", has_text="kept"),
            page.locator("img.widget-image"),
        )
        expect(readout).to_contain_text("449 kept, 149 trimmed", timeout=PATIENCE)
        before = image.screenshot()

        track = page.locator(".noUi-base").bounding_box()
        page.locator(".noUi-handle").hover()
        page.mouse.down()
        page.mouse.move(track["x"] + track["width"] + 20, track["y"], steps=8)
        page.mouse.up()

        expect(readout).to_contain_text("1 kept, 597 trimmed", timeout=PATIENCE)
        expect(page.locator(".widget-html code")).to_contain_text("plot.trim(1, select=")
        page.screenshot(path=tmp_path / "explorer.png")
        assert image.screenshot() != before
        browser.close()
