"""Methods compared in pairs: over the problems, and over the perturbed starts."""

from collections.abc import Iterable, Sequence
from itertools import combinations, groupby

import numpy as np

from cutest_cg.csv_files import csv_text
from cutest_cg.prose import counted, listed
from cutest_cg.report.analysis.costs import Costs, leading
from cutest_cg.report.analysis.metrics import Metric
from cutest_cg.report.analysis.statistics import Difference, differences, outcomes
from cutest_cg.report.document import ABSENT, Cell, Column, Section, Table, cell

PAIRS_FILE = "pairs.csv"
_MOST_METHODS_IN_PAIRS = 6
_MOST_METHODS_IN_MATRIX = 40

NOISE_FILE = "noise.csv"


def pairs_section(measured: Sequence[Costs], chosen: Metric) -> Section:
    if not measured or len((costs := leading(measured, chosen)).methods) < 2:
        return Section("", [])
    few = len(costs.methods) <= _MOST_METHODS_IN_PAIRS
    blocks: list[str | Table] = [
        _pair_table(costs) if few else _matrix(costs),
        f"{PAIRS_FILE} has these counts for every cost.",
    ]
    return Section("Better, worse and equal", blocks, {PAIRS_FILE: _pairs_csv(measured)})


def _caption(costs: Costs, meaning: str) -> str:
    return (
        f"Each pair of methods by {costs.metric.label}, on "
        f"{counted(len(costs.problems), 'problem')}. {meaning} "
        f"A run that succeeds is better than one that fails.{costs.timing.note}"
    )


def _pair_table(costs: Costs) -> Table:
    counts, names = outcomes(costs), list(map(costs.timing.label, costs.methods))
    rows = []
    for a, b in combinations(range(len(names)), 2):
        better, worse, *others = counts[a, b].tolist()
        leads = [cell(better, better > worse), cell(worse, worse > better)]
        rows.append([Cell(names[a]), Cell(names[b]), *leads, *map(cell, others)])
    columns = [Column("A", "name"), Column("B", "name")]
    columns += map(Column, ("Better", "Worse", "Equal", "Both fail"))
    return Table(
        _caption(costs, "Better: A costs less than B. Bold: the greater of better and worse."),
        columns,
        rows,
        2,
        "pairs",
    )


def _matrix(costs: Costs) -> Table:
    """Of very many methods, only the first has a column."""
    counts = outcomes(costs).tolist()
    rivals = range(len(counts) if len(counts) <= _MOST_METHODS_IN_MATRIX else 1)
    rows = []
    for a, method in enumerate(costs.methods):
        row = [cell(a + 1), Cell(costs.timing.label(method))]
        for b in rivals:
            better, worse, equal, _ = counts[a][b]
            parts = (ABSENT,) if a == b else (str(better), str(worse), str(equal))
            row.append(Cell("/".join(parts), better > worse, better - worse, parts))
        rows.append(row)
    columns = [Column("No."), Column("Method", "name")]
    columns += [Column(f"No. {b + 1}", parts=("B", "W", "E")) for b in rivals]
    meaning = (
        "The row's method is better (B) than the column's, worse (W) or equal (E) on so many; "
        "on the rest both fail. Bold: more often better than worse."
    )
    return Table(_caption(costs, meaning), columns, rows, 2, "pairs")


def _pairs_csv(measured: Sequence[Costs]) -> str:
    rows = []
    for costs in measured:
        counts = outcomes(costs).tolist()
        rows += [
            [first, second, costs.metric.name, *counts[a][b]]
            for (a, first), (b, second) in combinations(enumerate(costs.methods), 2)
        ]
    return csv_text(("first", "second", "metric", "better", "worse", "equal", "both_fail"), rows)


