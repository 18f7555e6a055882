"""Run folders and tables, read and merged into one set of rows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from operator import attrgetter, itemgetter
from pathlib import Path

from cutest_cg.csv_files import RESULTS_FILE
from cutest_cg.errors import UserError, unknown_name
from cutest_cg.importers import references
from cutest_cg.importers.options import ReadOptions
from cutest_cg.importers.references import ReferenceRuns, folded_problem
from cutest_cg.importers.tables import Batch, read_runs
from cutest_cg.importers.vocabulary import COSTS
from cutest_cg.manifest import Manifest
from cutest_cg.prose import counted, listed
from cutest_cg.results import ACCOUNT, UNAVAILABLE, Results, Row
from cutest_cg.store import is_plan_file, is_run_folder, read_results

# What must agree for runs to be compared fairly, and what is wrong if it does not.
_MUST_AGREE = {
    "Stop rule": "stop rules or tolerances, so 'solved' does not mean the same in all",
    "Limits": "limits, so failures do not compare",
    "Machine": "machines, so times do not compare",
}
MAX_METHODS = 200
MAX_GRID_CELLS = 400_000
_TEXT_MAPS = ("method_parameters", "problem_notes", "not_compiled")
_VALUES = (*COSTS, "f", "gnorm", *ACCOUNT)
_counts = attrgetter("solved", "iterations", "nf", "ng")


@dataclass(frozen=True)
class Imported:
    results: Results
    warnings: list[str]
    inputs: list[Path]
    """The run folders and files that were read."""
    descriptions: list[str]
    """How the tables of other programs were understood."""


def load(paths: Sequence[Path], methods: Sequence[str] = (), read: Sequence[str] = ()) -> Imported:
    """Merge `paths`. Two rows for one run are an error, unless its method is not in `methods`.

    `read` holds the user's options on how to read tables, each as KEY=VALUE.
    """
    warnings: list[str] = []
    groups = [_read(path, _method_name(path, paths), read, warnings) for path in paths]
    batches, wanted = list(chain(*groups)), set(map(str.lower, methods))
    rows = _merged_rows(batches, wanted, warnings)
    _check_size(rows, wanted)
    if rows and all(row.repeat for row in rows):
        raise UserError(f"{paths[0]} has only repeats. The runs from x0 need repeat = 0.")
    each = [group[0].results for group in groups]
    provenance = _merged_provenance(dict(zip(_short_names(paths), each, strict=True)), warnings)
    if descriptions := [batch.description for batch in batches if batch.description]:
        provenance["Read as"] = " ".join(descriptions)
    maps = {name: _joined(map(attrgetter(name), each)) for name in _TEXT_MAPS}
    stop_rule = "; ".join(dict.fromkeys(filter(None, (results.stop_rule for results in each))))
    results = Results(rows, provenance, stop_rule=stop_rule, **maps)
    return Imported(results, warnings, list(dict.fromkeys(s.path for s in batches)), descriptions)


def find_reference(name: str, read: Sequence[str]) -> tuple[ReferenceRuns, list[str]]:
    """A shipped reference, or a user's file or run folder, with notices from reading it."""
    if name.lower() in references.SHIPPED:
        return references.SHIPPED[name.lower()](), []
    path = Path(name)
    if not (path.suffix or len(path.parts) > 1 or path.exists()):
        raise unknown_name(
            "reference", name, references.SHIPPED, "A CSV file or a run folder will do too."
        )
    loaded = load([path], read=read)
    notices = [*loaded.descriptions, *loaded.warnings]
    return ReferenceRuns(name, loaded.results.rows, loaded.results.stop_rule), notices


