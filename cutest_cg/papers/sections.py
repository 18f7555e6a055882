"""What the reports on several papers share: verdicts, their evidence, and published tables."""

import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain

from cutest_cg.papers.claims import HEIGHT, Claim, Judgement, Verdict
from cutest_cg.prose import counted, listed
from cutest_cg.report.analysis.grid import Floats, Grid, ProblemKey
from cutest_cg.report.analysis.metrics import Metric
from cutest_cg.report.document import ABSENT, PROBLEM_COLUMNS, Cell, Column, Entry, Section, Table
from cutest_cg.report.sections.comparison import Pairs
from cutest_cg.report.sections.results_table import run_cells
from cutest_cg.results import Row

_VERDICTS = (
    "Each test is made from x0, from starts that differ from it in the last digits, and under "
    "variants: other reasonable readings of what the paper leaves open. A claim has held if its "
    "test passes every time, and is not reproduced if it never does. Otherwise it is "
    "inconclusive. A verdict is about these implementations on these problems. It does not say "
    "that the paper's own results are right or wrong."
)
_WIDTH = 100
_OVER_STARTS = (Column("From x0"), Column("All starts"), Column("Passes"))


def claims_section(judgements: Sequence[Judgement]) -> Section:
    columns = [Column("No."), Column("Claim", "prose"), Column("Verdict", "name")]
    columns += [Column("Test", "prose"), Column("Found", "prose")]
    rows, remarks = [], []
    for number, judgement in enumerate(judgements, 1):
        claim, verdict = judgement.claim, Cell(judgement.verdict, bold=True)
        rows.append((number, claim.statement, verdict, claim.test, _found(judgement)))
        if claim.remark and claim.differences:
            remarks.append(f"On claim {number}: {claim.remark}")
    table = Table.of("The paper's claims, tested on these runs.", columns, rows)
    has_gaps = any("gap" in judgement.claim.test for judgement in judgements)
    return Section("Claims", [table, *remarks, _VERDICTS, HEIGHT if has_gaps else ""])


def single_start_notices(judgements: Sequence[Judgement]) -> list[str]:
    if any(j.claim.differences and not j.claim.is_repeated for j in judgements):
        return [
            "The runs are from x0 alone, so these verdicts may lie within the rounding noise. "
            "Without --repeats 0, the command measures it."
        ]
    return []


def variants_section(judgements: Sequence[Judgement]) -> Section:
    columns = [Column("Claim"), Column("Open choice", "prose"), Column("Reading", "prose")]
    rows = []
    for number, judgement in enumerate(judgements, 1):
        tests = [(ABSENT, "the protocol", judgement.claim)]
        tests += [(v.choice, v.reading, claim) for v, claim in judgement.alternatives]
        for choice, reading, claim in tests:
            if claim.differences:
                found = _over_starts(claim.worst_by_start, claim.passes_by_start)
                rows.append((number, choice, reading, *found))
    caption = (
        "Each claim's test under the protocol, and with one choice made differently. The value "
        "is the difference that is least favourable to the claim. Passes: the starts from which "
        "the test passes. The rows of the variants' own methods are in variants.csv."
    )
    return Section("Variants", [Table.of(caption, [*columns, *_OVER_STARTS], rows, key_columns=3)])


def evidence_section(judgements: Sequence[Judgement], published: Sequence[Claim]) -> Section:
    """Every difference under the protocol, beside the same from the paper's own results."""
    in_paper = {claim.statement: claim.differences for claim in published}
    columns = [Column("Claim"), Column("Difference", "prose"), *_OVER_STARTS]
    columns += [Column("In the paper")] if published else []
    rows = []
    for number, claim in enumerate((judgement.claim for judgement in judgements), 1):
        for name, values in claim.differences.items():
            row: list[Entry] = [number, name, *_over_starts(values, claim.bound.passes(values))]
            if published:
                theirs = in_paper.get(claim.statement, {}).get(name)
                row.append(ABSENT if theirs is None else _signed(theirs[0]))
            rows.append(row)
    caption = "The differences behind the verdicts, under the protocol."
    if published:
        caption += " In the paper: the same difference, computed from its tables."
    return Section("Evidence", [Table.of(caption, columns, rows, key_columns=2)])


def claims_text(judgements: Sequence[Judgement]) -> str:
    indent = " " * (2 + max(len(judgement.verdict) for judgement in judgements))

    def wrapped(text: str, first: str = indent) -> list[str]:
        return textwrap.wrap(
            text, _WIDTH, initial_indent=first, subsequent_indent=indent, break_on_hyphens=False
        )

    lines = []
    for judgement in judgements:
        claim = judgement.claim
        lines += wrapped(claim.statement, judgement.verdict.ljust(len(indent)))
        lines += wrapped(f"Test: {claim.test}") + wrapped(_found(judgement))
        lines += wrapped(claim.remark) if claim.differences else []
    return "\n".join(lines)


