"""Compute what a run folder lacks, and return its results."""

import sys
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from os import PathLike
from pathlib import Path

from cutest_cg.bench.dispatch.cluster import connect, run_on_cluster
from cutest_cg.bench.dispatch.local import precompiling, run_locally
from cutest_cg.bench.dispatch.supervisor import failure_record
from cutest_cg.bench.identity import usable_cores
from cutest_cg.bench.messages import Task
from cutest_cg.bench.plan import Work, compile_methods, missing_tasks, plan_work
from cutest_cg.bench.progress import announce, progress
from cutest_cg.bench.settings import Settings
from cutest_cg.errors import UserError
from cutest_cg.problems.entry import ProblemEntry
from cutest_cg.results import UNAVAILABLE, Results
from cutest_cg.store.reading import assemble
from cutest_cg.store.schema import Outcome, RunKey, RunRecord
from cutest_cg.store.writing import StoreWriter, open_store


def run_benchmark(
    problems: Sequence[ProblemEntry | str],
    methods: Iterable[str],
    settings: Settings,
    out: str | PathLike[str],
    *,
    plugins: Iterable[Path] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    fresh: bool = False,
    skip_unknown: bool = False,
    finish: Callable[[Results], None] | None = None,
) -> Results:
    """Run every method on every problem, except for the runs that `out` already holds.

    `methods` are texts as on the command line. `finish` gets the results while the folder is still
    locked, so that it can write a report there. Needs no `if __name__ == "__main__"` guard.
    """
    jobs = _checked_jobs(jobs)
    work = plan_work(problems, methods, settings, plugins, skip_unknown=skip_unknown)
    with ExitStack() as stack:
        started = [] if scheduler is not None else stack.enter_context(precompiling(work, jobs - 1))
        work = compile_methods(work)
        client = None if scheduler is None else stack.enter_context(connect(scheduler))
        store = stack.enter_context(open_store(Path(out), fresh=fresh))
        store.save_plan(work.plan)
        tasks = _without_unavailable(work, missing_tasks(work, store.records, retry_failed), store)
        announce(work, tasks, store)
        if tasks and client is not None:
            _collect(run_on_cluster(work.setup, tasks, client), tasks, store)
        elif tasks:
            _collect(run_locally(work.setup, tasks, jobs, started), tasks, store)
        store.sync(now=True)
        results = assemble(work.plan, store.records)
        if finish is not None:
            finish(results)
    return results


@contextmanager
def runs_are_stored(folder: Path) -> Iterator[None]:
    """Explains a failure to write the report, after all runs have been stored."""
    try:
        yield
    except OSError as error:
        raise UserError(
            f"Cannot write the report to {folder}: {error.strerror or error}. "
            "All runs are stored, so the same command will only write the report."
        ) from error


def _checked_jobs(jobs: int | None) -> int:
    cores = usable_cores()
    if jobs is not None and jobs < 1:
        raise UserError(f"--jobs must be 1 or more, not {jobs}.")
    most = max(8, 2 * cores)
    if jobs is not None and jobs > most:
        warnings.warn(f"With {cores} cores, --jobs is cut to {most}.", stacklevel=3)
    return min(jobs or cores, most)


def _without_unavailable(work: Work, tasks: list[Task], store: StoreWriter) -> list[Task]:
    """Record the problems that are known to be unavailable, and return the others."""
    for task in tasks:
        if reason := work.unavailable.get(task.problem.key):
            for run in task.runs:
                outcome = Outcome(UNAVAILABLE, message=reason)
                store.append(failure_record(work.setup, task.problem, run, outcome))
    return [task for task in tasks if task.problem.key not in work.unavailable]


def _collect(
    records: Generator[RunRecord | None, None, None], tasks: list[Task], store: StoreWriter
) -> None:
    total = sum(len(task.runs) for task in tasks)
    finished: set[RunKey] = set()
    latest = ""
    try:
        with progress(total) as show, closing(records):
            for record in records:
                if record is not None:
                    store.append(record)
                    finished.add(record.key)
                    latest = record.problem
                store.sync()
                show(len(finished), latest)
    except KeyboardInterrupt:
        fresh = " without --fresh" if store.set_aside else ""
        print(
            f"Stopped after {len(finished)} of {total} runs, which are stored. "
            f"Run the same command again{fresh} to go on.",
            file=sys.stderr,
        )
        raise
