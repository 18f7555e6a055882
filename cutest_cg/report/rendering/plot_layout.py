"""The layout that Matplotlib and pgfplots share: panels, line styles, markers and legends."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cutest_cg.report.analysis.grid import Floats
from cutest_cg.report.plot import Band, Plot, Series
from cutest_cg.report.rendering.text import filled

MOST_LINES = 60
"""In one figure."""
LINES_PER_PANEL = 6
MOST_SHADED = 2
"""More bands than this blend into one, so each is shown by bars at its line's markers."""

_COLOURS = ("000000", "D55E00", "0072B2", "009E73", "AA4499", "B08000")
_DASHES = ((), (5, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (2.5, 2.5), (6, 1.2, 1, 1.2, 1, 1.2))
_MARKERS = "os^Dv<>px+*"
_MARKS_PER_LINE = 5
_COLUMNS_OF_POINTS = 250

# Lengths in a legend are in ems.
_LINE_HEIGHT, _ENTRY_GAP = 1.2, 0.3
_HANDLE, _COLUMN_GAP, _PADDING = 3.7, 0.8, 0.4
_BEYOND_AXES = 3.5
"""A legend below the plot has the room under the labels of the y axis too."""
_CELLS = 60
_MARGIN = 1
"""In cells, around all that is drawn and along the frame."""
_LONGEST_WORD, _MOST_LINES = 60, 4
_WORD = re.compile(r"[^\s,:;]*(?:[,:;]+\s*|\s+|$)")


class LineStyle(NamedTuple):
    """`colour` is RRGGBB, `dashes` are points on and off, and `marker` is Matplotlib's letter."""

    colour: str
    dashes: tuple[float, ...]
    marker: str
    filled: bool

    @classmethod
    def of(cls, style: int) -> "LineStyle":
        """Only the first is black and solid, as it joins every panel. 111 differ without colour."""
        stroke = 1 + (style - 1) % (len(_DASHES) - 1) if style else 0
        marker = _MARKERS[style % len(_MARKERS)]
        return cls(_COLOURS[stroke], _DASHES[stroke], marker, filled=not style % 2)


@dataclass(frozen=True)
class Curve:
    """A line with no more points than a page can show. `marks` are the indices of its markers."""

    label: str
    style: LineStyle
    x: Floats
    y: Floats
    marks: list[int]
    shade: Band | None = None
    whiskers: tuple[Floats, Floats] | None = None
    """How far the band reaches below and above each marker."""


def panels(plot: Plot) -> list[list[Curve]]:
    """Few lines share a panel. Many are spread over several, and the first appears in each."""
    first, others = plot.lines[:1], plot.lines[1:]
    count = max(1, math.ceil(len(others) / (LINES_PER_PANEL - 1)))
    ends = [math.ceil(len(others) * index / count) for index in range(count + 1)]
    shaded = is_shaded(plot.lines)
    groups = ([*first, *others[start:end]] for start, end in pairwise(ends))
    return [
        [_curve(plot, line, (i + 0.5) / len(group), shaded) for i, line in enumerate(group)]
        for group in groups
    ]


def is_shaded(lines: Sequence[Series]) -> bool:
    return sum(line.band is not None for line in lines) <= MOST_SHADED


def _curve(plot: Plot, line: Series, phase: float, shaded: bool) -> Curve:
    kept = _outline(plot.x.share(line.x), line.y)
    x, y = line.x[kept], line.y[kept]
    # Markers are staggered along the axis, so that lines which coincide all show. They stand
    # closer on the left of a profile, where the curves part.
    count = _MARKS_PER_LINE + (line.band is not None and not shaded)
    along = ((np.arange(count) + phase) / count) ** (1.4 if plot.x.log else 1)
    places = x[0] * (x[-1] / x[0]) ** along if plot.x.log else x[0] + (x[-1] - x[0]) * along
    marks = (np.searchsorted(x, places, side="right") - 1).clip(min=0)
    if plot.steps:
        x, y = np.insert(x, marks + 1, places), np.insert(y, marks + 1, y[marks])
        marks = marks + 1 + np.arange(len(marks))
    curve = (line.label, LineStyle.of(line.style), x, y, marks.tolist())
    if shaded or not (band := line.band):
        return Curve(*curve, shade=line.band)
    at = (np.searchsorted(band.x, x[marks], side="right") - 1).clip(min=0)
    below, above = y[marks] - band.low[at], band.high[at] - y[marks]
    return Curve(*curve, whiskers=(below.clip(min=0), above.clip(min=0)))


def _outline(shares: Floats, y: Floats) -> Sequence[int] | slice:
    """The ends, and the lowest and highest point in each thin column of the plot."""
    if len(y) <= 2 * _COLUMNS_OF_POINTS:
        return slice(None)
    columns = (shares * _COLUMNS_OF_POINTS).astype(int)
    order = np.lexsort((y, columns))
    breaks = np.flatnonzero(np.diff(columns[order]))
    return sorted({0, len(y) - 1, *order[[0, -1]], *order[breaks], *order[breaks + 1]})


@dataclass(frozen=True)
class Legend:
    entries: list[list[str]]
    """The lines of each."""
    columns: int
    width: float
    height: float
    corner: tuple[float, float] | None = None
    """The lower right, as shares of the axes. None is below the plot."""
    shrink: float = 1.0
    """The factor for the type, if a single word is wider than the plot."""


def place_legend(
    plot: Plot,
    curves: Sequence[Curve],
    labels: Sequence[str],
    size: tuple[float, float],
    measure: Callable[[str], float],
) -> Legend:
    """`size` is the width and height of the axes, and `measure` gives the width of a text."""

    def arranged(entries: list[list[str]], columns: int) -> Legend:
        widest = sorted(max(map(measure, lines)) for lines in entries)[-columns:]
        rows = math.ceil(len(entries) / columns) if columns > 1 else sum(map(len, entries))
        width = sum(widest) + columns * _HANDLE + (columns - 1) * _COLUMN_GAP
        height = rows * _LINE_HEIGHT + _ENTRY_GAP * sum(len(lines) > 1 for lines in entries)
        return Legend(entries, columns, width + _PADDING, height + _PADDING)

    room = size[0] + _BEYOND_AXES
    entries = [wrapped(label, room - _HANDLE - _PADDING, measure) for label in labels]
    most = 1 if any(len(lines) > 1 for lines in entries) else min(3, len(entries))
    choices = [arranged(entries, columns) for columns in range(1, most + 1)]
    inked = _inked(plot, curves)
    for legend in choices:
        if corner := _empty_corner(inked, legend.width / size[0], legend.height / size[1]):
            return replace(legend, corner=corner)
    fitting = [legend for legend in choices if legend.width <= room]
    if not fitting:
        fixed = _HANDLE + _PADDING
        return replace(choices[0], shrink=(room - fixed) / (choices[0].width - fixed))
    return min(fitting, key=lambda legend: legend.height)


def wrapped(text: str, room: float, measure: Callable[[str], float]) -> list[str]:
    """Lines that end at a space or between a method's parameters, and never inside a word."""
    head, tail = _LONGEST_WORD // 2, _LONGEST_WORD // 3
    words = filter(None, _WORD.findall(text))
    short = (w if len(w) <= _LONGEST_WORD else f"{w[:head]}...{w[-tail:]}" for w in words)
    lines = filled(short, room, measure)
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 2 : -1] = ["..."]
    return [line.strip() for line in lines]


