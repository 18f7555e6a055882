"""Run tasks on a Dask cluster: one task, and so one worker, for all the runs of a problem."""

import inspect
import logging
import pickle
import queue
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from cutest_cg.bench.dispatch import admission
from cutest_cg.bench.dispatch.supervisor import failure_record
from cutest_cg.bench.identity import PYTHON
from cutest_cg.bench.messages import Setup, Task
from cutest_cg.digests import code_digest
from cutest_cg.errors import UserError
from cutest_cg.paths import PACKAGE
from cutest_cg.store.codec import decode
from cutest_cg.store.schema import KILLED, Outcome, RunKey, RunRecord

CONNECT_SECONDS = 10.0
_TICK_SECONDS = 0.2
_PATIENCE_SECONDS = 5.0
_GO_ON = "The finished runs are kept, and the same command goes on."


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError as error:
        raise UserError(
            '--scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        ) from error
    if not address.strip():
        raise UserError("--scheduler needs an address, such as tcp://127.0.0.1:8786.")
    with _quiet_dask():
        try:
            with warnings.catch_warnings():
                # A table of all versions. Those that matter get an error of our own.
                warnings.filterwarnings("ignore", "Mismatched versions")
                client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise UserError(
                f"Cannot reach a Dask scheduler at {address}: {error}. "
                "Give the address that `dask scheduler` prints."
            ) from error
        try:
            _check_pythons(client)
            yield client
        finally:
            client.close()


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs a traceback for each fault that this module reports in one line."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = {handler: handler.level for logger in loggers for handler in logger.handlers}
    for handler in levels:
        handler.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for handler, level in levels.items():
            handler.setLevel(level)


def _check_pythons(client: Any) -> None:
    """Ask by Dask's own messages, which carry no code."""
    try:
        found = client.get_versions()
    except Exception as error:
        raise UserError(f"The Dask scheduler does not answer: {error}.") from error
    members = {f"worker at {address}": facts for address, facts in found["workers"].items()}
    for member, facts in (members | {"scheduler": found["scheduler"]}).items():
        python = ".".join(facts["host"]["python"].split(".")[:2])
        if python != PYTHON:
            raise UserError(
                f"The Dask {member} cannot take part. It has Python {python}, and this command "
                f"Python {PYTHON}. Start it with Python {PYTHON}."
            )


def _as_text(*arguments: object) -> Callable[[], Any]:
    """A call of `admit` whose pickle holds no bytecode, and names no module of ours."""
    scope = {"source": inspect.getsource(admission), "arguments": arguments}
    return partial(eval, "exec(source, globals()) or admit(*arguments)", scope)


class _Submissions:
    """The tasks on the cluster, and the records that have come back."""

    def __init__(self, client: Any, setup: Setup) -> None:
        self._client, self._setup = client, setup
        self._command = f"cutest-cg-{uuid.uuid4().hex}"
        self._digest = code_digest(PACKAGE)
        self._seen: dict[RunKey, int] = {}
        self.open: dict[Any, Task] = {}
        self.arrivals: queue.SimpleQueue[Any] = queue.SimpleQueue()
        """Records as text, and futures that have ended."""
        client.subscribe_topic(self._command, lambda event: self.arrivals.put(event[1]))

    def submit(self, task: Task, priority: int = 0) -> None:
        call = _as_text(PYTHON, self._digest, self._command, pickle.dumps((self._setup, task)))
        future = self._client.submit(call, key=f"cutest_cg-{uuid.uuid4().hex}", priority=priority)
        self.open[future] = task
        future.add_done_callback(self.arrivals.put)

    def receive(self, line: bytes) -> Iterator[RunRecord]:
        """A record arrives twice: when its run ends, and with the task's result."""
        record = decode(RunRecord, line)
        if self._seen.get(record.key) != hash(line):
            self._seen[record.key] = hash(line)
            yield record

    def finish(self, future: Any) -> Iterator[RunRecord]:
        from distributed import KilledWorker

        task = self.open.pop(future)
        try:
            answer = future.result()
        except KilledWorker:
            # Dask has tried this task on several workers, and each of them died.
            if not any(run.key in self._seen for run in task.runs):
                outcome = Outcome(KILLED, message="Several Dask workers died during this run.")
                self._seen[task.runs[0].key] = 0
                yield failure_record(self._setup, task.problem, task.runs[0], outcome)
            answer = []
        except Exception as error:
            cause = getattr(error, "reason", None) or repr(error)
            raise UserError(f"The Dask cluster failed: {cause}. {_GO_ON}") from error
        finally:
            future.release()
        if isinstance(answer, str):
            raise UserError(answer)
        for line in answer:
            yield from self.receive(line)
        if missing := tuple(run for run in task.runs if run.key not in self._seen):
            self.submit(replace(task, runs=missing))


def run_on_cluster(
    setup: Setup, tasks: Sequence[Task], client: Any
) -> Generator[RunRecord | None, None, None]:
    """Each record as it finishes, and None now and then.

    When a worker dies, Dask gives its problem to another, whose records replace the first's.
    """
    submissions = _Submissions(client, setup)
    for rank, task in enumerate(tasks):
        submissions.submit(task, priority=-rank)
    checked, had_workers = time.monotonic(), True
    while submissions.open:
        try:
            arrival = submissions.arrivals.get(timeout=_TICK_SECONDS)
        except queue.Empty:
            yield None
            if time.monotonic() - checked > _PATIENCE_SECONDS:
                checked, has_workers = time.monotonic(), _has_workers(client)
                if had_workers and not has_workers:
                    warnings.warn("The scheduler has no workers. Waiting for one.", stacklevel=1)
                had_workers = has_workers
            continue
        if isinstance(arrival, str):
            yield from submissions.receive(arrival.encode())
        else:
            yield from submissions.finish(arrival)


def _has_workers(client: Any) -> bool:
    try:
        return bool(client.nthreads())
    except Exception as error:
        raise UserError(f"The Dask scheduler has gone. {_GO_ON}") from error
