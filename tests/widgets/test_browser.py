"""The explorer in JupyterLab on loopback, driven by a real browser."""

import base64
import io
import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from urllib.parse import urlparse

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from matplotlib.path import Path
from nbconvert import HTMLExporter, LatexExporter
from playwright.sync_api import expect, sync_playwright
from scipy.ndimage import binary_dilation

import dirstat
from tests.widgets.mouse import pixel_of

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
RELOADED = """import dirstat
explorer = dirstat.datasets.fibre_specimens().sph.explore()
explorer"""
# A tight bundle with strays, which gets an inset. The test runs this too, to know where things are.
WITH_INSET = """import dirstat, numpy as np
rng = np.random.default_rng(0)
vectors = np.vstack([rng.normal([0, 0, 1], 0.02, size=(5000, 3)), rng.normal(size=(600, 3))])
bundle = dirstat.from_vectors(vectors, axial=True)
angles = np.degrees(np.arccos(abs(bundle.values[:, 2])))
explorer = bundle.sph.robust().explore()
explorer"""
FURTHEST_PICKED = """explorer.save("inset.html")
print("furthest", angles[explorer.picked].max())"""
# In milliseconds.
PATIENCE = 60_000
WINDOW = {"width": 1500, "height": 2600}


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None and os.environ.get("DIRSTAT_REQUIRE_BROWSER"):
        pytest.fail("DIRSTAT_REQUIRE_BROWSER is set, but chromium is not on PATH")
    if chromium is None:
        pytest.skip("no browser: chromium is not on PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport=WINDOW)
    page.set_default_timeout(PATIENCE)
    yield page
    page.close()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("notebooks")


@pytest.fixture(scope="module")
def new_notebook(browser, folder):
    """Start one server. Return a function that writes a notebook, and returns its address."""

    def write(name, *sources):
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        cells = [nbformat.v4.new_code_cell(source) for source in sources]
        notebook = nbformat.v4.new_notebook(cells=cells, metadata=kernel)
        nbformat.write(notebook, folder / f"{name}.ipynb")
        # A workspace of its own keeps the other tests' notebooks off the page.
        return f"{url}lab/workspaces/{name}/tree/{name}.ipynb?token={token}"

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
    environment = os.environ | {name: str(folder / name) for name in folders}
    environment.pop("DIRSTAT_PROGRESS", None)
    with subprocess.Popen(command, cwd=folder, env=environment) as server:
        try:
            for _ in range(PATIENCE // 100):
                notes = list((folder / folders[0]).glob("jpserver-*.json"))
                if notes and notes[0].stat().st_size:
                    break
                time.sleep(0.1)
            url = json.loads(notes[0].read_text())["url"]
            yield write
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


def visit(page, url):
    page.goto(url)
    page.get_by_text("| Idle").wait_for()


def save_notebook(page):
    with page.expect_response(
        lambda reply: reply.request.method == "PUT" and ".ipynb" in reply.url
    ):
        choose(page, "File", "Save Notebook")


def drag(page, *places):
    page.mouse.move(*places[0])
    page.mouse.down()
    for place in places[1:]:
        page.mouse.move(*place, steps=4)
    page.mouse.up()


def explore(page, folder):
    cell = run_cell(page, 0)
    readout, image = page.locator(".widget-html table"), page.locator(".dirstat-plot img").first
    code = page.locator(".widget-html code", has_text="plot.trim").first
    expect(readout).to_contain_text(re.compile(r"specimen A.*449\s*149"))
    expect(page.get_by_role("slider", name="proportion trimmed")).to_be_visible()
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


def check_snapshot(page):
    kept = page.locator(".dirstat-snapshot").first
    expect(kept).to_be_visible()
    assert kept.locator("img").evaluate("image => image.naturalWidth") > 500
    expect(kept).to_contain_text("A proportion τ = 1 lies outside")
    assert not re.search(r"Error displaying|Loading widget|\d%\|", page.inner_text("body"))


def check_saved_page(page, folder, across, down):
    readout, canvas = page.locator("#readout"), page.locator("canvas")
    expect(readout).to_contain_text(re.compile(r"specimen A.*449\s*149"))
    before, box = canvas.screenshot(), canvas.bounding_box()
    page.get_by_role("slider", name="proportion trimmed").fill("50")
    expect(readout).to_contain_text(re.compile(r"specimen A.*300\s*298.*specimen D.*316\s*314"))
    assert canvas.screenshot() != before
    page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])
    expect(page.locator("#pointed")).to_contain_text("specimen A, sample 0")
    expect(page.locator("#pointed")).to_contain_text("tag A</script><b>")
    page.screenshot(path=folder / "saved_page.png")


def test_an_exploration_from_its_first_cell_to_its_saved_files(browser, page, new_notebook, folder):
    url = new_notebook("explore", CELL, WARNED, SLOW, SAVE)
    hosts = set()
    page.on("request", lambda request: hosts.add(urlparse(request.url).hostname))
    visit(page, url)
    place = explore(page, folder)
    check_narrow_and_dark(page, folder)

    save_notebook(page)
    with page.expect_response(lambda reply: reply.request.method == "DELETE"):
        choose(page, "Kernel", "Shut Down Kernel")
    visit(page, url + "&reset")
    check_snapshot(page)
    page.screenshot(path=folder / "reopened.png")
    assert hosts - {None} == {"127.0.0.1"}

    export, _ = HTMLExporter().from_filename(str(folder / "explore.ipynb"))
    (folder / "export.html").write_text(export, "utf-8")
    requests = []
    with browser.new_context(offline=True, viewport=WINDOW) as context:
        offline = context.new_page()
        offline.route(re.compile("^http"), lambda route: (requests.append(route), route.abort()))
        offline.goto((folder / "page.html").as_uri())
        check_saved_page(offline, folder, *place)
        assert requests == []
        offline.goto((folder / "export.html").as_uri())
        check_snapshot(offline)


