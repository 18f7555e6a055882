"""Run folders and tables, read and merged into one set of rows."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from pathlib import Path

from cutest_cg.csv_files import RESULTS_FILE
from cutest_cg.errors import UserError
from cutest_cg.importers.options import Choices
from cutest_cg.importers.references import folded_problem, paper_problem_names
from cutest_cg.importers.tables import read_runs
from cutest_cg.importers.vocabulary import COSTS
from cutest_cg.manifest import Record, with_record
from cutest_cg.prose import counted, listed
from cutest_cg.results import UNAVAILABLE, Results, Row
from cutest_cg.store import is_plan_file, is_run_folder, read_results

# What must agree for runs to be compared fairly, and what is wrong if it does not.
_MUST_AGREE = {
    "Stop rule": "stop rules or tolerances, so 'solved' does not mean the same in all",
    "Limits": "limits, so failures do not compare",
    "Machine": "machines, so times do not compare",
}
MAX_METHODS = 200
MAX_GRID_CELLS = 400_000
_READ_AS = "Read as"
_FIGURES = (*COSTS, "f", "gnorm")
_counts = attrgetter("solved", "iterations", "nf", "ng")


@dataclass(frozen=True)
class Loaded:
    results: Results
    warnings: list[str]
    inputs: list[Path]
    """The run folders and files that were read."""
    accounts: list[str]
    """How the tables of other programs were understood."""


@dataclass(frozen=True)
class _Source:
    path: Path
    results: Results
    lines: Sequence[int] = ()
    """Each row's line. A run folder has none."""
    costs: frozenset[str] = frozenset(COSTS)
    """Those that it has columns for."""
    account: str = ""

    def place(self, index: int) -> str:
        return f"{self.path}, line {self.lines[index]}" if self.lines else str(self.path)


def load(paths: Sequence[Path], methods: Sequence[str] = (), read: Sequence[str] = ()) -> Loaded:
    """Merge `paths`. Two rows for one run are an error, unless its method is not in `methods`.

    `read` holds the user's choices on how to read tables, each as KEY=VALUE.
    """
    warnings: list[str] = []
    groups = [_read(path, _method_name(path, paths), read, warnings) for path in paths]
    sources = [source for group in groups for source in group]
    rows = _merged_rows(sources, {method.lower() for method in methods}, warnings)
    _check_size(rows, {method.lower() for method in methods})
    if rows and all(row.repeat for row in rows):
        raise UserError(f"{paths[0]} has only repeats. The runs from x0 need repeat = 0.")
    described = dict(zip(_short_names(paths), (group[0].results for group in groups), strict=True))
    results = Results(
        rows,
        _merged_provenance(described, warnings),
        _joined(r.method_parameters for r in described.values()),
        _joined(r.problem_notes for r in described.values()),
        _joined({"rule": r.stop_rule} for r in described.values()).get("rule", ""),
        _joined(r.not_compiled for r in described.values()),
    )
    accounts = [source.account for source in sources if source.account]
    if accounts:
        results.provenance[_READ_AS] = " ".join(accounts)
    return Loaded(results, warnings, list(dict.fromkeys(s.path for s in sources)), accounts)


def _read(path: Path, method: str, read: Sequence[str], warnings: list[str]) -> list[_Source]:
    try:
        if is_run_folder(path) or is_plan_file(path):
            return [_Source(path, read_results(path))]
        files = [path]
        if path.is_dir():
            names = Record.of(path).row_files()
            files, read = [path / name for name in names if (path / name).exists()], ()
            if path / names[0] not in files:
                raise UserError(
                    f"{path} is not a run folder, and it has no {RESULTS_FILE}. "
                    f"To read the tables in it, name them, as in {path / '*.csv'}."
                )
        elif not path.exists():
            raise UserError(f"There is no file or folder {path}.")
        sources = []
        for file in files:
            for runs in read_runs(file, method, Choices.parse(read, file), warnings):
                results = with_record(Results(tuple(runs.rows)), file)
                sources.append(_Source(file, results, runs.lines, runs.costs, runs.account))
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}.") from error
    return sources


def _method_name(path: Path, paths: Sequence[Path]) -> str:
    """For a table that names no method: its file's name, or its folder's if that tells more."""
    folders = {other.absolute().parent.name for other in paths if other.stem == path.stem}
    return path.absolute().parent.name if len(folders) > 1 else path.stem


def _check_size(rows: Sequence[Row], wanted: set[str]) -> None:
    rows = [row for row in rows if not wanted or row.method.lower() in wanted]
    methods = dict.fromkeys(row.method for row in rows)
    problems = len({(row.problem, row.n) for row in rows})
    if len(methods) > MAX_METHODS or len(methods) * problems > max(MAX_GRID_CELLS, len(rows)):
        raise UserError(
            f"{counted(len(methods), 'method')} ({listed(methods, 3)}) on "
            f"{counted(problems, 'problem')} are too many for a report: the limit is "
            f"{MAX_METHODS} methods and {MAX_GRID_CELLS:,} cells. Choose some with --method. "
            "If these are not the methods, give --read method=HEADING."
        )


