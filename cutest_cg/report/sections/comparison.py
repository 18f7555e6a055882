"""Our counts beside a reference's."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import chain, starmap
from typing import TypeAlias

from cutest_cg.errors import UserError
from cutest_cg.importers.references import ReferenceRuns, folded_problem
from cutest_cg.prose import counted, listed
from cutest_cg.report.analysis.metrics import ITERATIONS, NF, NG, TIME, Metric
from cutest_cg.report.document import (
    METHOD,
    PROBLEM_COLUMNS,
    Column,
    Content,
    Entry,
    Section,
    Table,
)
from cutest_cg.report.sections.results_table import run_text
from cutest_cg.results import UNAVAILABLE, Results, Row

_FEW_ROWS = 20
"""So many are shown whole without being asked for."""
_FURTHEST = 5


class Agreement(StrEnum):
    EXACT = "exact"
    CLOSE = "within 10 %"
    DIFFERENT = "differs"
    ONLY_OURS = "only ours solved"
    ONLY_THEIRS = "only reference solved"
    NEITHER = "neither solved"


@dataclass(frozen=True)
class RunPair:
    """One run, here and in the reference."""

    ours: Row
    theirs: Row
    stable: bool = False
    """Whether the reference solved it, with counts that do not move with rounding."""

    @property
    def agreement(self) -> Agreement:
        """By every count that both record; by time only if they share no count."""
        if not self.ours.solved:
            return Agreement.ONLY_THEIRS if self.theirs.solved else Agreement.NEITHER
        if not self.theirs.solved:
            return Agreement.ONLY_OURS
        shared = self._shared
        if not shared or any(10 * abs(ours - theirs) > theirs for ours, theirs in shared):
            return Agreement.DIFFERENT
        return (
            Agreement.EXACT if all(ours == theirs for ours, theirs in shared) else Agreement.CLOSE
        )

    @property
    def distance(self) -> float:
        """The greatest factor between two counts; infinite unless both sides solved."""
        factors = (max(both) / (min(both) or 1) for both in self._shared)
        return max(factors, default=1) if self.ours.solved and self.theirs.solved else math.inf

    @property
    def _shared(self) -> list[tuple[float, float]]:
        return self._values((ITERATIONS, NF, NG)) or self._values((TIME,))

    def _values(self, metrics: Sequence[Metric]) -> list[tuple[float, float]]:
        both = ((metric.of(self.ours), metric.of(self.theirs)) for metric in metrics)
        return [(ours, theirs) for ours, theirs in both if ours is not None and theirs is not None]


Pairs: TypeAlias = dict[str, list[RunPair]]
"""By our method."""


def pair_runs(rows: Sequence[Row], reference: ReferenceRuns) -> Pairs:
    """For each of our methods, its runs from x0 that the reference has too."""

    def key(row: Row) -> tuple[str, str]:
        method = row.method.partition(":")[0] if reference.any_parameters else row.method
        return folded_problem(row.problem), method.casefold().replace(" ", "")

    def usable(row: Row) -> bool:
        return not row.repeat and row.status != UNAVAILABLE

    candidates: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in filter(usable, reference.rows):
        candidates[key(row)].append(row)
    pairs: Pairs = defaultdict(list)
    for row in filter(usable, rows):
        fitting = [r for r in candidates.get(key(row), ()) if r.n == row.n or None in (r.n, row.n)]
        fitting = [r for r in fitting if r.method == row.method] or fitting
        if len(fitting) == 1:
            theirs = fitting[0]
            stable = theirs.solved and (theirs.problem, theirs.method) in reference.stable
            pairs[row.method].append(RunPair(row, theirs, stable))
    return dict(pairs)


def compare(
    results: Results, references: Sequence[ReferenceRuns], every_row: bool = False
) -> list[Section]:
    """A summary for each reference that shares runs with `results`, and the rows that matter."""
    paired = [(r, pairs) for r in references if (pairs := pair_runs(results.rows, r))]
    if not paired:
        theirs = [row for reference in references for row in reference.rows]
        raise UserError(
            "Nothing to compare: no run has the same problem, size and method on both sides. "
            f"These results have {_contents(results.rows)}. The reference has {_contents(theirs)}."
        )
    key = _key(any(reference.stable for reference, _ in paired))
    if rule := results.provenance.get("Stop rule"):
        key += f" Our stop rule: {rule}."
    if shared := results.provenance.get("Options for every method"):
        key += f" Our methods ran with {shared}, and so may not be the reference's."
    sections = [*(_summary(results, *both) for both in paired), Section("", [key])]
    count = sum(len(own) for _, pairs in paired for own in pairs.values())
    if every_row or count <= _FEW_ROWS:
        return [*sections, *starmap(_every_row, paired)]
    furthest = Section("Furthest apart", starmap(_furthest_apart, paired))
    return [*sections, furthest, Section("", [f"--all prints all {count} rows."])]


def _every_row(reference: ReferenceRuns, pairs: Pairs) -> Section:
    tables = []
    for method, own in pairs.items():
        code = f" beside {own[0].theirs.source}" if reference.stable else ""
        tables.append(_rows_table(method + code, own, reference))
    return Section(f"Rows: {reference.title}", [*tables, _changes_table(reference, pairs)])


def _furthest_apart(reference: ReferenceRuns, pairs: Pairs) -> Table:
    """Rounding cannot explain a stable row that differs, so those come first."""
    changed = dict(reference.changed)
    apart = [
        pair
        for pair in chain(*pairs.values())
        if pair.agreement == Agreement.DIFFERENT
        or (pair.stable and pair.agreement != Agreement.EXACT)
    ]
    apart.sort(key=lambda pair: (not pair.stable, pair.theirs.problem in changed, -pair.distance))
    return _rows_table(reference.title, apart[:_FURTHEST], reference, named=True)


def _rows_table(
    title: str, pairs: Sequence[RunPair], reference: ReferenceRuns, named: bool = False
) -> Table:
    shown = [m for m in (ITERATIONS, NF, NG) if any(m.of(p.theirs) is not None for p in pairs)]
    shown = shown or [TIME]
    changed = dict(reference.changed)
    rows = []
    for pair in pairs:
        ours, theirs = pair.ours, pair.theirs
        remarks = ["stable"] if pair.stable else []
        remarks += ["definition changed"] if theirs.problem in changed else []
        texts = run_text(ours, shown), run_text(theirs, shown), pair.agreement, ", ".join(remarks)
        rows.append((ours.problem, ours.n, *([ours.method] if named else []), *texts))
    columns = [*PROBLEM_COLUMNS, *([METHOD] if named else []), Column("Ours"), Column("Reference")]
    columns += [Column("Verdict", "name"), Column("Remark", "name")]
    return Table.of(f"{title}: {'/'.join(m.heading for m in shown)}", columns, rows, key_columns=2)


def agreement_tables(reference: ReferenceRuns, pairs: Pairs) -> list[Table]:
    """Each method's runs counted by their agreement, and the definitions that have changed."""
    caption = f"Agreement with the reference. {_key(bool(reference.stable))}"
    return [_agreement_table(reference, pairs, caption), _changes_table(reference, pairs)]


