"""Methods compared in pairs: over the problems, and over the perturbed starts."""

from collections.abc import Iterable, Sequence
from itertools import combinations, groupby

import numpy as np

from cutest_cg.csv_files import Field, csv_text
from cutest_cg.prose import counted, listed
from cutest_cg.report.analysis.costs import Costs, leading
from cutest_cg.report.analysis.grid import Floats
from cutest_cg.report.analysis.metrics import NT, Metric
from cutest_cg.report.analysis.statistics import PairDifference, pair_counts, pair_differences
from cutest_cg.report.document import ABSENT, METHOD, Cell, Column, Entry, Section, Table

PAIRS_FILE = "pairs.csv"
_MOST_METHODS_IN_PAIRS = 6
_MOST_METHODS_IN_MATRIX = 40
_NOISE = "within noise"
_A_AND_B = (Column("A", "name"), Column("B", "name"))

NOISE_FILE = "noise.csv"


def pairs_section(measured: Sequence[Costs], chosen: Metric) -> Section:
    if not measured or len((costs := leading(measured, chosen)).methods) < 2:
        return Section("")
    few = len(costs.methods) <= _MOST_METHODS_IN_PAIRS
    table = _pair_table(costs) if few else _matrix(costs)
    more = f"{PAIRS_FILE} has these counts for every cost."
    return Section("Better, worse and equal", [table, more], {PAIRS_FILE: _pairs_csv(measured)})


def _caption(costs: Costs, meaning: str) -> str:
    return (
        f"Each pair of methods by {costs.metric.label}, on "
        f"{counted(len(costs.problems), 'problem')}. {meaning} "
        f"A run that succeeds is better than one that fails.{costs.timing.note}"
    )


def _pair_table(costs: Costs) -> Table:
    counts, names = pair_counts(costs), list(map(costs.timing.label, costs.methods))
    rows: list[list[Entry]] = []
    for a, b in combinations(range(len(names)), 2):
        better, worse, *others = counts[a, b].tolist()
        leads = [Cell.of(better, better > worse), Cell.of(worse, worse > better)]
        rows.append([names[a], names[b], *leads, *others])
    caption = _caption(costs, "Better: A costs less than B. Bold: the greater of better and worse.")
    return Table.of(caption, [*_A_AND_B, "Better", "Worse", "Equal", "Both fail"], rows, 2, "pairs")


def _matrix(costs: Costs) -> Table:
    """Of very many methods, only the first has a column."""
    counts = pair_counts(costs).tolist()
    others = range(len(counts) if len(counts) <= _MOST_METHODS_IN_MATRIX else 1)
    rows = []
    for a, method in enumerate(costs.methods):
        row = [Cell.of(a + 1), Cell(costs.timing.label(method))]
        for b in others:
            better, worse, equal, _ = counts[a][b]
            values = (ABSENT,) if a == b else (str(better), str(worse), str(equal))
            row.append(Cell("/".join(values), better > worse, better - worse, values))
        rows.append(row)
    columns = [Column(f"No. {b + 1}", subheadings=("B", "W", "E")) for b in others]
    meaning = (
        "The row's method is better (B) than the column's, worse (W) or equal (E) on so many; "
        "on the rest both fail. Bold: more often better than worse."
    )
    return Table.of(_caption(costs, meaning), ["No.", METHOD, *columns], rows, 2, "pairs")


def _pairs_csv(measured: Sequence[Costs]) -> str:
    rows = []
    for costs in measured:
        counts = pair_counts(costs).tolist()
        rows += [
            [first, second, costs.metric.name, *counts[a][b]]
            for (a, first), (b, second) in combinations(enumerate(costs.methods), 2)
        ]
    return csv_text(("first", "second", "metric", "better", "worse", "equal", "both_fail"), rows)


def noise_section(measured: Sequence[Costs], chosen: Metric = NT) -> Section:
    if not measured or not (pairs := pair_differences(costs := leading(measured, chosen))):
        return Section("")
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


def _noise_csv(pairs: Sequence[PairDifference], metric: str) -> str:
    header = ["first", "second", "solved_low", "solved_high", "solves_more"]
    rows: list[list[Field]] = []
    for pair in pairs:
        solved = (int(pair.solved.min()), int(pair.solved.max()), pair.solves_more)
        cost = (metric, *_ratio_range(pair), pair.costs_less)
        rows.append([pair.first, pair.second, *solved, *cost])
    return csv_text([*header, "metric", "ratio_low", "ratio_high", "costs_less"], rows)


def _ratio_range(pair: PairDifference) -> tuple[float, float]:
    low, high = (round(float(np.exp(x)), 4) for x in (pair.log_ratio.min(), pair.log_ratio.max()))
    return low, high


def _count_range(counts: Floats) -> Cell:
    return Cell.span(counts.min(), counts.max(), "{:.0f}".format)


def _noise_table(costs: Costs, pairs: Sequence[PairDifference]) -> Table:
    rows: list[list[Entry]] = []
    for pair in pairs:
        more, less = (Cell(m or _NOISE, bool(m)) for m in (pair.solves_more, pair.costs_less))
        ratios = Cell.span(*_ratio_range(pair), "{:.3f}".format)
        rows.append([pair.first, pair.second, _count_range(pair.solved), more, ratios, less])
    columns = [*_A_AND_B, Column("Solved, A - B"), Column("Solves more", "name")]
    columns += [Column(f"{costs.metric.heading}, A / B"), Column("Costs less", "name")]
    caption = (
        "Differences beyond rounding noise. Each range is over x₀ and "
        f"{counted(len(costs.repeats), 'perturbed start')}. A ratio is the geometric mean over the "
        "problems that both solve."
    )
    return Table.of(caption, columns, rows, 2, "noise")


def _noise_ranking(costs: Costs, pairs: Sequence[PairDifference]) -> Table:
    solved = dict(zip(costs.methods, np.isfinite(costs.starts).sum(axis=1).T, strict=True))
    ranked = sorted(costs.repeated, key=lambda method: -solved[method].mean())
    number = {method: index for index, method in enumerate(ranked, 1)}
    beaten: dict[str, tuple[list[int], list[int]]] = {method: ([], []) for method in ranked}
    for pair in pairs:
        for test, winner in enumerate((pair.solves_more, pair.costs_less)):
            if winner:
                loser = pair.second if winner == pair.first else pair.first
                beaten[winner][test].append(number[loser])
    rows: list[list[Entry]] = [
        [number[m], m, _count_range(solved[m]), *map(_ranges, beaten[m])] for m in ranked
    ]
    titles = ("Solves more than", f"Less {costs.metric.heading} than")
    columns = [Column(title, "prose") for title in titles]
    caption = (
        "The methods, by number, that each one beats beyond noise. "
        "Two methods that do not list each other are within noise."
    )
    return Table.of(caption, ["No.", METHOD, "Solved", *columns], rows, 2, "noise")


def _ranges(numbers: Iterable[int]) -> str:
    ranges = []
    for _, run in groupby(enumerate(sorted(numbers)), lambda item: item[1] - item[0]):
        first, *rest = (number for _, number in run)
        ranges.append(f"{first}-{rest[-1]}" if rest else str(first))
    return ", ".join(ranges) or ABSENT
