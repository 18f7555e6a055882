"""Our counts beside a reference's."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.importers.references import SHIPPED, Reference, folded_problem
from cutest_cg.importers.sources import load
from cutest_cg.prose import counted, listed
from cutest_cg.report.analysis.metrics import ITERATIONS, NF, NG, TIME, Metric
from cutest_cg.report.document import Cell, Column, Section, Table, cell
from cutest_cg.report.sections.results_table import PROBLEM_COLUMNS, entry
from cutest_cg.results import UNAVAILABLE, Results, Row

_FEW_ROWS = 20
"""So many are shown whole without being asked for."""
_FURTHEST = 5


class Verdict(StrEnum):
    EXACT = "exact"
    CLOSE = "within 10 %"
    DIFFERENT = "differs"
    ONLY_OURS = "only ours solved"
    ONLY_THEIRS = "only reference solved"
    NEITHER = "neither solved"


@dataclass(frozen=True)
class Pair:
    """One run, here and in the reference."""

    ours: Row
    theirs: Row

    @property
    def verdict(self) -> Verdict:
        """By every count that both record; by time only if they share no count."""
        if not self.ours.solved:
            return Verdict.ONLY_THEIRS if self.theirs.solved else Verdict.NEITHER
        if not self.theirs.solved:
            return Verdict.ONLY_OURS
        figures = self._shared
        if not figures or any(10 * abs(ours - theirs) > theirs for ours, theirs in figures):
            return Verdict.DIFFERENT
        return Verdict.EXACT if all(ours == theirs for ours, theirs in figures) else Verdict.CLOSE

    @property
    def distance(self) -> float:
        """The greatest factor between two figures; infinite unless both sides solved."""
        factors = (max(both) / (min(both) or 1) for both in self._shared)
        return max(factors, default=1) if self.ours.solved and self.theirs.solved else math.inf

    @property
    def _shared(self) -> list[tuple[float, float]]:
        return self._figures((ITERATIONS, NF, NG)) or self._figures((TIME,))

    def _figures(self, metrics: Sequence[Metric]) -> list[tuple[float, float]]:
        both = ((metric.of(self.ours), metric.of(self.theirs)) for metric in metrics)
        return [(ours, theirs) for ours, theirs in both if ours is not None and theirs is not None]


def find_reference(name: str, read: Sequence[str] = ()) -> tuple[Reference, list[str]]:
    """A shipped reference, or a user's file or run folder, with notices from reading it."""
    if name.lower() in SHIPPED:
        return SHIPPED[name.lower()](), []
    path = Path(name)
    if not (path.suffix or len(path.parts) > 1 or path.exists()):
        raise unknown_name("reference", name, SHIPPED, "A CSV file or a run folder will do too.")
    loaded = load([path], read=read)
    notices = [*loaded.accounts, *loaded.warnings]
    return Reference(name, loaded.results.rows, loaded.results.stop_rule), notices


def pair_runs(rows: Sequence[Row], reference: Reference) -> dict[str, list[Pair]]:
    """For each of our methods, its runs from x0 that the reference has too."""

    def key(row: Row) -> tuple[str, str]:
        method = row.method.partition(":")[0] if reference.any_parameters else row.method
        return folded_problem(row.problem), method.casefold().replace(" ", "")

    def usable(row: Row) -> bool:
        return not row.repeat and row.status != UNAVAILABLE

    candidates: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in filter(usable, reference.rows):
        candidates[key(row)].append(row)
    pairs: dict[str, list[Pair]] = defaultdict(list)
    for row in filter(usable, rows):
        fitting = [r for r in candidates.get(key(row), ()) if r.n == row.n or None in (r.n, row.n)]
        fitting = [r for r in fitting if r.method == row.method] or fitting
        if len(fitting) == 1:
            pairs[row.method].append(Pair(row, fitting[0]))
    return dict(pairs)


def compare(
    results: Results, references: Sequence[Reference], every_row: bool = False
) -> list[Section]:
    """A summary for each reference that shares runs with `results`, and the rows that matter."""
    paired = [(r, pairs) for r in references if (pairs := pair_runs(results.rows, r))]
    if not paired:
        theirs = [row for reference in references for row in reference.rows]
        raise UserError(
            "Nothing to compare: no run has the same problem, size and method on both sides. "
            f"These results have {_contents(results.rows)}. The reference has {_contents(theirs)}."
        )
    sections = [_summary(results, reference, pairs) for reference, pairs in paired]
    key = _key([reference for reference, _ in paired])
    if rule := results.provenance.get("Stop rule"):
        key += f" Our stop rule: {rule}."
    if shared := results.provenance.get("Options for every method"):
        key += f" Our methods ran with {shared}, and so may not be the reference's."
    sections.append(Section("", [key]))
    count = sum(len(own) for _, pairs in paired for own in pairs.values())
    if every_row or count <= _FEW_ROWS:
        return sections + [
            Section(f"Rows: {reference.title}", _every_row(reference, pairs))
            for reference, pairs in paired
        ]
    blocks = [table for reference, pairs in paired for table in _furthest_apart(reference, pairs)]
    more = Section("", [f"--all prints all {count} rows."])
    return [*sections, *[Section("Furthest apart", blocks)] * bool(blocks), more]