def _key(has_stable_rows: bool) -> str:
    key = (
        "Exact: both solved, with equal counts. Within 10 %: every count is, exact rows included. "
        "Beyond: both solved, further apart. Only ours, only ref.: solved by one side only."
    )
    if has_stable_rows:
        key += " Stable: solved rows whose reference counts do not move with rounding."
    return key


def _agreement_table(reference: ReferenceRuns, pairs: Pairs, caption: str) -> Table:
    titles = ["Rows", "Exact", "Within 10 %", "Beyond", "Only ours", "Only ref.", "Neither"]
    rows: list[list[Entry]] = []
    for method, own in pairs.items():
        counts = Counter(pair.agreement for pair in own)
        counts[Agreement.CLOSE] += counts[Agreement.EXACT]
        rows.append([method, len(own), *(counts[agreement] for agreement in Agreement)])
        if reference.stable:
            exact = [pair.agreement == Agreement.EXACT for pair in own if pair.stable]
            rows[-1].append(f"{sum(exact)} of {len(exact)}" if exact else None)
    titles += ["Stable exact"] if reference.stable else []
    return Table.of(caption, [METHOD, *titles], rows, name="agreement")


def _changed(reference: ReferenceRuns, pairs: Pairs) -> dict[str, str]:
    problems = {pair.theirs.problem for own in pairs.values() for pair in own}
    return {name: how for name, how in reference.changed if name in problems}


def _changes_table(reference: ReferenceRuns, pairs: Pairs) -> Table:
    caption, changes = "Definitions that have changed since the paper.", _changed(reference, pairs)
    return Table.of_texts("changed_definitions", caption, "Problem", "Change", changes)


def _summary(results: Results, reference: ReferenceRuns, pairs: Pairs) -> Section:
    blocks: list[Content] = [_agreement_table(reference, pairs, "")]
    if changed := _changed(reference, pairs):
        blocks.append(f"Definitions that have changed since the paper: {listed(changed)}.")
    if results.stop_rule and reference.stop_rule and results.stop_rule != reference.stop_rule:
        blocks.append(
            f"Warning: these runs stop by the {results.stop_rule} rule, "
            f"and the reference by the {reference.stop_rule} rule."
        )
    compared = {id(pair.ours) for own in pairs.values() for pair in own}
    if left := [row for row in results.rows if not row.repeat and id(row) not in compared]:
        names = (row.problem if row.method in pairs else row.method for row in left)
        blocks.append(
            f"Not compared, being unavailable or not in the reference: {counted(len(left), 'run')} "
            f"({listed(dict.fromkeys(names))})."
        )
    return Section(f"Summary: {reference.title}", blocks)


def _contents(rows: Sequence[Row]) -> str:
    methods = listed(dict.fromkeys(row.method for row in rows), 12)
    problems = (f"{row.problem}:{row.n}" if row.n else row.problem for row in rows)
    return f"{methods or 'no method'} on {listed(dict.fromkeys(problems), 3) or 'no problem'}"
