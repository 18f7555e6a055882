"""Drawing with Matplotlib: at column width, legible in greyscale, without a display."""

import io
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Canvas
from matplotlib.font_manager import get_font
from matplotlib.text import Text
from matplotlib.ticker import NullLocator
from PIL import Image

from cutest_cg.paths import cache_folder
from cutest_cg.report.plot import Plot
from cutest_cg.report.rendering.plot_layout import Curve, Legend, panels, place_legend
from cutest_cg.report.rendering.text import transliterated

# In inches.
_PANEL_WIDTH, _AXES_HEIGHT = 3.5, 2.2
_LEFT, _RIGHT, _TOP, _BELOW = 0.6, 0.14, 0.08, 0.43
_AXES_WIDTH = _PANEL_WIDTH - _LEFT - _RIGHT
_LEGEND_POINTS = 7.5
_EM = _LEGEND_POINTS / 72

_STYLE = {
    "font.size": 8,
    "axes.linewidth": 0.6,
    "axes.titley": 1.0,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.4,
    "text.parse_math": False,
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
    "pdf.compression": 9,
}


def draw(plot: Plot) -> tuple[bytes, bytes]:
    """PNG and PDF."""
    with house_style():
        return export(_canvas(plot))


@contextmanager
def house_style() -> Iterator[None]:
    """Shuts out the user's own Matplotlib settings."""
    with matplotlib.style.context(["default", _STYLE]):
        yield


def export(canvas: Canvas) -> tuple[bytes, bytes]:
    """A palette makes the PNG a third of the size."""
    raster = FigureCanvasAgg(canvas)
    raster.draw()  # type: ignore[no-untyped-call]
    pixels = Image.fromarray(np.asarray(raster.buffer_rgba())).convert("RGB")  # type: ignore[no-untyped-call]
    image = pixels.quantize(128, Image.Quantize.FASTOCTREE)
    # The commonest colour is the paper, which quantising leaves slightly off white.
    palette, counts = image.getpalette() or [], image.histogram()
    paper = 3 * counts.index(max(counts))
    palette[paper : paper + 3] = [255, 255, 255]
    image.putpalette(palette)
    png, pdf = io.BytesIO(), io.BytesIO()
    image.save(png, "PNG", dpi=(canvas.dpi, canvas.dpi))
    canvas.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return png.getvalue(), pdf.getvalue()


def _canvas(plot: Plot) -> Canvas:
    """Column-wide panels. Fixed margins and labels are the fastest."""
    groups = panels(plot)
    legends = [_legend(plot, curves) for curves in groups]
    across = 1 if len(groups) == 1 else 2
    heights = [
        _TOP + _AXES_HEIGHT + _BELOW + _EM * max(0 if e.corner else e.height for e in row)
        for row in (legends[start : start + across] for start in range(0, len(groups), across))
    ]
    width, height = across * _PANEL_WIDTH, sum(heights)
    canvas = Canvas(figsize=(width, height), dpi=300 if len(groups) == 1 else 200)
    for index, (curves, legend) in enumerate(zip(groups, legends, strict=True)):
        row, column = divmod(index, across)
        left, bottom = column * _PANEL_WIDTH + _LEFT, sum(heights[row:]) - _TOP - _AXES_HEIGHT
        box = (left / width, bottom / height, _AXES_WIDTH / width, _AXES_HEIGHT / height)
        axes = canvas.add_axes(box)
        _set_up(axes, plot)
        handles: list[Artist] = [_draw_curve(axes, curve, plot.steps) for curve in curves]
        handles += [
            axes.stairs(bars.heights, bars.edges, fill=True, color=f"#{bars.colour}", linewidth=0)
            for bars in plot.bars
        ]
        _add_legend(axes, handles, legend)
    texts = canvas.findobj(Text)
    font = font_file(text.get_text().replace("\n", "") for text in texts)
    for text in texts:
        text.get_fontproperties().set_file(font)
    return canvas


def _set_up(axes: Axes, plot: Plot) -> None:
    axes.set(xscale="log" if plot.x.log else "linear", yscale="log" if plot.y.log else "linear")
    for drawn, axis in ((axes.xaxis, plot.x), (axes.yaxis, plot.y)):
        drawn.set_minor_locator(NullLocator())
        drawn.set_ticks(list(axis.ticks), list(axis.ticks.values()))
        drawn.set_label_text(transliterated(axis.label, _has_glyph))
    axes.xaxis.set_label_coords(0.5, -0.25 / _AXES_HEIGHT)
    axes.yaxis.set_label_coords(-(_LEFT - 0.18) / _AXES_WIDTH, 0.5)
    axes.set(xlim=(plot.x.low, plot.x.high), ylim=(plot.y.low, plot.y.high))
    if plot.bars:
        axes.axhline(0, color="black", linewidth=0.6)


