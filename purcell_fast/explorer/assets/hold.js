// Bokeh takes a button held still for 300 ms as a long press, after which nothing can be dragged. The page has no use
// for long presses, so they are put off for an hour.
Bokeh.require("core/ui_gestures").UIGestures.press_threshold = 3_600_000
