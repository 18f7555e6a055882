"""What the user sees before the runs begin, and while they go on."""

import shlex
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from cutest_cg.bench.messages import Task
from cutest_cg.bench.plan import Work
from cutest_cg.results import UNAVAILABLE
from cutest_cg.store.provenance import count_sources
from cutest_cg.store.schema import RunRecord
from cutest_cg.store.writing import StoreWriter

_FIRST_LINE_SECONDS = 10.0
_LONGEST_PAUSE_SECONDS = 300.0


def announce(work: Work, tasks: list[Task], store: StoreWriter) -> None:
    if store.set_aside:
        print(f"The earlier runs are now in {store.set_aside}.")
    usable = [problem for problem in work.plan.problems if problem.key not in work.unavailable]
    sources = [problem.source for problem in usable] + [UNAVAILABLE] * len(work.unavailable)
    print(f"Problem source: {count_sources(sources)}.")
    wanted = {key for problem in usable for _, key in work.plan.runs_of(problem)}
    missing = sum(len(task.runs) for task in tasks)
    print(f"Runs: {missing} to compute, {len(wanted) - missing} already stored.", flush=True)
    others = (record for key, record in store.records.items() if key not in wanted)
    if kept := [record for record in others if record.outcome.status != UNAVAILABLE]:
        print("\n".join(_on_other_runs(kept, tasks, store.previous_plan)), flush=True)


def _on_other_runs(
    others: list[RunRecord], tasks: list[Task], previous_plan: Path | None
) -> Iterator[str]:
    yield (
        f"The folder also holds {len(others)} runs of other problems, methods, settings or "
        "code. They are kept, but this report leaves them out."
    )
    earlier = {(record.problem, record.n, record.method, record.key.repeat) for record in others}
    if outdated := sum(
        (task.problem.name, task.problem.n, run.method, run.key.repeat) in earlier
        for task in tasks
        for run in task.runs
    ):
        yield (
            f"{outdated} of the runs to compute were made before, but with other settings, an "
            "edited rule or problem, or another version of the code."
        )
    if outdated and previous_plan:
        file = shlex.quote(str(previous_plan))
        yield f"For the previous command's rows: cutest-cg report {file} --out DIR"


@contextmanager
def progress(total: int) -> Iterator[Callable[[int, str], None]]:
    """A bar on a terminal or in a notebook, and an occasional plain line elsewhere.

    Yields `show(finished runs, latest problem)`.
    """
    console = Console(stderr=True)
    has_widgets = console.is_jupyter and find_spec("ipywidgets") is not None
    if not (has_widgets or (sys.stderr.isatty() and console.is_interactive)):
        yield _plain_lines(total)
        return
    latest = TextColumn("{task.description}", markup=False)
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), latest
    with Progress(*columns, console=console, refresh_per_second=4) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, problem: bar.update(task, completed=done, description=problem)


def _plain_lines(total: int) -> Callable[[int, str], None]:
    began = time.monotonic()
    due = _FIRST_LINE_SECONDS

    def show(done: int, _problem: str) -> None:
        nonlocal due
        elapsed = time.monotonic() - began
        if elapsed >= due:
            print(f"{done}/{total} runs after {elapsed:.0f} s", file=sys.stderr, flush=True)
            due = elapsed + min(max(_FIRST_LINE_SECONDS, elapsed / 4), _LONGEST_PAUSE_SECONDS)

    return show
