"""The live page: a map, a swimmer and a gait to draw, served by Bokeh."""