def _found(judgement: Judgement) -> str:
    claim = judgement.claim
    if not claim.differences:
        return "No problem is left to compare on."
    text = ""
    if judgement.verdict is Verdict.INCONCLUSIVE:
        text += f"It turns on {_causes(judgement)}. "
    passed = claim.passes_by_start
    if claim.is_repeated:
        text += f"The test passes from {_share(passed)} starts"
        text += ": from x0 alone." if _from_x0_alone(claim) else "."
    else:
        text += f"The test {'passes' if passed[0] else 'does not pass'} from x0."
    if varied := [own for _, own in judgement.alternatives if own.differences]:
        text += f" It passes under {_passing(varied)}."
    worst = "the worst difference is " if len(claim.differences) > 1 else ""
    return f"{text} From x0, {worst}{claim.worst}: {_signed(claim.worst_by_start[0]).text}."


def _from_x0_alone(claim: Claim) -> bool:
    first, *others = claim.passes_by_start
    return first and not any(others)


def _passing(varied: Sequence[Claim]) -> str:
    """Such as "1 of 5 variants, and under 2 from some starts"."""
    unsteady = [claim for claim in varied if len(claim.outcomes) > 1]
    alone = sum(map(_from_x0_alone, unsteady))
    counts = {
        "": sum(claim.outcomes == {True} for claim in varied),
        " from x0 alone": alone,
        " from some starts": len(unsteady) - alone,
    }
    (how, count), *others = [item for item in counts.items() if item[1]] or [("", 0)]
    first = f"{count} of {counted(len(varied), 'variant')}{how}"
    return ", and under ".join([first, *(f"{count}{how}" for how, count in others)])


def _causes(judgement: Judgement) -> str:
    by_choice = defaultdict(list)
    for variant in judgement.turning:
        by_choice[variant.choice].append(variant.reading)
    causes = [f"{choice} ({'; '.join(own)})" for choice, own in by_choice.items()]
    if judgement.turns_on_noise:
        causes.insert(0, "rounding or timing noise" if judgement.claim.timed else "rounding noise")
    return " and on ".join(filter(None, [", on ".join(causes[:-1]), causes[-1]]))


def _share(passed: Sequence[bool]) -> str:
    return f"{sum(passed)} of {len(passed)}"


def _over_starts(values: Floats, passed: Sequence[bool]) -> list[Entry]:
    span = Cell.span(values.min(), values.max(), lambda value: _signed(value).text)
    return [_signed(values[0]), span if len(values) > 1 else None, _share(passed)]


def _signed(value: float) -> Cell:
    form = "+.0f" if value == round(value) else "+.3f" if abs(value) >= 0.001 else "+.5f"
    return Cell(format(value, form) if value else "0", order=value)


def unfiltered_note(grid: Grid) -> str:
    """What the same-minimizer filter would do to a grid that does without it."""
    names = [grid.label(problem) for problem in grid.different_minimizers]
    effect = f"{counted(len(names), 'problem')}: {listed(names)}" if names else "no problem"
    return f"If it were applied, the same-minimizer filter would discard {effect}."


def beside_published(
    name: str,
    caption: str,
    pairs: Pairs,
    shown: Sequence[Metric],
    titles: Mapping[str, str] | None = None,
) -> Table:
    """A row for each problem, with each method's run here and in the paper."""
    ours: dict[ProblemKey, list[Row | None]] = defaultdict(lambda: [None] * len(pairs))
    theirs = ours.copy()
    for column, own in enumerate(pairs.values()):
        for pair in own:
            key = ProblemKey(pair.ours.problem, pair.ours.n)
            ours[key][column], theirs[key][column] = pair.ours, pair.theirs
    # Each side has its own format, so that the paper's times get no digits that it did not print.
    sides = (run_cells(side.values(), shown, shown[0]) for side in (ours, theirs))
    rows = [
        (titles[problem] if titles else problem, n, *chain(*zip(*cells, strict=True)))
        for (problem, n), *cells in zip(ours, *sides, strict=True)
    ]
    headings = tuple(metric.heading for metric in shown)
    columns = [Column(side, "number", m, headings) for m in pairs for side in ("here", "paper")]
    caption += f" Bold: the fewest {shown[0].label}, here and in the paper. F: failed."
    return Table.of(caption, [*PROBLEM_COLUMNS, *columns], rows, 2, name)
