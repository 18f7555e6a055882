"""Rows from a sheet of runs."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from cutest_cg.csv_files import unguarded
from cutest_cg.importers.inference.blocks import Block
from cutest_cg.importers.inference.fields import Sheet
from cutest_cg.importers.inference.numbers import read_numbers, rounding_errors
from cutest_cg.importers.inference.outcomes import find_outcomes
from cutest_cg.importers.options import Choices
from cutest_cg.importers.vocabulary import COSTS, is_failure
from cutest_cg.results import OwnValue, Row

_SIF_SUFFIX = re.compile(r"(?<=.)\.sif$", re.IGNORECASE)


def make_rows(sheet: Sheet, choices: Choices) -> tuple[list[Row], str]:
    """The rows, and an account of their statuses."""
    problems = [_SIF_SUFFIX.sub("", name) for name in _names(sheet, "problem")]
    methods = sheet.columns["method"] = _one_spelling(_names(sheet, "method"), problems)
    numbers, mark = read_numbers(sheet, choices)
    outcomes = find_outcomes(sheet, numbers, choices)
    errors = rounding_errors(sheet.texts("f"), methods, mark)
    sources = [unguarded(text) for text in sheet.texts("source")]
    absent = [None] * len(problems)
    figures = zip(
        *(numbers.get(name, absent) for name in ("n", "repeat", "f", "gnorm", *COSTS)), strict=True
    )
    rows = []
    for index, (n, repeat, f, gnorm, *costs) in enumerate(figures):
        status, solved = outcomes.statuses[index], outcomes.solved[index]
        # A failure may end after its mark. In any other short row, the figures may have shifted.
        if index in sheet.short and (solved or not _is_marked(sheet, index)):
            raise sheet.error(index, "the row has fewer fields than the header.")
        iterations, nf, ng, seconds = costs = _checked_costs(sheet, index, costs, solved)
        if costs == [None] * len(costs):
            # Here NaN only marks the failure.
            f, gnorm = (None if v is None or math.isnan(v) else v for v in (f, gnorm))
        elif solved and f is not None and not math.isfinite(f):
            f = None
        if (n is not None and n < 0) or (repeat is not None and repeat < 0):
            raise sheet.error(index, "n and repeat cannot be negative.")
        rows.append(
            Row(
                *(problems[index], _whole(n), methods[index], sources[index], status, solved),
                *(_whole(iterations), _whole(nf), _whole(ng), seconds, f, gnorm),
                repeat=_whole(repeat) or 0,
                f_error=errors[index] if f is not None and math.isfinite(f) else 0.0,
            )
        )
    return rows, outcomes.account


def with_own_figures(
    rows: list[Row], lines: Sequence[int], block: Block, titles: Sequence[str]
) -> tuple[list[Row], list[str]]:
    """Our own rows with the numbers under `titles`, and the titles that have something else."""
    cells = dict(block.rows) if titles else {}
    others = []
    for title in titles:
        column = [" ".join(heading) for heading in block.headings].index(title)
        texts = ("".join(cells[line][column : column + 1]) for line in lines)
        try:
            figures = [(OwnValue(unguarded(title), float(t)),) if t else () for t in texts]
        except ValueError:
            others.append(title)
        else:
            rows = [
                replace(r, figures=r.figures + own) for r, own in zip(rows, figures, strict=True)
            ]
    return rows, others


def _is_marked(sheet: Sheet, index: int) -> bool:
    texts = {name: column[index] for name, column in sheet.columns.items()}
    marks = (is_failure(texts.get(name, "")) for name in COSTS)
    return bool(texts.get("solved", texts.get("status"))) or any(marks)


def _whole(value: float | None) -> int | None:
    return value if isinstance(value, int) else None


def _names(sheet: Sheet, column: str) -> list[str]:
    texts = sheet.columns[column]
    if "" in texts:
        raise sheet.error(texts.index(""), f"the {column} has no name.")
    names = {text: unguarded(" ".join(text.split())) for text in set(texts)}
    return [names[text] for text in texts]


def _one_spelling(methods: list[str], problems: list[str]) -> list[str]:
    """Names that differ in case are one method, unless both ran some problem."""
    spellings: dict[str, list[str]] = defaultdict(list)
    for name, _ in Counter(methods).most_common():
        spellings[name.casefold()].append(name)
    ran: dict[str, set[str]] = defaultdict(set)
    for method, problem in zip(methods, problems, strict=True):
        ran[method].add(problem.casefold())
    renamed = {
        name: names[0]
        for names in spellings.values()
        for name in names[1:]
        if ran[name].isdisjoint(ran[names[0]])
    }
    return [renamed.get(method, method) for method in methods]


def _checked_costs(
    sheet: Sheet, index: int, costs: Sequence[float | None], solved: bool
) -> list[float | None]:
    checked = [cost if cost is not None and 0 <= cost < math.inf else None for cost in costs]
    if not solved or None not in checked:
        return checked
    for name, cost, usable in zip(COSTS, costs, checked, strict=True):
        if usable is None and name in sheet.columns:
            text = sheet.columns[name][index]
            if is_failure(text) or not (cost is None or math.isnan(cost)):
                raise sheet.error(index, f"the run is marked as solved, but {name} is '{text}'.")
    if checked == [None] * len(checked):
        raise sheet.error(index, "the run is marked as solved, but it has no cost.")
    return checked