def noise_section(costs: Costs) -> Section:
    pairs = differences(costs)
    if not pairs:
        return Section("", [])
    rule = (
        f"Each run was made from x0 and from {counted(len(costs.repeats), 'start')} perturbed in "
        "the last digits. From each start, two methods are compared by the number of profiled "
        f"problems solved, and by the geometric mean of the ratio of {costs.metric.label} on those "
        "that both solve. A difference exceeds the noise if it has the same sign from every start "
        "and its mean (of the logarithm, for a ratio) is more than twice its standard deviation "
        f"over the starts. This says nothing of other problems. {NOISE_FILE} lists every pair."
    )
    if len(costs.repeats) < 4:
        rule += " So few repeats give only a rough measure of the noise."
    if once := listed(method for method in costs.methods if method not in costs.repeated):
        rule += f" Not repeated, and so not judged: {once}."
    few = len(costs.repeated) <= _MOST_METHODS_IN_PAIRS
    table = _noise_table(costs, pairs) if few else _noise_ranking(costs, pairs)
    data = {NOISE_FILE: _noise_csv(pairs, costs.metric.name)}
    return Section("Differences beyond rounding noise", [rule, table], data)


def _noise_csv(pairs: Sequence[Difference], metric: str) -> str:
    header = (
        "first second solved_low solved_high solves_more metric ratio_low ratio_high costs_less"
    )
    rows: list[list[str | float]] = []
    for pair in pairs:
        solved = (int(pair.solved.min()), int(pair.solved.max()), pair.solves_more)
        rows.append(
            [pair.first, pair.second, *solved, metric, *_ratio_range(pair), pair.costs_less]
        )
    return csv_text(header.split(), rows)


def _ratio_range(pair: Difference) -> list[float]:
    return [round(float(np.exp(x)), 4) for x in (pair.log_ratio.min(), pair.log_ratio.max())]


def _span(low: float, high: float, form: str) -> Cell:
    if np.isnan(low):
        return cell(None)
    return Cell(" to ".join(dict.fromkeys([format(low, form), format(high, form)])), order=low)


def _noise_table(costs: Costs, pairs: Sequence[Difference]) -> Table:
    columns = [
        Column("A", "name"),
        Column("B", "name"),
        Column("Solved, A - B"),
        Column("Solves more", "name"),
        Column(f"{costs.metric.heading}, A / B"),
        Column("Costs less", "name"),
    ]
    rows = []
    for pair in pairs:
        low, high = _ratio_range(pair)
        rows.append(
            [
                Cell(pair.first),
                Cell(pair.second),
                _span(pair.solved.min(), pair.solved.max(), ".0f"),
                Cell(pair.solves_more or "within noise", bool(pair.solves_more)),
                _span(low, high, ".3f"),
                Cell(pair.costs_less or "within noise", bool(pair.costs_less)),
            ]
        )
    caption = (
        "Differences beyond rounding noise. Each range is over x₀ and "
        f"{counted(len(costs.repeats), 'perturbed start')}. A ratio is the geometric mean over the "
        "problems that both solve."
    )
    return Table(caption, columns, rows, 2, "noise")


def _noise_ranking(costs: Costs, pairs: Sequence[Difference]) -> Table:
    solved = dict(zip(costs.methods, np.isfinite(costs.starts).sum(axis=1).T, strict=True))
    ranked = sorted(costs.repeated, key=lambda method: -solved[method].mean())
    number = {method: index for index, method in enumerate(ranked, 1)}
    beaten: dict[str, tuple[list[int], list[int]]] = {method: ([], []) for method in ranked}
    for pair in pairs:
        for measure, winner in enumerate((pair.solves_more, pair.costs_less)):
            if winner:
                loser = pair.second if winner == pair.first else pair.first
                beaten[winner][measure].append(number[loser])
    columns = [
        Column("No."),
        Column("Method", "name"),
        Column("Solved"),
        Column("Solves more than", "prose"),
        Column(f"Less {costs.metric.heading} than", "prose"),
    ]
    rows = [
        [
            cell(number[method]),
            Cell(method),
            _span(solved[method].min(), solved[method].max(), ".0f"),
            *(Cell(_number_ranges(numbers)) for numbers in beaten[method]),
        ]
        for method in ranked
    ]
    caption = (
        "The methods, by number, that each one beats beyond noise. "
        "Two methods that do not list each other are within noise."
    )
    return Table(caption, columns, rows, 2, "noise")


def _number_ranges(numbers: Iterable[int]) -> str:
    ranges = []
    for _, run in groupby(enumerate(sorted(numbers)), lambda item: item[1] - item[0]):
        first, *rest = (number for _, number in run)
        ranges.append(f"{first}-{rest[-1]}" if rest else str(first))
    return ", ".join(ranges) or ABSENT
