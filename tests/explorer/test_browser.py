"""DriveName the page in Chromium as a user would, and compare what it shows with the library's own answers."""

import http.client
import re
import shlex
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from bokeh.palettes import RdBu11, YlGn9
from matplotlib.colors import LinearSegmentedColormap, Normalize
from support import SQUARE_POINTS

import purcell_fast as pf
from benchmarks.explorer_driver import settle

pytestmark = [pytest.mark.newest, pytest.mark.system, pytest.mark.filterwarnings("ignore:.*goes round in circles")]

ETA, EPS = "0:1:200", "0:3:300"


def data(page, name, column):
    return np.array(page.evaluate(f"Array.from(model('{name}').data.{column})"), float)


def image(page, name="image", column="image"):
    # As one text: Playwright hands over a long list very slowly.
    values, shape = page.evaluate(f"(image => [image.join(), image.shape])(model('{name}').data.{column}[0])")
    return np.array(values.split(","), float).reshape(shape)


def assert_map_shows(page, table, values, palette=RdBu11):
    """Compare the pixels with the values, coloured on a scale that ends at the largest collision-free one."""
    values = np.reshape(values, (table["eps"].nunique(), -1))
    top = np.abs(values.ravel()[~table["collides"]]).max()
    scale = Normalize(-top if palette is RdBu11 else 0, top)
    expected = LinearSegmentedColormap.from_list("", palette, N=4096)(scale(values), bytes=True)
    pixels = image(page).astype(np.uint32).view(np.uint8).reshape(expected.shape)
    # Neighbours in the page's palette differ by up to 4 of 255.
    assert np.abs(pixels.astype(int) - expected).max() <= 4


def corners(page):
    return np.column_stack([data(page, "corners", "phi1"), data(page, "corners", "phi2")])


def text(page, name):
    return page.locator(f"#{name}-box .bk-clearfix").inner_text()


def pixel(page, plot, x, y):
    page.locator(f"#{plot}-box").scroll_into_view_if_needed()
    box = page.locator(f"#{plot}-box").bounding_box()
    across, down = page.evaluate(f"(f => [f.x_scale.compute({x}), f.y_scale.compute({y})])(view('{plot}').frame)")
    return box["x"] + across, box["y"] + down


def changing(page, expression, action):
    """Do something, and wait until the expression has another value and the page is at rest."""
    page.evaluate(f"() => {{ window.before = {expression} }}")
    action()
    settle(page, f"{expression} !== before")


def new_map(page, action):
    changing(page, "model('image').data", action)


def new_stroke(page, action):
    changing(page, "model('path').data", action)


def new_message(page, action):
    changing(page, "model('messages').text", action)
    return text(page, "messages")


def type_into(page, label, value):
    box = page.get_by_label(label)
    box.fill(value)
    box.press("Enter")


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()


def upload(page, name, content):
    with page.expect_file_chooser() as chooser:
        press(page, "Load a gait file…")
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})


def download(page, label):
    with page.expect_download() as started:
        press(page, label)
    started.value.save_as(started.value.suggested_filename)
    return Path(started.value.suggested_filename)