def _inked(plot: Plot, curves: Sequence[Curve]) -> NDArray[np.bool_]:
    """Which cells of the axes, by x and y, something is drawn in or near."""
    spans = []  # Of x and y: from, to, from, to.
    for curve in curves:
        x, y = curve.x, curve.y
        if plot.steps:
            spans += [(x[:-1], x[1:], y[:-1], y[:-1]), (x[1:], x[1:], y[:-1], y[1:])]
        else:
            spans.append((x[:-1], x[1:], y[:-1], y[1:]))
        x, y = x[curve.marks], y[curve.marks]
        below, above = curve.whiskers or (0, 0)
        spans.append((x, x, y - below, y + above))
        if band := curve.shade:
            spans.append((band.x[:-1], band.x[1:], band.low[:-1], band.high[:-1]))
    spans += [(b.edges[:-1], b.edges[1:], 0 * b.heights, b.heights) for b in plot.bars]
    inked = np.zeros((_CELLS, _CELLS), dtype=np.bool_)
    for span in spans:
        axes = (plot.x, plot.x, plot.y, plot.y)
        shares = np.array([axis.share(ends) for axis, ends in zip(axes, span, strict=True)])
        cells = (shares.clip(0, 1) * _CELLS).astype(int)
        for left, right, *ends in set(map(tuple, cells.T.tolist())):
            low, high = min(ends) - _MARGIN, max(ends) + _MARGIN
            inked[max(0, left - _MARGIN) : right + _MARGIN + 1, max(0, low) : high + 1] = True
    return inked


def _empty_corner(
    inked: NDArray[np.bool_], width: float, height: float
) -> tuple[float, float] | None:
    """The place nearest to a corner of the axes, the lower right first, that covers nothing."""
    across, up = math.ceil(width * _CELLS), math.ceil(height * _CELLS)
    inner = inked[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN]
    if across > inner.shape[0] or up > inner.shape[1]:
        return None
    covered = sliding_window_view(inner, across, axis=0).any(axis=-1)
    covered = sliding_window_view(covered, up, axis=1).any(axis=-1)
    left, bottom = np.nonzero(~covered)
    if not len(left):
        return None
    right, top = covered.shape[0] - 1 - left, covered.shape[1] - 1 - bottom
    best = np.argmin(np.minimum(right, left + 0.5) + np.minimum(bottom, top + 0.25))
    return (left[best] + _MARGIN + across) / _CELLS, (bottom[best] + _MARGIN) / _CELLS
