"""The player in headless Chromium, which is found on PATH or at MECH_CHROMIUM."""

import os
import shutil

import meshio
import pytest
from playwright.sync_api import expect, sync_playwright
from scenes import CANTILEVER, MASS, NETLIST, PENDULUM, bar, clamped

NO_WEBGL = """{
    const real = HTMLCanvasElement.prototype.getContext;
    HTMLCanvasElement.prototype.getContext = function (kind) { return kind === "2d" ? real.call(this, kind) : null; };
}"""


@pytest.fixture(scope="module")
def browser():
    names = [os.environ.get("MECH_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    found = next(filter(None, map(shutil.which, names)), None)
    assert found, "install Chromium, or set MECH_CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=["--disable-quic"])


@pytest.fixture
def page(browser):
    """A page that may log no error and request nothing but itself."""
    page, faults = browser.new_page(viewport={"width": 900, "height": 560}, reduced_motion="reduce"), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.endswith("/index.html") or faults.append(request.url))
    yield page
    page.close()
    assert not faults


def show(page, out):
    page.goto((out / "index.html").as_uri())
    expect(page.locator("#clock")).to_have_text("t = 0 s", timeout=60_000)


def pixels(page, canvas="#view"):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.locator(canvas).first.evaluate("canvas => canvas.toDataURL()")


def seek_end(page):
    page.locator("#slider").press("End")


@pytest.mark.parametrize("script", ["", NO_WEBGL], ids=["webgl", "plain canvas"])
def test_every_control_changes_the_picture(mech, page, script):
    page.add_init_script(script)
    show(page, mech.out(CANTILEVER, "--steps 20 --energy"))
    expect(page.locator("figcaption b")).to_have_text(["tip", "support", "stored", "Energy (J)"])
    plot, pictures = pixels(page, "figure canvas"), [pixels(page)]
    for action in [
        lambda: seek_end(page),
        lambda: page.select_option("#field", "displacement"),
        lambda: page.drag_and_drop("#view", "#view", target_position={"x": 400, "y": 300}),
        lambda: page.mouse.wheel(0, -200) or page.wait_for_timeout(300),
        lambda: page.uncheck("[name=fixed]"),
    ]:
        action()
        pictures.append(pixels(page))
    assert len(set(pictures)) == len(pictures)
    assert pixels(page, "figure canvas") != plot
    expect(page.locator("#clock")).to_have_text("t = 0.2 s")


def test_a_frame_on_a_spring_plays_and_pauses(mech, page):
    show(page, mech.out(PENDULUM))
    expect(page.locator("#layers label")).to_have_text(["Springs", "Frames", "Floor"])
    start = pixels(page)
    page.get_by_label("Play").click()
    expect(page.locator("#clock")).not_to_have_text("t = 0 s")
    page.get_by_label("Pause").click()
    assert pixels(page) == pixels(page)
    seek_end(page)
    assert pixels(page) != start


def test_a_long_netlist_run_gets_thinned_plots_alone(mech, page):
    show(page, mech.out(NETLIST, "--steps 2501 --set m.velocity=1", name="scene.net"))
    expect(page.locator("#view")).to_be_hidden()
    expect(page.locator("#note")).to_have_text("Thinned to 627 of 2,502 saved steps")
    start = pixels(page, "figure canvas")
    seek_end(page)
    assert pixels(page, "figure canvas") != start


def test_a_large_run_is_thinned_to_under_30_mb(mech, page):
    sheet = """<Node name="root"><RegularGridTopology n="260 260 1" min="0 0 0" max="1 1 0"/>
        <MechanicalObject/></Node>"""
    out = mech.out(sheet, "--steps 70")
    shutil.rmtree(out / "vtu")
    assert (out / "index.html").stat().st_size < 30e6
    show(page, out)
    expect(page.locator("#note")).to_contain_text("mesh thinned")


def test_a_mapped_visual_mesh_is_shown(mech, page):
    skin = """<Node name="skin"><OglModel name="look" position="0 0.2 0  0.4 0.2 0  0.4 0.2 0.1" triangles="0 1 2"/>
        <BarycentricMapping input="@../dofs" output="@look"/></Node>"""
    show(page, mech.out(bar("<EulerImplicitSolver/>", clamped() + skin), "--steps 2"))
    shown = pixels(page)
    page.uncheck("[name=mapped]")
    assert pixels(page) != shown


def test_names_stay_text(mech, page):
    name = "</script><img src=x onerror=alert(1)><!--"
    scene = CANTILEVER.replace('"tip"', '"' + name.replace("<", "&lt;") + '"')
    show(page, mech.out(scene, "--steps 1", name="<b>&amp;.scn"))
    expect(page.locator("h1")).to_have_text("<b>&amp;")
    expect(page.locator("figcaption b").first).to_have_text(name)


def test_the_page_of_a_killed_run_opens(mech, page):
    out = mech.out(CANTILEVER, "--steps 5")
    text = (out / "index.html").read_text()
    (out / "index.html").write_text(text[: text.rindex("data-time") + 100])
    show(page, out)
    expect(page.locator("#note")).to_contain_text("5 frames of a run that has not finished")


@pytest.mark.parametrize("script", ["", NO_WEBGL], ids=["webgl", "plain canvas"])
def test_each_mode_swings_in_its_own_shape(mech, page, script):
    page.add_init_script(script)
    out = mech.out(CANTILEVER, "--count 3", verb="modes")
    grid = meshio.read(out / "vtu" / "0-bar_dofs-modes.vtu")
    assert list(grid.point_data) == ["mode_1", "mode_2", "mode_3"]
    assert MASS / len(grid.points) * (grid.point_data["mode_2"] ** 2).sum() == pytest.approx(1)
    page.goto((out / "index.html").as_uri())
    pictures = []
    for number, frequency in enumerate(grid.field_data["frequency"].flat):
        page.locator("#frequencies button").nth(number).click()
        expect(page.locator("#clock")).to_have_text(f"Mode {number + 1} · {frequency:.5g} Hz")
        for phase in ["0", "24"]:
            page.locator("#slider").fill(phase)
            pictures.append(pixels(page))
    assert len(set(pictures)) == 6


def test_the_modes_of_a_netlist_are_bars(mech, page):
    second = "mechanics.mass n ('B',): M=0.01;\nmechanics.stiffness j ('A', 'B'): K=1000;"
    out = mech.out(NETLIST + second, "--count 5", verb="modes", name="scene.net")
    page.goto((out / "index.html").as_uri())
    expect(page.locator("#bars span")).to_have_text(["/nodes/A/dofs", "0.618", "/nodes/B/dofs", "1"])


def test_a_second_order_cell_is_drawn_through_all_its_points(mech, page):
    cell = """<Node><MeshTopology tetrahedra="0 1 2 3" edgeMiddles="0 1 4  1 2 5  0 2 6  0 3 7  1 3 8  2 3 9"/>
        <MechanicalObject position="0 0 0  2 0 0  0 2 0  0 0 2  1 0 0  1.4 1.4 0  0 1 0  0 0 1  1 0 1  0 1 1"/>
        </Node>"""
    show(page, mech.out(cell, "--steps 0"))
    drawn = page.evaluate(
        "readScene().parts.map(part => [part.count, part.triangles.length / 3, part.edges.length / 2])"
    )
    assert drawn == [[10, 16, 12]]
