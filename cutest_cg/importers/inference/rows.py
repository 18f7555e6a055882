"""Rows from the texts of a table's runs, which are checked on the way."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from cutest_cg.csv_files import unguarded
from cutest_cg.importers.inference.fields import RunFields
from cutest_cg.importers.inference.numbers import is_usable, read_numbers, rounding_errors
from cutest_cg.importers.inference.outcomes import find_outcomes
from cutest_cg.importers.options import ReadOptions
from cutest_cg.importers.vocabulary import COSTS, is_failure
from cutest_cg.results import Row

_SIF_SUFFIX = re.compile(r"(?<=.)\.sif$", re.IGNORECASE)


def make_rows(runs: RunFields, options: ReadOptions) -> tuple[list[Row], str]:
    """The rows, and a description of their statuses."""
    problems = [_SIF_SUFFIX.sub("", name) for name in _names(runs, "problem")]
    methods = runs.columns["method"] = _one_spelling(_names(runs, "method"), problems)
    numbers, mark = read_numbers(runs, options)
    solved, statuses, description = find_outcomes(runs, numbers, options)
    errors, sources = rounding_errors(runs.texts("f"), methods, mark), runs.texts("source")
    absent = [None] * len(problems)
    columns = (numbers.get(name, absent) for name in ("n", "repeat", "f", "gnorm", *COSTS))
    rows = []
    for i, (n, repeat, f, gnorm, *costs) in enumerate(zip(*columns, strict=True)):
        # A failure may end after its mark. In any other short row, the values may have shifted.
        if i in runs.short and (solved[i] or not _is_marked(runs, i)):
            raise runs.error(i, "the row has fewer fields than the header.")
        iterations, nf, ng, seconds = costs = _checked_costs(runs, i, costs, solved[i])
        f, gnorm = _final_values(f, gnorm, costs, solved[i])
        if any(count < 0 for count in (n, repeat) if count):
            raise runs.error(i, "n and repeat cannot be negative.")
        run = problems[i], _int(n), methods[i], sources[i], statuses[i], solved[i]
        values = _int(iterations), _int(nf), _int(ng), seconds, f, gnorm
        error = errors[i] if f is not None and math.isfinite(f) else 0.0
        rows.append(Row(*run, *values, repeat=_int(repeat) or 0, f_error=error))
    return rows, description


def _final_values(
    f: float | None, gnorm: float | None, costs: Sequence[float | None], solved: bool
) -> list[float | None]:
    if all(cost is None for cost in costs):
        # Here NaN only marks the failure.
        return [None if value is None or math.isnan(value) else value for value in (f, gnorm)]
    return [None if solved and f is not None and not math.isfinite(f) else f, gnorm]


def _is_marked(runs: RunFields, index: int) -> bool:
    texts = {name: column[index] for name, column in runs.columns.items()}
    marks = (is_failure(texts.get(name, "")) for name in COSTS)
    return bool(texts.get("solved", texts.get("status"))) or any(marks)


def _int(value: float | None) -> int | None:
    return value if isinstance(value, int) else None


def _names(runs: RunFields, column: str) -> list[str]:
    texts = runs.columns[column]
    if "" in texts:
        raise runs.error(texts.index(""), f"the {column} has no name.")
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
    runs: RunFields, index: int, costs: Sequence[float | None], solved: bool
) -> list[float | None]:
    checked = [cost if is_usable(cost) else None for cost in costs]
    if not solved or None not in checked:
        return checked
    for name, cost, usable in zip(COSTS, costs, checked, strict=True):
        if usable is None and name in runs.columns:
            text = runs.columns[name][index]
            if is_failure(text) or not (cost is None or math.isnan(cost)):
                raise runs.error(index, f"the run is marked as solved, but {name} is '{text}'.")
    if checked == [None] * len(checked):
        raise runs.error(index, "the run is marked as solved, but it has no cost.")
    return checked