def _merged_rows(
    sources: Sequence[_Source], wanted: set[str], warnings: list[str]
) -> tuple[Row, ...]:
    # A problem is spelt as in a run folder, else as in CUTEst, else as it first appears.
    names = [row.problem for source in sources if not source.lines for row in source.results.rows]
    own = set(names)
    names += paper_problem_names()
    sizes: dict[str, set[int]] = defaultdict(set)
    for source in sources:
        for row in source.results.rows:
            names.append(row.problem)
            if row.n is not None:
                sizes[folded_problem(row.problem)].add(row.n)
    spelling = {folded_problem(name): name for name in reversed(names)}
    merged: dict[tuple[str, int | None, str, int], tuple[Row, _Source, int]] = {}
    shared = 0
    for source in sources:
        for index, row in enumerate(source.results.rows):
            folded = folded_problem(row.problem)
            name = row.problem if row.problem in own else spelling[folded]
            n = row.n if row.n is not None else _only_size(sizes[folded], row, source, index)
            if (name, n) != (row.problem, row.n):
                row = replace(row, problem=name, n=n)
            key = (name, n, row.method, row.repeat)
            if key not in merged or merged[key][0].status == UNAVAILABLE:
                merged[key] = (row, source, index)
                continue
            first, first_source, first_index = merged[key]
            if row.status == UNAVAILABLE or (wanted and row.method.lower() not in wanted):
                continue
            if source.costs.isdisjoint(first_source.costs) and row.solved == first.solved:
                merged[key] = (
                    _completed(first, row),
                    _with_costs(first_source, source),
                    first_index,
                )
                continue
            from_file = source.lines or first_source.lines
            if from_file or _counts(row) != _counts(first):
                remedy = (
                    "remove one, or rename its method"
                    if from_file
                    else "their counts differ. Choose the other methods with --method"
                )
                if source.costs.isdisjoint(first_source.costs):
                    remedy = "only one of them is solved"
                raise UserError(
                    f"{source.place(index)}: a duplicate row for {row.method} on {name}"
                    f"{'' if n is None else f' (n = {n})'}. The first is in "
                    f"{first_source.place(first_index)}. "
                    f"Two rows for one run cannot be merged: {remedy}."
                )
            shared += 1
    if shared:
        warnings.append(
            f"The folders share {counted(shared, 'run')} with equal counts; the first's are used."
        )
    return tuple(row for row, _, _ in merged.values())


def _completed(first: Row, second: Row) -> Row:
    """One run from two tables, as when each cost has a file of its own."""
    missing = {name: getattr(second, name) for name in _FIGURES if getattr(first, name) is None}
    return replace(first, **missing, f_error=(second if "f" in missing else first).f_error)


def _with_costs(first: _Source, second: _Source) -> _Source:
    return replace(first, costs=first.costs | second.costs)


def _only_size(sizes: set[int], row: Row, source: _Source, index: int) -> int | None:
    if len(sizes) <= 1:
        return min(sizes, default=None)
    if row.status == UNAVAILABLE or not source.lines:
        return None
    raise UserError(
        f"{source.place(index)}: {row.problem} has no n, and other rows have it at n = "
        f"{listed(map(str, sorted(sizes)))}, so it is ambiguous. Give its size in a column n."
    )


def _short_names(paths: Sequence[Path]) -> list[str]:
    """Names for the report, which should not show anyone's home folder."""
    names = [path.resolve().name for path in paths]
    return [name if names.count(name) == 1 else f"{name} ({i})" for i, name in enumerate(names, 1)]


def _merged_provenance(described: dict[str, Results], warnings: list[str]) -> dict[str, str]:
    facts: dict[str, dict[str, str]] = defaultdict(dict)
    for name, results in described.items():
        rule = {"Stop rule": results.stop_rule} if results.stop_rule else {}
        for label, text in (rule | results.provenance).items():
            facts[label][name] = text
    merged = {"Read from": ", ".join(described)}
    for label, texts in facts.items():
        distinct = set(texts.values())
        if len(distinct) == 1 and len(texts) == len(described):
            merged[label] = distinct.pop()
            continue
        merged[label] = "; ".join(f"{name}: {text}" for name, text in texts.items())
        if len(distinct) > 1 and label in _MUST_AGREE:
            warnings.append(
                f"Warning: the results come from different {_MUST_AGREE[label]} ({merged[label]})."
            )
    if len(described) > 1 and (unknown := [n for n in described if n not in facts["Stop rule"]]):
        warnings.append(
            f"No stop rule is recorded for {listed(unknown)}. "
            "Check that all runs had the same rule and tolerance."
        )
    return merged


def _joined(maps: Iterable[dict[str, str]]) -> dict[str, str]:
    texts: dict[str, dict[str, None]] = defaultdict(dict)
    for texts_by_name in maps:
        for name, text in texts_by_name.items():
            if text:
                texts[name][text] = None
    return {name: "; ".join(distinct) for name, distinct in texts.items()}
