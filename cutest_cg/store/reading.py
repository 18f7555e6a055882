"""From a store's files to the rows of one of its plans."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import fields
from os import PathLike
from pathlib import Path

from cutest_cg.errors import UserError
from cutest_cg.results import PARAMETERS_SET, History, Results, Row
from cutest_cg.store import layout
from cutest_cg.store.codec import decode
from cutest_cg.store.provenance import describe
from cutest_cg.store.schema import Outcome, Plan, PlannedMethod, PlannedProblem, RunKey, RunRecord


def read_results(path: str | PathLike[str]) -> Results:
    """The finished runs of a run folder's latest command, or of the command with this plan file."""
    store = Path(path) / layout.STORE
    try:
        if layout.is_plan_file(path):
            store = Path(path).parent
        elif not layout.is_run_folder(path):
            raise UserError(f"{path} is not a run folder: it has no {layout.STORE}.")
        layout.check_version(store)
        plan = _read_plan(Path(path) if layout.is_plan_file(path) else _latest_plan_file(store))
        return assemble(plan, valid_records(read_records(store), plan))
    except OSError as error:
        raise UserError(f"Cannot read {store}: {error.strerror}.") from error


def _latest_plan_file(store: Path) -> Path:
    number = layout.last_plan_number(store)
    if number == 0:
        raise UserError(f"{store.parent} holds no runs yet. Repeat the `run` command.")
    return layout.plan_file(store, number)


def _read_plan(file: Path) -> Plan:
    try:
        plan = decode(Plan, file.read_bytes())
    except ValueError as error:
        raise layout.damaged(file, error) from error
    if not 0 < plan.size <= layout.MAX_RUNS:
        raise layout.damaged(file, f"it plans {plan.size} runs")
    return plan


def read_records(store: Path) -> Iterator[RunRecord]:
    """Every intact record, oldest first. A line torn by a kill or a full disk is passed over."""
    with suppress(FileNotFoundError), (store / layout.RECORDS_FILE).open("rb") as lines:
        for line in lines:
            with suppress(ValueError):
                if (record := decode(RunRecord, line)).is_possible:
                    yield record


def valid_records(records: Iterable[RunRecord], plan: Plan) -> dict[RunKey, RunRecord]:
    """For each run, the latest record that holds under the plan's time limit."""
    return {record.key: record for record in records if record.holds_under(plan.settings.timeout)}


def assemble(plan: Plan, records: Mapping[RunKey, RunRecord]) -> Results:
    """The rows that `plan` asks for, as far as `records` has them."""
    rows: list[Row] = []
    notes: dict[str, str] = {}
    machines: list[set[str]] = []
    seen: set[tuple[str, int | None]] = set()
    absent = plan.size
    for problem in plan.problems:
        runs = [(method, records[key]) for method, key in plan.runs_of(problem) if key in records]
        found = [record for _, record in runs]
        n = next((record.n for record in found if record.n), None)
        absent -= len(found)
        # NAME and NAME:N can turn out to be one problem once it is loaded.
        if not found or (problem.name, n) in seen:
            continue
        seen.add((problem.name, n))
        rows += [_row(n, problem, method, record) for method, record in runs]
        if note := _note(problem, found):
            notes[problem.name] = note
        machines.append({record.machine for record in found} - {""})
    return Results(
        rows=tuple(rows),
        provenance=describe(plan, rows, machines, absent),
        method_parameters={method.name: method.parameters for method in plan.methods},
        problem_notes=notes,
        stop_rule=plan.settings.stopping.stop,
        not_compiled={m.name: m.not_compiled for m in plan.methods if m.not_compiled},
    )


def _note(problem: PlannedProblem, records: list[RunRecord]) -> str:
    note = max((record.note for record in records), key=len)
    has_parameters = problem.source == "pycutest" and "=" in problem.name
    has_results = any(record.outcome.f is not None for record in records)
    if not (has_parameters and has_results) or PARAMETERS_SET in note:
        return note
    doubt = (
        "it was run by a release that could build it with other SIF parameters than its name "
        "says, so repeat the `run` command before you use its rows"
    )
    warnings.warn(f"{problem.name}: {doubt}.", stacklevel=2)
    return "; ".join(filter(None, [note, doubt]))


def _row(n: int | None, problem: PlannedProblem, method: PlannedMethod, record: RunRecord) -> Row:
    """Each field of an outcome is the row's field of the same name."""
    values = {field.name: getattr(record.outcome, field.name) for field in fields(Outcome)}
    is_wanted = problem.history and not record.key.repeat
    values["history"] = (values["history"] or History((), (), ())) if is_wanted else None
    return Row(problem.name, n, method.name, problem.source, repeat=record.key.repeat, **values)