def test_a_slider_a_click_and_the_downloads(page):
    handle = page.locator("#fluid_controls-box .noUi-handle:visible")
    start = handle.bounding_box()
    handle.hover()
    page.mouse.down()
    page.mouse.move(start["x"] + 60, start["y"], steps=8)
    page.mouse.up()
    ratio = round(page.evaluate("model('drag_ratio').value"), 6)
    settle(page, f"model('command').text.includes('drag-ratio {ratio:g} ')")
    table = pf.sweep(ETA, EPS, "square", ratio)
    assert ratio > 2.5
    assert_map_shows(page, table, table["displacement"])
    np.testing.assert_allclose(np.sort(data(page, "reversal", "eps")), np.sort(pf.reversal(table)["eps"]))
    best = pf.optima(table, "displacement")
    np.testing.assert_allclose(np.sort(data(page, "optima", "value")), np.sort(best["value"]))
    assert page.evaluate("['contours', 'collisions'].every(name => model(name).data.xs.length)")

    page.mouse.move(*pixel(page, "map", 0.6, 0.8))
    shown = dict(re.findall(r"(\w+):\s+(\S+)", page.locator(".bk-tooltip-content:visible").inner_text()))
    row = table.iloc[np.hypot(table["eta"] - float(shown["eta"]), table["eps"] - float(shown["eps"])).argmin()]
    assert (row["eta"], row["eps"]) == pytest.approx((0.6, 0.8), abs=0.02)
    assert shown["collides"] == "no"
    for column in ("displacement", "period", "efficiency", "torque_period"):
        assert float(shown[column]) == pytest.approx(row[column], rel=1e-4)

    star = best[best["direction"] == "forward"].iloc[0]
    new_stroke(page, lambda: page.mouse.click(*pixel(page, "map", star["eta"] + 0.005, star["eps"])))
    assert f"{star['value']:.4g} body lengths" in text(page, "numbers")
    trace = pf.trace(star["eta"], star["eps"], drag_ratio=ratio)
    assert data(page, "path", "torque1").max() == pytest.approx(trace["torque1"].max(), rel=1e-4)
    changing(page, "model('now').data.time[0]", lambda: press(page, "Pause"))
    links = np.abs([1, 1j] @ np.diff(page.evaluate("[model('body').data.x, model('body').data.y]")))
    press(page, "Pause")
    np.testing.assert_allclose(links, [(1 - star["eta"]) / 2, star["eta"], (1 - star["eta"]) / 2], rtol=1e-5)

    pd.testing.assert_frame_equal(pf.load(download(page, "Table (Parquet)")), table, check_exact=True)
    written = pd.read_csv(download(page, "Table (CSV)"), engine="pyarrow", dtype={"gait": "category"})
    pd.testing.assert_frame_equal(written, table, check_exact=True)
    assert download(page, "Figure (PNG)").read_bytes().startswith(b"\x89PNG")


def test_a_drawn_gait_and_the_commands_that_remake_it(page, cli):
    new_map(page, lambda: type_into(page, "η values", "0:1:21"))
    new_map(page, lambda: type_into(page, "ε values", "0:2:31"))
    page.mouse.move(*pixel(page, "plane", 1, -1))
    page.mouse.down()
    # A hand may rest before it moves.
    page.wait_for_timeout(500)
    # The map follows before the corner is let go.
    new_map(page, lambda: page.mouse.move(*pixel(page, "plane", 2, -0.5), steps=4))
    page.mouse.up()
    np.testing.assert_allclose(corners(page), [(1, 1), (2, -0.5), (-1, -1), (-1, 1)], atol=0.06)
    changing(page, "model('corners').data.phi1.length", lambda: page.mouse.click(*pixel(page, "plane", -2, 0)))
    np.testing.assert_allclose(corners(page), [(1, 1), (2, -0.5), (-1, -1), (-2, 0), (-1, 1)], atol=0.06)
    page.mouse.click(*pixel(page, "plane", 1, 1))
    page.wait_for_function("model('corners').selected.indices[0] === 0")
    new_stroke(page, lambda: press(page, "Remove corner"))
    drawn = corners(page)
    np.testing.assert_allclose(drawn, [(2, -0.5), (-1, -1), (-2, 0), (-1, 1)], atol=0.06)
    new_map(page, lambda: press(page, "Rotation"))
    table = pf.sweep("0:1:21", "0:2:31", pf.Gait.polygon(drawn))
    assert_map_shows(page, table, table["rotation"])
    assert text(page, "messages") == ""

    assert download(page, "Gait (CSV)").name in text(page, "beside")
    press(page, "Copy the commands")
    page.get_by_role("button", name="Copied").wait_for()
    lines = [shlex.split(line) for line in page.evaluate("navigator.clipboard.readText()").splitlines()]
    assert [line[:2] for line in lines] == [["purcell-fast", name] for name in ("grid", "plot", "stroke")]
    printed = [cli("", *line[1:]).stdout for line in lines]
    remade = pf.load(next(Path().glob("*.parquet")))
    shown = pf.load(download(page, "Table (Parquet)"))
    pd.testing.assert_frame_equal(remade.drop(columns="gait"), shown.drop(columns="gait"), check_exact=True)
    assert len(list(Path().glob("*-rotation.png"))) == len(list(Path().glob("*.gif"))) == 1
    turn = float(re.search(r"rotation\W+?(-?\d\S*)", printed[2])[1])
    assert f"{np.degrees(turn):.3g}°" in text(page, "numbers")


