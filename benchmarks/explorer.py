"""How soon the explorer's map follows a slider, measured by the browser's own clock."""

import statistics
from typing import TYPE_CHECKING, Any

from benchmarks.explorer_driver import browsing, new_page, serving, settle, what_is_missing

if TYPE_CHECKING:
    from playwright.sync_api import Page

TARGET_MS = 100
_WARM_UP, _MOVES = 2, 15
# Notes the time from each key press until the frame that holds the new image has been drawn.
_STOPWATCH = """() => {
  window.delays = []
  let pressed = null, arrived = false
  document.addEventListener("keydown", event => pressed = event.timeStamp, true)
  model("image").properties.data.change.connect(() => arrived = true)
  view("map").repainted.connect(() => {
    // Bokeh paints at the start of a frame, and a timer set there runs once the frame is handed to the screen.
    if (arrived) setTimeout(() => delays.push(performance.now() - pressed))
    arrived = false
  })
}"""


def _delays(page: "Page") -> list[float]:
    page.evaluate(_STOPWATCH)
    page.locator("#fluid_controls-box .noUi-handle:visible").focus()
    for move in range(_WARM_UP + _MOVES):
        page.keyboard.press("ArrowRight")
        settle(page, f"delays.length > {move}")
    return page.evaluate("delays")[_WARM_UP:]


def run() -> dict[str, Any]:
    """Step the drag ratio, while the swimmer plays. Without a browser, say so instead."""
    if missing := what_is_missing():
        return {"missing": missing}
    with serving() as address, browsing() as browser:
        page = new_page(browser)
        page.goto(address)
        settle(page)
        delays = _delays(page)
        shape = page.evaluate("[...model('image').data.image[0].shape].reverse()")
        found = {"browser": f"Chromium {browser.version}", "grid": shape, "delays_ms": delays, "target_ms": TARGET_MS}
    return found | {"median_ms": statistics.median(delays), "worst_ms": max(delays)}


def as_text(found: dict[str, Any]) -> str:
    if "missing" in found:
        return f"Explorer: not measured, since {found['missing']}."
    within = sum(delay <= found["target_ms"] for delay in found["delays_ms"])
    return (
        f"Explorer, in {found['browser']} without a GPU: a {'×'.join(map(str, found['grid']))} map follows a slider in "
        f"{found['median_ms']:.0f} ms (median; worst {found['worst_ms']:.0f} ms). "
        f"{within} of {len(found['delays_ms'])} moves took at most the target of {found['target_ms']} ms."
    )


if __name__ == "__main__":
    print(as_text(run()))
