"""What a reader must know before trusting a report, and what it leaves out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from cutest_cg.importers.references import DISCARDED_IN_PAPER, TABLE2_METHODS, paper_problem_names
from cutest_cg.prose import counted, listed
from cutest_cg.report.analysis.grid import Grid, ProblemKey
from cutest_cg.report.document import PROBLEM_COLUMNS, Cell, Column, Entry, Section, Table
from cutest_cg.report.rendering.latex_text import latin
from cutest_cg.report.rendering.text import normalized
from cutest_cg.report.sections.account import overruled_notices
from cutest_cg.results import Results, Row
from cutest_cg.store.provenance import INCOMPLETE, MIXED_TIMES

_LONGEST_MESSAGE = 400
_MOST_MESSAGES = 200


def discarded_section(grid: Grid) -> Section:
    if all(run.f is None for run in grid.every_run):
        return Section("")
    tolerance = f"{grid.tolerance:g}".replace("e-0", "e-")
    if not grid.filtered:
        names = listed(map(grid.label, grid.different_minimizers)) or "no problem"
        text = (
            "The same-minimizer filter is off, so no problem is discarded. "
            f"The methods' final f differ by more than {tolerance} (1 + |f|) on {names}."
        )
        return Section("Discarded problems", [text])
    rule = (
        "A problem is discarded from the profiles unless every two methods that solved it have "
        f"|f1 - f2| / (1 + |fi|) ≤ {tolerance} for i = 1 and i = 2."
        + ("" if grid.discarded else " None was discarded.")
    )
    by = Column("By", "name")
    columns = [*PROBLEM_COLUMNS, Column("Least f"), by, Column("Greatest f"), by]
    rows: list[list[Entry]] = [[*p, *_extremes(runs)] for p, runs in grid.discarded.items()]
    beside_paper = ""
    if _is_table2_experiment(grid):
        ours = ", ".join(problem.name for problem in grid.discarded) or "none"
        theirs = listed(DISCARDED_IN_PAPER)
        beside_paper = f"Discarded here: {ours}. Discarded by Li, Feng and Liu: {theirs}."
        columns.append(Column("In the paper", "name"))
        rows = [[*row, "discarded" if row[0] in DISCARDED_IN_PAPER else "kept"] for row in rows]
    table = Table.of("Problems with different minimizers.", columns, rows, 2, "discarded")
    return Section("Discarded problems", [rule, beside_paper, table])


def remarks_section(grid: Grid, results: Results) -> Section:
    unavailable = Table.of(
        "Unavailable problems. They could not be loaded, and count nowhere.",
        [*PROBLEM_COLUMNS, Column("Reason", "prose")],
        ((*p, _shortened(why) or "no reason recorded") for p, why in grid.unavailable.items()),
        name="unavailable",
    )
    names = {problem.name for problem in grid.runs}
    texts = {name: note for name, note in results.problem_notes.items() if note and name in names}
    notes = Table.of_texts("notes", "Notes on problems.", "Problem", "Note", texts)
    return Section("Remarks", [unavailable, notes, _message_table(grid)])


def _message_table(grid: Grid) -> Table:
    """One row for each message, since a broken rule says the same on every problem."""
    senders: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for run in grid.every_run:
        if run.message:
            problem = grid.label(ProblemKey(run.problem, run.n))
            senders[_shortened(run.message)].append((problem, run.method))
    rows: list[Iterable[Entry]] = [
        (len(runs), *(listed(dict.fromkeys(names), 6) for names in zip(*runs, strict=True)), text)
        for text, runs in senders.items()
    ]
    caption = "Messages of runs."
    if len(rows) > _MOST_MESSAGES:
        caption += f" The first {_MOST_MESSAGES} of {len(rows)}."
    columns = [Column(title, "prose") for title in ("Problems", "Methods", "Message")]
    return Table.of(caption, ["Runs", *columns], rows[:_MOST_MESSAGES], name="messages")


def _extremes(runs: Iterable[Row]) -> Iterator[Entry]:
    reached = [(run.f, run.method) for run in runs if run.f is not None]
    for f, method in (min(reached), max(reached)):
        yield from (Cell(f"{f:.8g}", order=f, values=(f"{f:.7e}",)), method)


def _shortened(message: str) -> str:
    """The start and the end, where a traceback has its cause."""
    half = _LONGEST_MESSAGE // 2
    return message if len(message) <= 2 * half else f"{message[:half]} ... {message[-half:]}"


def caveats(grid: Grid, results: Results) -> list[str]:
    notices = overruled_notices(grid)
    if "himmelblau" in results.stop_rule:
        notices.append(
            "The Himmelblau rule also stops when f hardly changes, which can be far from a "
            "stationary point. The column gnorm gives each solved run's gradient norm."
        )
    without_f = [m for m in grid.methods if any(r.solved and r.f is None for r in grid.runs_of(m))]
    if without_f and grid.filtered:
        notices.append(
            f"No f is recorded for solved runs of {listed(without_f)}, so the same-minimizer "
            "filter cannot check them."
        )
    if grid.incomplete:
        notices.append(
            f"The profiles leave out {counted(len(grid.incomplete), 'problem')} that not every "
            f"method ran: {listed(map(grid.label, grid.incomplete))}. A missing run does not count "
            "as a failure."
        )
    if not grid.compared:
        notices.append(
            "No profiles: no problem is left on which to compare the methods."
            + (
                " --filter off keeps those on which they reached different values of f."
                if grid.discarded
                else ""
            )
        )
    notices += [*grid.timing.notices, *history_notices(grid), *_spelling_notices(grid)]
    facts = results.provenance
    return notices + [facts[label] for label in (INCOMPLETE, MIXED_TIMES) if label in facts]


def history_notices(grid: Grid) -> list[str]:
    """Of the methods that lack a history which was asked for."""
    lacking: dict[str, list[str]] = defaultdict(list)
    for method in grid.methods:
        runs = [run for run in grid.runs_of(method) if run.history and not run.history.f]
        if problems := listed((grid.label(ProblemKey(run.problem, run.n)) for run in runs), 4):
            lacking[problems].append(method)
    return [
        f"The convergence plots lack {listed(methods)} on {problems}: no history was recorded. "
        "A run that is cut short has none, and a registered solver must call its `callback`."
        for problems, methods in lacking.items()
    ]


def _spelling_notices(grid: Grid) -> list[str]:
    names = dict.fromkeys([*grid.methods, *(problem.name for problem in grid.runs)])
    changed = [f"{name} ({latin(name)})" for name in names if latin(name) != normalized(name)]
    notice = (
        "Where the font of LaTeX or of a figure lacks their letters, these names are spelt in "
        f"Latin ones: {listed(changed)}."
    )
    return [notice] if changed else []


def _is_table2_experiment(grid: Grid) -> bool:
    """Whether these are Table 2's four methods on its 159 problems."""
    names = {problem.name for problem in (*grid.runs, *grid.unavailable)}
    return set(grid.methods) == set(TABLE2_METHODS) and names == paper_problem_names()