def _draw_curve(axes: Axes, curve: Curve, steps: bool) -> Artist:
    style, colour = curve.style, f"#{curve.style.colour}"
    if band := curve.shade:
        axes.fill_between(band.x, band.low, band.high, step="post", color=colour, alpha=0.17, lw=0)
    if curve.whiskers:
        x, y, (below, above) = curve.x[curve.marks], curve.y[curve.marks], curve.whiskers
        ends = np.column_stack([y - below, y + above, np.full_like(y, math.nan)]).ravel()
        axes.plot(x.repeat(3), ends, color=colour, lw=0.6, marker="_", ms=4, mew=0.6)
    (handle,) = axes.plot(
        curve.x,
        curve.y,
        drawstyle="steps-post" if steps else "default",
        color=colour,
        linewidth=1.0,
        linestyle=(0, style.dashes),
        marker=style.marker,
        markevery=curve.marks,
        markersize=3.0 if curve.whiskers else 3.8,
        markeredgewidth=0.7,
        markerfacecolor=colour if style.filled else "white",
    )
    return handle


def _legend(plot: Plot, curves: Sequence[Curve]) -> Legend:
    labels = [transliterated(curve.label, _has_glyph) for curve in curves]
    labels += [transliterated(bars.label, _has_glyph) for bars in plot.bars]
    return place_legend(plot, curves, labels, (_AXES_WIDTH / _EM, _AXES_HEIGHT / _EM), _text_width)


def _add_legend(axes: Axes, handles: Sequence[Artist], legend: Legend) -> None:
    below = ((_PANEL_WIDTH / 2 - _LEFT) / _AXES_WIDTH, -_BELOW / _AXES_HEIGHT)
    drawn = axes.legend(
        handles,
        ["placeholder"] * len(handles),  # Matplotlib drops a label that starts with "_".
        loc="lower right" if legend.corner else "upper center",
        bbox_to_anchor=legend.corner or below,
        ncols=legend.columns,
        fontsize=_LEGEND_POINTS * legend.shrink,
        fancybox=False,
        edgecolor="none",
        framealpha=1,
        handlelength=3.1,
        handletextpad=0.6,
        borderpad=0.2,
        borderaxespad=0,
        labelspacing=0.2,
        columnspacing=0.8,
    )
    for text, lines in zip(drawn.get_texts(), legend.entries, strict=True):
        text.set_text("\n".join(lines))


_FULL_FONT = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
# Latin-1, Greek, raised and lowered digits, and the minus.
_COMMON = frozenset((*range(0x20, 0x100), *range(0x391, 0x3CA), *range(0x2070, 0x208C), 0x2212))


def font_file(texts: Iterable[str]) -> Path:
    """A font with all these letters. Cutting the whole one down took most of a PDF's time."""
    if _COMMON.issuperset(map(ord, "".join(texts))):
        with suppress(OSError):
            return _subset_font()
    return _FULL_FONT


def _has_glyph(character: str) -> bool:
    return _advance(character) is not None


def _text_width(text: str) -> float:
    """In ems."""
    return sum(_advance(character) or 0.0 for character in text)


def _subset_font() -> Path:
    path = cache_folder() / "fonts" / f"DejaVuSans-{len(_COMMON)}-{matplotlib.__version__}.ttf"
    if not path.is_file():
        from fontTools import subset

        path.parent.mkdir(exist_ok=True)
        options = subset.Options(glyph_names=True, legacy_kern=True, notdef_outline=True)
        options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
        options.name_IDs = ["*"]
        cutter = subset.Subsetter(options)
        cutter.populate(unicodes=_COMMON)
        with subset.load_font(_FULL_FONT, options) as font:
            cutter.subset(font)
            part = path.with_suffix(f".{os.getpid()}.part")
            font.save(part)
        part.replace(path)
    return path


@cache
def _advance(character: str) -> float | None:
    font = get_font(_FULL_FONT)
    if not font.get_char_index(ord(character)):
        return None
    font.set_size(100, 72)
    return float(font.load_char(ord(character)).linearHoriAdvance) / 65536 / 100