def move_slider(page, tau):
    page.get_by_role("slider", name="proportion trimmed").wait_for()
    track = page.locator(".noUi-base").first
    box = track.bounding_box()
    track.click(position={"x": tau * box["width"], "y": box["height"] / 2})


def check_menu_returns_to_none(page, name, other, none):
    menu = page.get_by_role("combobox", name=name)
    code = page.locator(".widget-html code", has_text="plot.trim")
    before = code.inner_text()
    expect(menu.locator("option:checked")).to_have_text(none)
    menu.select_option(label=other)
    expect(code).not_to_have_text(before)
    menu.select_option(label=none)
    expect(code).to_have_text(before)
    expect(menu.locator("option:checked")).to_have_text(none)


def test_the_saved_notebook_is_current_after_a_reload(page, new_notebook, folder):
    url = new_notebook("reload", RELOADED)
    visit(page, url)
    run_cell(page, 0)
    check_menu_returns_to_none(page, "zoom", "30°", "whole")
    check_menu_returns_to_none(page, "group by", "specimen", "nothing")
    save_notebook(page)
    snapshot = page.locator(".dirstat-snapshot")
    # This change is in the kernel, but not in the file from which the page is loaded again.
    move_slider(page, 0.5)
    expect(snapshot).to_contain_text("τ = 0.5 lies")

    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    expect(snapshot).to_contain_text("τ = 0.5 lies")
    move_slider(page, 0.8)
    expect(snapshot).to_contain_text("τ = 0.8 lies")
    expect(snapshot).to_be_hidden()
    expect(page.get_by_text("This page was reloaded")).to_have_count(0)
    page.screenshot(path=folder / "reloaded.png")
    save_notebook(page)

    html, _ = HTMLExporter().from_filename(str(folder / "reload.ipynb"))
    assert re.findall(r"τ = (\S+) lies", html) == ["0.8"]
    latex, resources = LatexExporter().from_filename(str(folder / "reload.ipynb"))
    ((name, png),) = resources["outputs"].items()
    assert re.search(rf"adjustimage.*{name}", latex)
    expected = dirstat.datasets.fibre_specimens().sph.explore(0.8).image.value
    np.testing.assert_array_equal(plt.imread(io.BytesIO(png)), plt.imread(io.BytesIO(expected)))


def canvas_pixels(page):
    url = page.locator("canvas").evaluate("canvas => canvas.toDataURL()")
    return plt.imread(io.BytesIO(base64.b64decode(url.partition(",")[2])))


def test_the_inset_shows_and_picks_only_what_it_magnifies(page, new_notebook, folder):
    exec(WITH_INSET, variables := {})
    explorer = variables["explorer"]
    (inset,) = explorer.figure.axes[0].child_axes
    turns = np.linspace(0, 2 * np.pi, 13)
    circle = np.stack([np.cos(turns), np.sin(turns)], axis=1)
    lasso = np.array([pixel_of(explorer, place, inset) for place in 0.95 * circle])

    visit(page, new_notebook("inset", WITH_INSET, FURTHEST_PICKED))
    run_cell(page, 0)
    image = page.locator(".dirstat-plot img")
    expect(image).to_have_js_property("naturalWidth", int(explorer.figure.bbox.width))
    box = image.bounding_box()
    page.keyboard.down("Shift")
    drag(page, *([box["x"], box["y"]] + lasso * box["width"] / explorer.figure.bbox.width))
    page.keyboard.up("Shift")
    expect(page.locator(".widget-html", has_text="Picked:")).to_contain_text("directions")
    page.screenshot(path=folder / "inset.png")
    printed = run_cell(page, 1).locator(".jp-OutputArea-output")
    expect(printed).to_contain_text("furthest")
    assert float(printed.inner_text().split()[1]) < 10

    # On the saved page, the inset has ink only where matplotlib's has some within two pixels.
    page.goto((folder / "inset.html").as_uri())
    expect(page.locator("#readout")).to_contain_text("kept")
    page.screenshot(path=folder / "inset_page.png")
    painted = canvas_pixels(page)[..., :3].min(axis=-1) < 0.7
    drawn = plt.imread(io.BytesIO(explorer.image.value))[..., :3].min(axis=-1) < 0.95
    rows, columns = np.nonzero(painted & ~binary_dilation(drawn, iterations=2))
    assert not Path(lasso).contains_points(np.stack([columns, rows], axis=1)).any()


def test_a_saved_page_with_a_transparent_background_forgets_its_last_plot(page, tmp_path):
    with plt.rc_context({"figure.facecolor": (1, 1, 1, 0), "axes.facecolor": (1, 1, 1, 0)}):
        explorer = dirstat.datasets.fibre_specimens().sph.explore(0.25)
        explorer.save(tmp_path / "page.html")
    page.goto((tmp_path / "page.html").as_uri())
    expect(page.locator("#readout")).to_contain_text("kept")
    first = canvas_pixels(page)
    for stop in ("80", "25"):
        page.get_by_role("slider").fill(stop)
    # A browser may round differently once its canvas has been read.
    assert np.abs(canvas_pixels(page) - first)[..., 3].mean() < 1e-3
