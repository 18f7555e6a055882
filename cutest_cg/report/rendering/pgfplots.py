"""Plots as pgfplots floats, with their coordinates inside, so that they can be moved anywhere."""

from collections.abc import Iterable, Sequence

import numpy as np

from cutest_cg.report.analysis.grid import Floats
from cutest_cg.report.plot import Axis, Band, Bars, Plot
from cutest_cg.report.rendering.latex_text import escape, latin, width
from cutest_cg.report.rendering.plot_layout import Curve, Legend, LineStyle, panels, place_legend

_AXES_WIDTHS, _ASPECT = (22, 26, 30), 0.73
"""In ems. The first is the least that preamble.tex gives."""
_WIDER_FONTS = 1.08
# A name, and the angle by which it is turned. pgfplots fills the names that end in a star.
_MARKS = {"o": ("*", 0), "s": ("square*", 0), "D": ("square*", 45), "p": ("pentagon*", 0)}
_MARKS |= {letter: ("triangle*", 90 * quarters) for quarters, letter in enumerate("^<v>")}
_MARKS |= {"x": ("x", 0), "+": ("+", 0), "*": ("star", 0)}


def figure_floats(plot: Plot, caption: str) -> str:
    """Under one number. Panels that do not fit a page go to a continuation."""
    groups = panels(plot)
    legends = [_legend(plot, curves, _AXES_WIDTHS[0]) for curves in groups]
    pictures = [_picture(plot, *both) for both in zip(groups, legends, strict=True)]
    across = min(2, len(pictures))
    rows = [" &\n".join(pictures[i : i + across]) for i in range(0, len(pictures), across)]
    per_page = 4 if all(legend.corner or legend.height < 5 for legend in legends) else 2
    floats = []
    for start in range(0, len(rows), per_page):
        body = " \\\\\n".join(rows[start : start + per_page])
        floats.append(f"\\cgfigure[{across}]{{{caption}}}{{%\n{body}}}\n")
        caption = r"\cgcontinued"
    colours = {curve.style.colour for curves in groups for curve in curves}
    colours |= {bars.colour for bars in plot.bars}
    return "".join(
        [*(f"\\definecolor{{cg{c}}}{{HTML}}{{{c}}}%\n" for c in sorted(colours)), *floats]
    )


def _legend(plot: Plot, curves: Sequence[Curve], ems: int) -> Legend:
    labels = [latin(curve.label) for curve in curves] + [latin(bars.label) for bars in plot.bars]
    return place_legend(
        plot, curves, labels, (ems, _ASPECT * ems), lambda text: _WIDER_FONTS * width(text)
    )


def _legend_options(plot: Plot, curves: Sequence[Curve], least: Legend) -> str:
    """Below the plot, unless the paper's column makes the axes large enough to hold it."""
    below = f"cglegend below={least.columns}"
    if least.shrink < 1:
        below += f", legend style={{nodes={{scale={least.shrink:.2f}}}}}"
    for ems in _AXES_WIDTHS:
        legend = least if ems == _AXES_WIDTHS[0] else _legend(plot, curves, ems)
        if legend.corner and legend.entries == least.entries:
            x, y = legend.corner
            inside = f"cglegend at={{{x:.3f}}}{{{y:.3f}}}{{{legend.columns}}}"
            return inside if legend is least else f"cgif wide={{{ems}}}{{{inside}}}{{{below}}}"
    return below


def _picture(plot: Plot, curves: Sequence[Curve], legend: Legend) -> str:
    lines = [
        r"\begin{tikzpicture}[baseline=(current axis.north)]",
        r"\begin{axis}[cgplot,",
        f"  {_axis('x', plot.x)},",
        f"  {_axis('y', plot.y)},",
        f"  {_legend_options(plot, curves, legend)}]",
        *(_shade(curve.shade, curve.style) for curve in curves if curve.shade),
        *(_whiskers(curve, *curve.whiskers) for curve in curves if curve.whiskers),
    ]
    drawn = [*(_line(curve, plot.steps) for curve in curves), *map(_bars, plot.bars)]
    for command, entry in zip(drawn, legend.entries, strict=True):
        text = r"\\".join(map(escape, entry))
        lines += [command, rf"\addlegendentry{{{text}}}"]
    if plot.bars:
        zero = _points([plot.x.low, plot.x.high], [0, 0])
        lines.append(_plot("black, thin, forget plot", zero))
    return "\n".join([*lines, r"\end{axis}", r"\end{tikzpicture}"])


def _axis(name: str, axis: Axis) -> str:
    settings = [
        *(["mode=log"] if axis.log else []),
        f"min={axis.low:.5g}",
        f"max={axis.high:.5g}",
        f"tick={{{','.join(f'{tick:.5g}' for tick in axis.ticks)}}}",
        f"ticklabels={{{','.join(f'{{{escape(text)}}}' for text in axis.ticks.values())}}}",
        f"label={{{escape(axis.label)}}}",
    ]
    return ", ".join(name + setting for setting in settings)


def _line(curve: Curve, steps: bool) -> str:
    style = curve.style
    mark, angle = _MARKS[style.marker]
    size = (1.25 if mark in ("*", "square*") else 1.75) * (1.0 if curve.whiskers else 1.25)
    marking = ["solid", "thin", f"fill={f'cg{style.colour}' if style.filled else 'white'}"]
    marking += [f"rotate={angle}"] if angle else []
    dashes = (f"{'off' if i % 2 else 'on'} {0.8 * d:.1f}pt" for i, d in enumerate(style.dashes))
    options = [
        *(["const plot"] if steps else []),
        f"cg{style.colour}",
        f"dash pattern={' '.join(dashes)}" if style.dashes else "solid",
        f"mark={mark}, mark size={size:.1f}pt, mark options={{{', '.join(marking)}}}",
        f"mark indices={{{','.join(str(index + 1) for index in dict.fromkeys(curve.marks))}}}",
    ]
    return _plot(", ".join(options), _points(curve.x, curve.y))


def _whiskers(curve: Curve, below: Floats, above: Floats) -> str:
    points = _points(curve.x[curve.marks], curve.y[curve.marks])
    spans = zip(points, below, above, strict=True)
    ranges = (f"{point}-=(0,{down:.4g})+=(0,{up:.4g})" for point, down, up in spans)
    return _plot(f"cg{curve.style.colour}, cgwhiskers", ranges)


def _shade(band: Band, style: LineStyle) -> str:
    x = band.x.repeat(2)[1:-1]
    low, high = band.low[:-1].repeat(2), band.high[:-1].repeat(2)
    outline = _points(np.concatenate([x, x[::-1]]), np.concatenate([low, high[::-1]]))
    return _plot(f"draw=none, fill=cg{style.colour}, fill opacity=0.17, forget plot", outline)


def _bars(bars: Bars) -> str:
    x, y = np.concatenate([bars.edges[:1], bars.edges]), np.pad(bars.heights, 1)
    kept = np.concatenate([[True], y[1:] != y[:-1]])
    options = f"const plot, area legend, draw=none, fill=cg{bars.colour}"
    return _plot(options, _points(x[kept], y[kept]))


def _points(xs: Iterable[float], ys: Iterable[float]) -> list[str]:
    return [f"({x:.5g},{y:.4g})" for x, y in zip(xs, ys, strict=True)]


def _plot(options: str, points: Iterable[str]) -> str:
    points = list(points)
    rows = (" ".join(points[start : start + 6]) for start in range(0, len(points), 6))
    return f"\\addplot[{options}] coordinates {{\n  " + "\n  ".join(rows) + "};"