def test_bad_files_and_values_get_a_message_and_the_page_lives_on(page):
    before = image(page)
    said = new_message(page, lambda: upload(page, "<b>bad.csv", b"phi1,phi2\n0,0\n1,oops\n1,1\n"))
    assert "Error: <b>bad.csv, line 3" in said
    assert "must lie in [0, 1]" in new_message(page, lambda: type_into(page, "η values", "0:7:20"))
    assert "even steps" in new_message(page, lambda: type_into(page, "η values", "0.1,0.2,0.7"))
    np.testing.assert_array_equal(image(page), before)
    new_map(page, lambda: type_into(page, "η values", "0:1:21"))

    name = "<img src=x> $$a$$"
    assert "looks like degrees" in new_message(page, lambda: upload(page, f"{name}.csv", b"0,0\n0,60\n60,0\n"))
    new_map(page, lambda: page.get_by_label("Angles are in").select_option("degrees"))
    assert "Error" not in text(page, "messages")
    assert name in text(page, "messages")
    assert name in text(page, "numbers")
    assert page.locator("img").count() == 0
    np.testing.assert_allclose(corners(page), np.radians([(0, 0), (0, 60), (60, 0)]), atol=1e-12)
    table = pf.sweep("0:1:21", EPS, pf.Gait.polygon([(0, 0), (0, 60), (60, 0)], degrees=True))
    np.testing.assert_allclose(image(page, "rows", "drift").ravel(), table["drift"], rtol=1e-6, atol=1e-12)

    page.mouse.click(*pixel(page, "plane", 0, 0))
    page.wait_for_function("model('corners').selected.indices.length")
    assert "needs 3 corners" in new_message(page, lambda: page.keyboard.press("Backspace"))
    assert len(corners(page)) == 3


def test_the_best_gait_and_a_slow_model(page):
    new_map(page, lambda: type_into(page, "η values", "0.1:0.9:20"))
    new_map(page, lambda: type_into(page, "ε values", "0:1.5:40"))
    new_map(page, lambda: press(page, "Efficiency"))
    new_map(page, lambda: press(page, "Find the best gait"))
    assert "efficiency of 1.31%" in text(page, "numbers")

    new_map(page, lambda: page.get_by_label("Gait", exact=True).select_option("square"))
    np.testing.assert_allclose(corners(page), SQUARE_POINTS)
    page.evaluate("""() => {
        window.sizes = []
        model("image").properties.data.change.connect(() => sizes.push(model("image").data.image[0].length))
    }""")
    new_map(page, lambda: page.get_by_label("The joints").select_option(label="are driven through springs"))
    coarse, fine = page.evaluate("sizes")
    assert coarse < fine == 800
    table = pf.sweep("0.1:0.9:20", "0:1.5:40", "square", stiffness=0.1)
    assert_map_shows(page, table, table["efficiency"], YlGn9[::-1])


def test_only_its_own_page_is_served(address):
    port = urlsplit(address).port

    def status(path, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        connection.request("GET", path, headers=headers)
        with connection.getresponse() as response:
            return response.status

    script, upgrade = "/static/js/bokeh.min.js", {"Connection": "Upgrade", "Upgrade": "websocket"}
    assert address == f"http://127.0.0.1:{port}/"
    assert status(script) == status(script, Host=f"localhost:{port}", Origin=f"http://localhost:{port}") == 200
    for path in ("/", "/autoload.js", script):
        assert status(path, Host=f"example.org:{port}") == 403
        assert status(path, **{"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"}) == 403
        assert status(path, Origin="http://example.org") == 403
    assert status("/ws", **upgrade, Origin=f"http://127.0.0.1:{port}") != 403
    for origin in ("http://example.org", "null", f"http://127.0.0.1:{port + 1}"):
        assert status("/ws", **upgrade, Origin=origin) == 403
