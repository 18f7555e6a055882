"""Panels, legends and noise bands."""

import re

import numpy as np
import pytest
from matplotlib.transforms import Bbox

from cutest_cg.report.analysis.costs import measure
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.metrics import NF
from cutest_cg.report.plot import Axis, Plot, Series
from cutest_cg.report.rendering import drawing
from cutest_cg.report.rendering.plot_layout import panels, wrapped
from cutest_cg.report.sections.figures import profile_figure
from tests.report.samples import AWKWARD_NAMES, LONG_NAMES, F, document_of, rows_of


@pytest.fixture
def drawn(monkeypatch):
    """Gives the profile of some rows, and its canvas."""
    canvases = []
    monkeypatch.setattr(drawing, "export", lambda canvas: canvases.append(canvas) or (b"", b""))
    return lambda rows: (profile_figure(measure(Grid.of(rows), NF)[0]), canvases[-1])


def legend_box(axes):
    with drawing.house_style():
        return axes.get_legend().get_window_extent()


def covers_a_curve(axes):
    paths = (line.get_path().transformed(axes.transData) for line in axes.lines)
    return any(path.intersects_bbox(legend_box(axes), filled=False) for path in paths)


@pytest.mark.parametrize("count", [15, pytest.param(40, marks=pytest.mark.slow)])
def test_many_curves_differ_without_colour_and_the_first_is_in_every_panel(drawn, count):
    names = [*AWKWARD_NAMES, *LONG_NAMES]
    names += [f"method-{index}" for index in range(count - len(names))]
    figure, canvas = drawn(rows_of(range(1, count + 1), methods=names))
    shown = [[re.sub(r"\s", "", t.get_text()) for t in a.get_legend().texts] for a in canvas.axes]
    assert {labels[0] for labels in shown} == {names[0]}
    others = [label for labels in shown for label in labels[1:]]
    assert others == [name.replace("共", "Gong").replace(" ", "") for name in names[1:]]
    assert max(map(len, shown)) <= 6
    assert len({curve.style[1:] for panel in panels(figure.plot) for curve in panel}) == count
    for axes in canvas.axes:
        assert all(canvas.bbox.contains(*corner) for corner in legend_box(axes).corners())
        assert not covers_a_curve(axes)
        assert not any(legend_box(axes).overlaps(o.bbox) for o in canvas.axes if o is not axes)


@pytest.mark.parametrize(
    ("costs", "place"),
    [
        ([(1, 2), (2, 1)], (0.5, 0, 1, 0.5)),
        ([(1, F), (F, 1), *[(F, F)] * 18], (0.5, 0.5, 1, 1)),
        ([(1, F)] * 9 + [(1, 1)], (0.5, 0.15, 1, 0.98)),
    ],
)
def test_a_legend_goes_where_the_plot_is_empty(drawn, costs, place):
    (axes,) = drawn(rows_of(*costs))[1].axes
    region = Bbox.from_extents(*place).transformed(axes.transAxes)
    assert all(region.contains(*corner) for corner in legend_box(axes).corners())
    assert not covers_a_curve(axes)


def test_a_legend_goes_below_a_plot_that_is_full(drawn):
    costs = [[1 if method >= level else F for method in range(6)] for level in range(7)]
    (axes,) = drawn(rows_of(*costs, methods=[f"method-{m}" for m in range(6)]))[1].axes
    assert legend_box(axes).y1 < axes.bbox.y0


def test_a_legend_of_wrapped_names_stays_on_the_page(drawn):
    canvas = drawn(rows_of(range(6), methods=[f"{m}{LONG_NAMES[0]}" for m in "ABCDEF"]))[1]
    assert legend_box(canvas.axes[0]).y0 >= 0


def test_a_legend_never_breaks_a_word():
    label = "hz+:line_search=generalized-wolfe,sigma=0.1 by Hager-Zhang"
    lines = ["hz+:", "line_search=generalized-wolfe,", "sigma=0.1 by", "Hager-Zhang"]
    assert wrapped(label, 14, len) == lines


def test_two_noise_bands_are_shaded_and_five_become_bars(drawn):
    def curves(methods):
        costs = [[1] * len(methods)] * 2
        rows = rows_of(*costs, methods=methods)
        rows += rows_of(costs[0], [F] * len(methods), methods=methods, repeat=1)
        return panels(drawn(rows)[0].plot)[0]

    assert all(curve.shade and not curve.whiskers for curve in curves("AB"))
    five = curves("ABCDE")
    assert not any(curve.shade for curve in five)
    assert {(*set(below), *set(above)) for below, above in (t.whiskers for t in five)} == {(0.5, 0)}
    places = [x for curve in five for x in curve.x[curve.marks]]
    assert len(set(places)) == len(places)


def test_a_long_line_is_thinned_but_keeps_its_ends_and_spikes():
    x, y = np.arange(100_000.0), np.ones(100_000)
    y[[777, 55_555]] = 0, 9
    axis = Axis("", 0, 100_000, {})
    ((curve,),) = panels(Plot(axis, axis, [Series("A", 0, x, y)]))
    assert len(curve.x) < 600
    assert {0, 777, 55_555, 99_999} <= set(curve.x)


def test_names_in_other_scripts_are_shown_or_spelt_and_get_a_notice(drawn):
    rows = rows_of((31, 35), (22, 12), methods=["Метод Флетчера", "共轭梯度法"])
    (axes,) = drawn(rows)[1].axes
    texts = axes.get_legend().texts
    assert [text.get_text() for text in texts] == ["Метод Флетчера", "GongETiDuFa"]
    assert texts[0].get_fontproperties().get_file() != drawing.font_file(["Latin"])
    (notice,) = document_of(rows)[1]
    assert "Метод Флетчера (Metod Fletchera), 共轭梯度法 (GongETiDuFa)" in notice