def _every_row(reference: Reference, pairs: dict[str, list[Pair]]) -> list[Table]:
    tables = []
    for method, own in pairs.items():
        code = f" beside {own[0].theirs.source}" if reference.stable else ""
        tables.append(_rows_table(method + code, own, reference))
    return tables + _changes_table(reference, pairs)


def _furthest_apart(reference: Reference, pairs: dict[str, list[Pair]]) -> list[Table]:
    """Rounding cannot explain a stable row that differs, so those come first."""
    changed = _changed(reference, pairs)
    apart = [
        pair
        for own in pairs.values()
        for pair in own
        if pair.verdict == Verdict.DIFFERENT
        or (_is_stable(pair, reference) and pair.verdict != Verdict.EXACT)
    ]
    apart.sort(
        key=lambda pair: (
            not _is_stable(pair, reference),
            pair.theirs.problem in changed,
            -pair.distance,
        )
    )
    return [_rows_table(reference.title, apart[:_FURTHEST], reference, named=True)] if apart else []


def _rows_table(
    title: str, pairs: Sequence[Pair], reference: Reference, named: bool = False
) -> Table:
    shown = [m for m in (ITERATIONS, NF, NG) if any(m.of(p.theirs) is not None for p in pairs)]
    shown = shown or [TIME]
    changed = dict(reference.changed)
    rows = []
    for pair in pairs:
        remarks = ["stable"] if _is_stable(pair, reference) else []
        remarks += ["definition changed"] if pair.theirs.problem in changed else []
        texts = (
            *[pair.ours.method] * named,
            entry(pair.ours, shown),
            entry(pair.theirs, shown),
            pair.verdict,
            ", ".join(remarks),
        )
        rows.append([Cell(pair.ours.problem), cell(pair.ours.n), *map(Cell, map(str, texts))])
    columns = [*PROBLEM_COLUMNS, *[Column("Method", "name")] * named]
    columns += [
        Column("Ours"),
        Column("Reference"),
        Column("Verdict", "name"),
        Column("Remark", "name"),
    ]
    return Table(f"{title}: {'/'.join(m.heading for m in shown)}", columns, rows, key_columns=2)


def agreement_tables(reference: Reference, pairs: dict[str, list[Pair]]) -> list[Table]:
    """The verdicts counted for each method, and the definitions that have changed."""
    caption = f"Agreement with the reference. {_key([reference])}"
    return (
        [_verdict_table(reference, pairs, caption), *_changes_table(reference, pairs)]
        if pairs
        else []
    )


def _key(references: Sequence[Reference]) -> str:
    key = (
        "Exact: both solved, with equal counts. Within 10 %: every count is, exact rows included. "
        "Beyond: both solved, further apart. Only ours, only ref.: solved by one side only."
    )
    if any(reference.stable for reference in references):
        key += " Stable: solved rows whose reference counts do not move with rounding."
    return key


def _verdict_table(reference: Reference, pairs: dict[str, list[Pair]], caption: str) -> Table:
    titles = ["Rows", "Exact", "Within 10 %", "Beyond", "Only ours", "Only ref.", "Neither"]
    rows = []
    for method, own in pairs.items():
        verdicts = Counter(pair.verdict for pair in own)
        verdicts[Verdict.CLOSE] += verdicts[Verdict.EXACT]
        row = [Cell(method), cell(len(own)), *(cell(verdicts[v]) for v in Verdict)]
        if reference.stable:
            stable = [pair.verdict for pair in own if _is_stable(pair, reference)]
            row.append(cell(f"{stable.count(Verdict.EXACT)} of {len(stable)}" if stable else None))
        rows.append(row)
    titles += ["Stable exact"] * bool(reference.stable)
    return Table(caption, [Column("Method", "name"), *map(Column, titles)], rows, name="agreement")


def _changed(reference: Reference, pairs: dict[str, list[Pair]]) -> dict[str, str]:
    problems = {pair.theirs.problem for own in pairs.values() for pair in own}
    return {name: how for name, how in reference.changed if name in problems}


def _changes_table(reference: Reference, pairs: dict[str, list[Pair]]) -> list[Table]:
    rows = [[Cell(name), Cell(how)] for name, how in _changed(reference, pairs).items()]
    columns = [Column("Problem", "name"), Column("Change", "prose")]
    caption = "Definitions that have changed since the paper."
    return [Table(caption, columns, rows, name="changed_definitions")] if rows else []


def _summary(results: Results, reference: Reference, pairs: dict[str, list[Pair]]) -> Section:
    blocks: list[str | Table] = [_verdict_table(reference, pairs, "")]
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


def _is_stable(pair: Pair, reference: Reference) -> bool:
    return pair.theirs.solved and (pair.theirs.problem, pair.theirs.method) in reference.stable


def _contents(rows: Sequence[Row]) -> str:
    methods = listed(dict.fromkeys(row.method for row in rows), 12)
    problems = (f"{row.problem}:{row.n}" if row.n else row.problem for row in rows)
    return f"{methods or 'no method'} on {listed(dict.fromkeys(problems), 3) or 'no problem'}"
