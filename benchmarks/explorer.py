"""How soon the explorer's map follows a slider, measured by the browser's own clock."""

import statistics
from typing import TYPE_CHECKING, Any

from benchmarks.explorer_driver import browsing, new_page, serving, settle, what_is_missing

if TYPE_CHECKING:
    from playwright.sync_api import Browser

_LINKS = (3, 10)
_WARM_UP, _MOVES = 2, 15
# Notes the time from each key press until each frame that holds a new image has been drawn, and the images' shapes.
_STOPWATCH = """() => {
  window.delays = []
  window.shapes = new Set()
  let pressed = null, arrived = false
  document.addEventListener("keydown", event => {
    pressed = event.timeStamp
    delays.push([])
  }, true)
  model("image").properties.data.change.connect(() => {
    arrived = true
    shapes.add([...model("image").data.image[0].shape].reverse().join("×"))
  })
  view("map").repainted.connect(() => {
    // Bokeh paints at the start of a frame, and a timer set there runs once the frame is handed to the screen.
    if (arrived) setTimeout(() => delays.at(-1).push(performance.now() - pressed))
    arrived = false
  })
}"""


def _measure(browser: "Browser", address: str, links: int) -> dict[str, Any]:
    page = new_page(browser)
    page.goto(f"{address}?links={links}")
    settle(page)
    page.evaluate(_STOPWATCH)
    page.get_by_role("slider", name="Drag ratio").focus()
    for move in range(_WARM_UP + _MOVES):
        page.keyboard.press("ArrowRight")
        settle(page, f"delays[{move}]?.length")
    # A coarse image that came first would be a second shape.
    images, (grid,) = page.evaluate("delays")[_WARM_UP:], page.evaluate("[...shapes]")
    page.context.close()
    delays = [times[0] for times in images]
    found = {"links": links, "grid": grid, "delays_ms": delays}
    return found | {"median_ms": statistics.median(delays), "worst_ms": max(delays)}


def run() -> dict[str, Any]:
    """Step the drag ratio, while the swimmer plays. Without a browser, say so instead."""
    if missing := what_is_missing():
        return {"missing": missing}
    with serving() as address, browsing() as browser:
        maps = [_measure(browser, address, links) for links in _LINKS]
        return {"browser": f"Chromium {browser.version}", "maps": maps}


def _line(found: dict[str, Any]) -> str:
    times = f"{found['median_ms']:.0f} ms (median; worst {found['worst_ms']:.0f} ms)"
    return f"  {found['links']} links: a {found['grid']} map follows a slider in {times}."


def as_text(found: dict[str, Any]) -> str:
    if "missing" in found:
        return f"Explorer: not measured, since {found['missing']}."
    return "\n".join([f"Explorer, in {found['browser']} without a GPU:", *map(_line, found["maps"])])


if __name__ == "__main__":
    print(as_text(run()))
