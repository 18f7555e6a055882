"""The figures of a report, each with its coordinates: profiles, log ratios and histories."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from operator import attrgetter

import numpy as np
from matplotlib.ticker import MaxNLocator

from cutest_cg.csv_files import csv_field, csv_text
from cutest_cg.prose import counted
from cutest_cg.report.analysis import statistics
from cutest_cg.report.analysis.costs import Costs, leading
from cutest_cg.report.analysis.grid import Floats, Grid
from cutest_cg.report.analysis.metrics import Metric
from cutest_cg.report.document import Content, Figure, Section
from cutest_cg.report.plot import Axis, Band, Bars, Plot, Series
from cutest_cg.report.rendering import drawing
from cutest_cg.report.rendering.plot_layout import LINES_PER_PANEL, MOST_LINES, is_shaded
from cutest_cg.results import History

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_BARS = 500

HISTORY_PREFIX = "history_"
_MOST_PROBLEMS = 12
_SERIES = attrgetter("iterations", "f", "gnorm")


def drawn_figure(name: str, caption: str, plot: Plot, data: dict[str, str]) -> Figure:
    if len(plot.lines) > LINES_PER_PANEL:
        caption += " The first method appears in every panel."
    return Figure(name, caption, *drawing.draw(plot), data, plot)


def share_axis(label: str) -> Axis:
    return Axis(label, -0.015, 1.015, {fifth / 5: f"{fifth / 5:.1f}" for fifth in range(6)})


def integer_axis(label: str, low: float, high: float) -> Axis:
    ticks = MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]).tick_values(low, high)
    texts = {tick: f"{tick:.0f}".replace("-", "\N{MINUS SIGN}") for tick in np.array(ticks) + 0.0}
    return Axis(label, low, high, {t: text for t, text in texts.items() if low <= t <= high})


def profile_figure(
    costs: Costs, name: str = "", order: Sequence[str] = (), opening: str = ""
) -> Figure:
    """A method's place in `order` picks its line style. The caption starts with `opening`."""
    name = name or f"profile_{costs.metric.name}"
    ratios = statistics.performance_ratios(costs.starts)
    edge = statistics.right_edge(ratios[0])
    curves = {
        m: statistics.profile_steps(ratios[0, :, i], edge) for i, m in enumerate(costs.methods)
    }
    bands = {
        method: Band(*statistics.profile_band(ratios[:, :, costs.methods.index(method)], edge))
        for method in costs.repeated
    }
    first, *others = costs.methods
    drawn = {first, *sorted(others, key=lambda m: -curves[m][1][-1])[: MOST_LINES - 1]}
    styles = list(order or costs.methods)
    lines = [
        Series(costs.timing.label(m), styles.index(m), tau, rho, bands.get(m))
        for m, (tau, rho) in curves.items()
        if m in drawn
    ]
    shares = share_axis("\N{GREEK SMALL LETTER RHO}(τ), share of problems")
    plot = Plot(_ratio_axis(costs.metric.label, edge), shares, lines, steps=True)
    data = {f"{name}.csv": coordinates(("tau", "rho"), curves)}
    if bands:
        limits = {m: (b.x.round(5), b.low.round(5), b.high.round(5)) for m, b in bands.items()}
        data[f"{name}_band.csv"] = coordinates(("tau", "low", "high"), limits)
    return drawn_figure(name, opening + _profile_caption(costs, lines), plot, data)


def _profile_caption(costs: Costs, lines: Sequence[Series]) -> str:
    caption = (
        f"Performance profile of {costs.metric.label} on {counted(len(costs.problems), 'problem')}."
    )
    if (costs.starts == 0).any():
        caption += f" A cost of zero counts as a floor of {statistics.zero_floor(costs.starts):g}."
    if costs.repeated:
        caption += " Bands" if is_shaded(lines) else " The bars at the markers"
        caption += f" span x₀ and {counted(len(costs.repeats), 'perturbed start')}."
    caption += costs.timing.note
    if len(lines) < len(costs.methods):
        caption += (
            f" Only the first method and the {len(lines) - 1} others that solve most are drawn; "
            "the CSV file has all."
        )
    if len(lines) > LINES_PER_PANEL:
        caption += f" Ratios are to the best of all {len(costs.methods)} methods."
    return caption


def _ratio_axis(cost: str, edge: float) -> Axis:
    top = math.floor(math.log2(edge))
    powers = range(0, top + 1, max(1, math.ceil(top / 7)))
    ticks = {2.0**p: str(2**p) if top < 14 or not p else _power(2, p) for p in powers}
    if top < 2:
        ticks = {tick: f"{tick:g}" for tick in (1, 1.25, 1.5, 2, 2.5, 3) if tick <= edge}
    return Axis(f"τ, ratio to the best: {cost.removeprefix('the ')}", 1, edge, ticks, log=True)


def _power(base: int, exponent: int) -> str:
    return f"{base}{str(exponent).translate(_SUPERSCRIPTS)}"