def _read(path: Path, method: str, read: Sequence[str], warnings: list[str]) -> list[Batch]:
    try:
        if is_run_folder(path) or is_plan_file(path):
            return [Batch(path, read_results(path))]
        if not path.exists():
            raise UserError(f"There is no file or folder {path}.")
        if not path.is_dir():
            return read_runs(path, method, ReadOptions.parse(read, path), warnings)
        rows, repeats = (path / name for name in Manifest.of(path).row_files())
        if not rows.exists():
            raise UserError(
                f"{path} is not a run folder, and it has no {RESULTS_FILE}. "
                f"To read the tables in it, name them, as in {path / '*.csv'}."
            )
        files = filter(Path.exists, (rows, repeats))
        return [b for file in files for b in read_runs(file, method, ReadOptions(), warnings)]
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}.") from error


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


def _merged_rows(batches: list[Batch], wanted: set[str], warnings: list[str]) -> tuple[Row, ...]:
    merged: dict[object, tuple[Row, Batch, int]] = {}
    shared = 0
    for row, batch, index in _with_common_names(batches):
        if row.key not in merged or merged[row.key][0].status == UNAVAILABLE:
            merged[row.key] = (row, batch, index)
            continue
        if row.status == UNAVAILABLE or (wanted and row.method.lower() not in wanted):
            continue
        first, earlier, first_index = merged[row.key]
        if batch.costs.isdisjoint(earlier.costs) and row.solved == first.solved:
            both = replace(earlier, costs=earlier.costs | batch.costs)
            merged[row.key] = (_completed(first, row), both, first_index)
        elif batch.lines or earlier.lines or _counts(row) != _counts(first):
            raise UserError(
                f"{batch.place(index)}: a duplicate row for {row.method} on {row.problem}"
                f"{'' if row.n is None else f' (n = {row.n})'}. The first is in "
                f"{earlier.place(first_index)}. "
                f"Two rows for one run cannot be merged: {_remedy(earlier, batch)}."
            )
        else:
            shared += 1
    if shared:
        warnings.append(
            f"The folders share {counted(shared, 'run')} with equal counts; the first's are used."
        )
    return tuple(map(itemgetter(0), merged.values()))


def _with_common_names(batches: list[Batch]) -> Iterator[tuple[Row, Batch, int]]:
    """Each row with its size, and its problem spelt as in a run folder, in CUTEst or at first."""
    own = [row.problem for batch in batches if not batch.lines for row in batch.results.rows]
    rows = [(row, batch, i) for batch in batches for i, row in enumerate(batch.results.rows)]
    names = [*own, *references.paper_problem_names(), *(row.problem for row, _, _ in rows)]
    spelling = {folded_problem(name): name for name in reversed(names)}
    sizes: dict[str, set[int]] = defaultdict(set)
    for row, _, _ in rows:
        sizes[folded_problem(row.problem)].update(() if row.n is None else (row.n,))
    unchanged = set(own)
    for row, batch, index in rows:
        folded = folded_problem(row.problem)
        name = row.problem if row.problem in unchanged else spelling[folded]
        n = row.n if row.n is not None else _only_size(sizes[folded], row, batch, index)
        if (name, n) != (row.problem, row.n):
            row = replace(row, problem=name, n=n)
        yield row, batch, index


def _remedy(first: Batch, second: Batch) -> str:
    if first.costs.isdisjoint(second.costs):
        return "only one of them is solved"
    if first.lines or second.lines:
        return "remove one, or rename its method"
    return "their counts differ. Choose the other methods with --method"


def _completed(first: Row, second: Row) -> Row:
    """One run from two tables, as when each cost has a file of its own."""
    missing = {name: getattr(second, name) for name in _VALUES if getattr(first, name) is None}
    return replace(first, **missing, f_error=(second if "f" in missing else first).f_error)


def _only_size(sizes: set[int], row: Row, batch: Batch, index: int) -> int | None:
    if len(sizes) <= 1:
        return min(sizes, default=None)
    if row.status == UNAVAILABLE or not batch.lines:
        return None
    raise UserError(
        f"{batch.place(index)}: {row.problem} has no n, and other rows have it at n = "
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
