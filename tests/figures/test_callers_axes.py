import matplotlib.pyplot as plt
import pytest
from matplotlib.figure import Figure
from support import python

import purcell_fast as pf


@pytest.fixture(scope="module")
def table():
    return pf.sweep("0:1:9", "0:2.4:9")


def assert_tidy(figure, panels):
    """The legend lies within the figure, clear of each panel and its labels, and those clear of each other."""
    figure.draw_without_rendering()
    (legend,) = (ax.get_legend().get_window_extent() for ax in panels if ax.get_legend())
    parts = [[ax.bbox, *(part.get_tightbbox() for part in (ax.xaxis, ax.yaxis, ax.title))] for ax in panels]
    groups = [[legend], *parts]
    for number, group in enumerate(groups):
        for box in group:
            assert figure.bbox.padded(1).count_contains(box.corners()) == 4
            assert not any(box.overlaps(other) for others in groups[:number] for other in others)


@pytest.mark.parametrize("layout", [None, "tight", "constrained"])
def test_a_whole_figure(table, layout):
    figure = Figure((8, 7), layout=layout)
    axes = figure.subplots(2, 2)
    assert pf.plot(table, ax=axes) is axes
    assert_tidy(figure, axes.ravel())
    if layout is None:
        figure.tight_layout()
        assert_tidy(figure, axes.ravel())


def test_one_panel_among_the_callers_others(table):
    figure, (ours, theirs) = plt.subplots(2, 1, figsize=(6, 9), gridspec_kw={"hspace": 0.3})
    theirs.set_title("theirs")
    before = theirs.get_position().bounds
    pf.plot(table, "efficiency", gait="circle", ax=ours)
    assert_tidy(figure, [ours, theirs])
    assert theirs.get_position().bounds == before


def test_strokes_and_curvature():
    figure = Figure((11, 4))
    assert_tidy(figure, pf.plot_stroke(pf.trace(0.3, 1), ax=figure.subplots(1, 3)))
    figure = Figure()
    assert_tidy(figure, [pf.plot_curvature(0.3, "square", [1, 2], ax=figure.subplots())])


def test_a_bare_figure_never_wakes_pyplot():
    done = python(
        "import sys, matplotlib.figure, purcell_fast as pf\n"
        "figure = matplotlib.figure.Figure()\n"
        "pf.plot(pf.sweep('0:1:9', '0:3:9', 'circle'), 'displacement', ridge=True, ax=figure.subplots())\n"
        "figure.savefig('map.png')\n"
        "print('matplotlib.pyplot' in sys.modules)"
    )
    assert done.stdout == "False\n", done.stderr