def log_ratio_figure(costs: Costs, first: str, second: str) -> Figure:
    """log2(t(p, first) / t(p, second)), sorted, on the problems p that either solved."""
    pair = statistics.floored(costs.values)[:, [costs.methods.index(m) for m in (first, second)]]
    either = np.flatnonzero(np.isfinite(pair).any(axis=1))
    ratios = np.log2(pair[either, 0]) - np.log2(pair[either, 1])
    order = np.argsort(ratios, kind="stable")
    ratios = ratios[order]
    reach = 1.15 * max(1.0, float(np.abs(ratios[np.isfinite(ratios)]).max(initial=0)))
    edges = np.unique(np.linspace(0, max(1, len(ratios)), _MOST_BARS).astype(int))
    shown = ratios[edges[:-1]] if len(ratios) else np.zeros(1)
    marked = [costs.timing.label(method) for method in (first, second)]
    kinds = (
        (f"{marked[0]} costs less: {(ratios < 0).sum()}", "4F8CC4", shown < 0),
        (f"{marked[1]} costs less: {(ratios > 0).sum()}", "F5C690", shown > 0),
        (f"of these, the other failed: {np.isinf(ratios).sum()}", "404040", np.isinf(shown)),
    )
    bars = [
        Bars(label, colour, edges.astype(float), np.where(chosen, shown.clip(-reach, reach), 0))
        for label, colour, chosen in kinds
    ]
    plot = Plot(
        integer_axis("problems, sorted", 0, edges[-1]),
        integer_axis(f"log₂ ratio of {costs.metric.heading}", -reach, reach),
        bars=bars,
    )
    caption = (
        f"log₂ of the ratio {first} / {second} in {costs.metric.label}, on the "
        f"{counted(len(ratios), 'problem')} that either solved. Below zero {first} costs less."
    )
    if marked != [first, second]:
        caption += costs.timing.note
    rows = zip(count(1), (costs.problems[index] for index in either[order]), ratios.tolist())
    data = {"logratio.csv": csv_text(("rank", "problem", "log2_ratio"), rows)}
    return drawn_figure("logratio", caption, plot, data)


def _decay_figure(name: str, caption: str, label: str, lines: Sequence[Series]) -> Figure:
    """Positive values against iterations, on a logarithmic axis."""
    lines = [replace(line, y=line.y.clip(1e-100, 1e100)) for line in lines[:MOST_LINES]]
    values = np.concatenate([line.y for line in lines])
    low, high = values.min() / 4, values.max() * 4
    powers = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
    step = math.ceil(len(powers) / 7)
    ticks = {10.0**power: _power(10, power) for power in powers if not power % step}
    iterations = integer_axis("iteration", 0, max(1.0, *(line.x[-1] for line in lines)))
    plot = Plot(iterations, Axis(label, low, high, ticks, log=True), lines)
    return drawn_figure(name, caption, plot, {})


def coordinates(columns: Sequence[str], points: Mapping[str, tuple[Floats, ...]]) -> str:
    """CSV text with a row for each point of each method."""
    pieces = [csv_text(("method", *columns), ())]
    for method, arrays in points.items():
        # Only the name can need quoting, and there can be half a million points.
        name = csv_text([str(csv_field(method))], ()).removesuffix("\n")
        numbers = (map(repr, array.tolist()) for array in arrays)
        pieces += [f"{name},{','.join(point)}\n" for point in zip(*numbers, strict=True)]
    return "".join(pieces)


def history_section(grid: Grid) -> Section:
    """For each problem a CSV, and figures of the gradient's norm and of f above its least value."""
    blocks: list[Content] = []
    data: dict[str, str] = {}
    taken: set[str] = set()
    for problem, runs in grid.runs.items():
        histories = {r.method: r.history for r in runs if r and r.history and r.history.f}
        if not histories:
            continue
        label = grid.label(problem)
        name = HISTORY_PREFIX + re.sub(r"[^A-Za-z0-9]+", "-", label)[:60].strip("-")
        while name.lower() in taken:
            name += "-"
        taken.add(name.lower())
        points = {m: tuple(map(np.array, _SERIES(history))) for m, history in histories.items()}
        data[f"{name}.csv"] = coordinates(("iteration", "f", "gnorm"), points)
        if len(data) <= _MOST_PROBLEMS:
            blocks += _history_figures(name, label, histories, grid.methods)
    if len(data) > _MOST_PROBLEMS:
        blocks.append(
            f"The first {_MOST_PROBLEMS} problems are drawn; all have a {HISTORY_PREFIX}*.csv file."
        )
    return Section("Convergence histories", blocks, data)


@np.errstate(over="ignore")  # An unbounded run's f spans all floats.
def _history_figures(
    name: str, problem: str, histories: dict[str, History], methods: Sequence[str]
) -> list[Figure]:
    values = np.concatenate([history.f for history in histories.values()])
    least = values[np.isfinite(values)].min(initial=np.finfo(float).max)
    figures = []
    norms = {method: np.array(history.gnorm) for method, history in histories.items()}
    gaps = {method: np.array(history.f) - least for method, history in histories.items()}
    drawn = (("", "gradient norm", norms), ("_f", "f above the least f seen", gaps))
    for suffix, label, series in drawn:
        lines = []
        for method, y in series.items():
            shown = np.isfinite(y) & (y > 0)
            if shown.any():
                x = np.array(histories[method].iterations, dtype=np.float64)
                lines.append(Series(method, methods.index(method), x[shown], y[shown]))
        if lines:
            figures.append(_decay_figure(name + suffix, f"{problem}: {label}.", label, lines))
    return figures


def profiles_section(grid: Grid, measured: list[Costs], more: list[Costs], cost: Metric) -> Section:
    """The profiles of the `measured` costs and of `more`, and the log ratios in `cost`."""
    figures = [profile_figure(costs, order=grid.methods) for costs in measured + more]
    if measured and len((lead := leading(measured, cost)).methods) > 1:
        figures.append(log_ratio_figure(lead, *lead.methods[:2]))
    return Section("Profiles", figures)
