"""Drive the page in Chromium as a user would, and compare what it shows with the library's own answers."""

import http.client
import re
import shlex
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from bokeh.palettes import YlGn9
from driving import (
    IN_A_BROWSER,
    SMALL,
    assert_map_shows,
    changing,
    corners,
    data,
    download,
    image,
    new_map,
    new_message,
    new_stroke,
    note,
    on_map,
    pixel,
    press,
    slide,
    text,
    type_into,
    upload,
)
from support import SQUARE_POINTS

import purcell_fast as pf
from benchmarks.explorer_driver import settle

pytestmark = IN_A_BROWSER

ETA, EPS = "0:1:200", "0:3:300"


def test_a_slider_a_click_and_the_downloads(page):
    handle = page.get_by_role("slider", name="Drag ratio")
    start = handle.bounding_box()
    handle.hover()
    page.mouse.down()
    page.mouse.move(start["x"] + 60, start["y"], steps=8)
    page.mouse.up()
    ratio = float(page.evaluate("model('drag_ratio').value"))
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
    assert shown["distance"] == shown["displacement"]
    for column in ("displacement", "period", "efficiency", "torque_period"):
        assert float(shown[column]) == pytest.approx(row[column], rel=1e-4)

    star = best[best["direction"] == "forward"].iloc[0]
    new_stroke(page, lambda: page.mouse.click(*pixel(page, "map", star["eta"] + 0.005, star["eps"])))
    assert f"{star['value']:.4g} body lengths" in text(page, "numbers")
    trace = pf.trace(star["eta"], star["eps"], drag_ratio=ratio)
    assert page.evaluate("Math.max(...model('lines').data.torque[0])") == pytest.approx(
        trace["torque1"].max(), rel=1e-4
    )
    changing(page, "model('now').data.time[0]", lambda: press(page, "Play"))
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
    assert f"{abs(np.degrees(turn)):.3g}° to its {'left' if turn > 0 else 'right'}" in text(page, "numbers")


def test_bad_files_and_values_get_a_message_and_the_page_lives_on(page):
    said = new_message(page, lambda: upload(page, "<b>bad.csv", b"phi1,phi2\n0,0\n1,oops\n1,1\n"))
    assert "Error: <b>bad.csv, line 3" in said
    assert "must lie in [0, 1]" in new_message(page, lambda: type_into(page, "η values", "0:7:20"))
    assert "even steps" in new_message(page, lambda: type_into(page, "η values", "0.1,0.2,0.7"))
    new_map(page, lambda: type_into(page, "η values", "0:1:21"))

    name = "<img src=x> $$a$$"
    assert "looks like degrees" in new_message(page, lambda: upload(page, f"{name}.csv", b"0,0\n0,60\n60,0\n"))
    new_map(page, lambda: page.get_by_label("Angles are in").select_option("degrees"))
    assert "Error" not in text(page, "messages")
    assert name in note(page)
    assert name in text(page, "numbers")
    assert page.locator("img").count() == 0
    np.testing.assert_allclose(corners(page), np.radians([(0, 0), (0, 60), (60, 0)]), atol=1e-12)
    table = pf.sweep("0:1:21", EPS, pf.Gait.polygon([(0, 0), (0, 60), (60, 0)], degrees=True))
    np.testing.assert_allclose(image(page, "rows", "drift").ravel(), table["drift"], rtol=1e-6, atol=1e-12)

    page.mouse.click(*pixel(page, "plane", 0, 0))
    page.wait_for_function("model('corners').selected.indices.length")
    assert "needs 3 corners" in new_message(page, lambda: page.keyboard.press("Backspace"))
    assert len(corners(page)) == 3

    # Now that another gait is chosen, the unit is meant for the next file.
    new_map(page, lambda: page.get_by_label("Gait", exact=True).select_option("square"))
    page.get_by_label("Angles are in").select_option(label="radians")
    page.wait_for_timeout(500)
    assert page.evaluate("[model('gait').value, model('messages').text]") == ["square", ""]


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
    new_map(page, lambda: page.get_by_label("The joints", exact=True).select_option(label="are driven through springs"))
    coarse, fine = page.evaluate("sizes")
    assert coarse < fine == 800
    table = pf.sweep("0.1:0.9:20", "0:1.5:40", "square", stiffness=0.1)
    assert_map_shows(page, table, table["efficiency"], YlGn9[::-1])


def test_many_links_a_payload_and_a_skew(page):
    slide(page, "Links", 3)
    slide(page, "Payload")
    slide(page, "Skew", 2)
    settle(page, "model('command').text.includes('--links 6 --payload 0.032 --skew 0.1 ')")
    body = {"links": 6, "payload": 0.032, "skew": 0.1}
    table = pf.sweep(eps="0:1.5:300", waves="0:2:200", **body)
    np.testing.assert_array_equal(image(page, "rows", "period").ravel(), on_map(table, "period").astype(np.float32))
    assert page.locator("#wave-box").is_visible()
    assert not page.locator("#plane-box").is_visible()
    assert image(page, "kymograph").shape[0] == 5
    new_stroke(page, lambda: type_into(page, "waves of the stroke", "0.8"))
    row = pf.evaluate(eps=1, waves=0.8, **body).iloc[0]
    assert f"{np.hypot(row['displacement'], row['drift']):.4g} body lengths forward" in text(page, "numbers")
    assert len(data(page, "body", "x")) == 7
    pd.testing.assert_frame_equal(pf.load(download(page, "Table (Parquet)")), table, check_exact=True)
    again = pf.evaluate(4 / 6, 1, pf.Gait.read(download(page, "Gait (CSV)"), links=6), **body).iloc[0]
    assert again["displacement"] == pytest.approx(row["displacement"], abs=2e-7)

    slide(page, "Links", -3)
    settle(page, "model('command').text.includes('--gait square')")
    assert page.locator("#plane-box").is_visible()


def test_the_keyboard_does_it_all_and_each_control_has_a_name(open_page):
    page = open_page(SMALL)
    names = [each.get_attribute("aria-label") for each in page.get_by_role("slider").all()]
    assert names == ["Aspect", "Links", "Payload", "Skew", "Drag ratio"]
    new_map(page, lambda: slide(page, "Drag ratio"))
    assert page.get_by_role("slider", name="Drag ratio").get_attribute("aria-valuetext") == "2.05"

    page.get_by_role("button", name="Play").focus()
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Pause").wait_for()
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    for _ in range(2):
        page.keyboard.press("Space")
    new_stroke(page, lambda: page.keyboard.press("ArrowRight"))
    assert page.locator("#corner").inner_text() == "Corner 2 of 4: 1.05, -1.00."
    page.keyboard.press("Tab")
    new_stroke(page, lambda: page.keyboard.press("Enter"))
    np.testing.assert_allclose(corners(page), [(1, 1), (1.05, -1), (0.025, -1), (-1, -1), (-1, 1)])
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Space")
    new_stroke(page, lambda: page.keyboard.press("Delete"))
    np.testing.assert_allclose(corners(page), [(1.05, -1), (0.025, -1), (-1, -1), (-1, 1)])


def test_only_its_own_page_is_served(address):
    port, said = urlsplit(address).port, []

    def status(path, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        connection.request("GET", path, headers=headers)
        with connection.getresponse() as response:
            said.append(response.read().decode())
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
    # As a browser asks through a tunnel from another port.
    assert status("/", Host=f"localhost:{port + 1}") == 403
    assert f"ssh -L {port}:127.0.0.1:{port} HOST" in said[-1]
    assert "--port 8000" in said[-1]
