"""Drive one worker process, so that a hang or a crash costs only the run that caused it."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from cutest_cg.bench.messages import Load, LoadedProblem, Run, Setup, Stage
from cutest_cg.bench.worker import start_worker
from cutest_cg.errors import UserError
from cutest_cg.processes import ENDED, Refusal, WorkerProcess, describe_exit
from cutest_cg.results import UNAVAILABLE
from cutest_cg.store.schema import CRASHED, KILLED, OUT_OF_MEMORY, TIMEOUT, Outcome, RunRecord

SETUP_SECONDS = 120.0
"""Starting, loading and compiling get this long each, or the run's time limit if that is longer."""
_POLL_SECONDS = 0.1
_LAST_LOOK_SECONDS = 0.01
_EXIT_SECONDS = 2.0
_PYCUTEST_LOADS = 60
"""pycutest never frees a problem, so a process is replaced after this many."""


class CancelledError(Exception):
    """The work is no longer wanted."""


class _LostError(Exception):
    """The process died, or was killed for taking too long."""

    def __init__(self, status: str, message: str) -> None:
        self.status, self.message = status, message


def failure_record(setup: Setup, problem: Load, run: Run, outcome: Outcome) -> RunRecord:
    """The record of a run that never reached a loaded problem."""
    return RunRecord(run.key, problem.name, run.method, problem.n, setup.settings.timeout, outcome)


class Supervisor:
    """Keeps a process between problems, and replaces it when it is lost. For one thread."""

    def __init__(self, setup: Setup, started: WorkerProcess | None = None) -> None:
        """`started` is a process of `start_worker` that still waits for its setup."""
        self._setup, self._started = setup, started
        self._process: WorkerProcess | None = None
        self._machine = ""
        self._pycutest_loads = 0
        self._cancelled: Callable[[], bool] = bool
        timeout = setup.settings.timeout
        self._limits = {
            Stage.PREPARING: max(SETUP_SECONDS, timeout),
            # The worker ends a solve by itself if it can, and needs a while to report on it.
            Stage.SOLVING: 1.01 * timeout + 1,
            # Checking may solve once more, to record the history.
            Stage.CHECKING: 2 * timeout + 10,
        }

    def perform(
        self,
        problem: Load,
        runs: deque[Run],
        cancelled: Callable[[], bool],
        *,
        helping: bool = False,
    ) -> Iterator[RunRecord]:
        """Take runs from `runs` until none is left. Other supervisors may share it.

        One that is only `helping` leaves the runs to the others if it cannot load the problem.
        """
        self._cancelled = cancelled
        if self._pycutest_loads >= _PYCUTEST_LOADS:
            self.close()
        while runs:
            loaded = self._load(problem)
            if isinstance(loaded, Outcome) and helping:
                return
            for run in _draining(runs):
                if isinstance(loaded, Outcome):
                    yield failure_record(self._setup, problem, run, loaded)
                    continue
                note = f"{loaded.note} {loaded.repeats_note if run.key.repeat else ''}".strip()
                timeout, outcome = self._setup.settings.timeout, self._run(run)
                yield RunRecord(
                    run.key,
                    problem.name,
                    run.method,
                    loaded.n,
                    timeout,
                    outcome,
                    self._machine,
                    note,
                )
                if self._process is None:
                    break

    def close(self) -> None:
        process, self._process, self._started = self._process or self._started, None, None
        if process is not None:
            process.close()

    def _start(self) -> None:
        self._process, self._started = self._started or start_worker(self._setup.switches), None
        self._pycutest_loads = 0
        self._machine = self._ask(self._setup)

    def _load(self, problem: Load) -> LoadedProblem | Outcome:
        # A death may have had nothing to do with this problem, so it gets a second try.
        for _ in range(2):
            is_started = self._process is not None
            try:
                if not is_started:
                    self._start()
                    is_started = True
                self._pycutest_loads += problem.source == "pycutest"
                answer: LoadedProblem | Outcome = self._ask(problem)
                return answer
            except _LostError as error:
                lost = error
            if lost.status == TIMEOUT:
                break
        if not is_started:
            raise UserError(f"A worker process could not start. {lost.message}")
        return Outcome(UNAVAILABLE, message=f"It could not be loaded. {lost.message}")

    def _run(self, run: Run) -> Outcome:
        try:
            outcome: Outcome = self._ask(run)
        except _LostError as lost:
            return Outcome(lost.status, message=lost.message)
        if outcome.status in (OUT_OF_MEMORY, TIMEOUT):  # Either may leave any code half done.
            self.close()
        return outcome

    def _ask(self, request: object) -> Any:
        assert self._process is not None
        process = self._process
        process.send(request)
        stage, entered = Stage.PREPARING, time.monotonic()
        while not self._cancelled():
            left = self._limits[stage] - (time.monotonic() - entered)
            message = process.receive(min(max(left, _LAST_LOOK_SECONDS), _POLL_SECONDS))
            if isinstance(message, Stage):
                stage, entered = message, time.monotonic()
            elif isinstance(message, Refusal):
                raise UserError(
                    f"A worker cannot compute what was planned. {message.reason} Every worker "
                    "needs the same code as this command. The finished runs are kept."
                )
            elif message is ENDED:
                self._process = None
                raise _death(process.close(_EXIT_SECONDS))
            elif message is not None:
                return message
            elif left <= 0:
                self.close()
                activity = "Setting up" if stage is Stage.PREPARING else "The run"
                is_solving = stage is Stage.SOLVING
                limit = self._setup.settings.timeout if is_solving else self._limits[stage]
                raise _LostError(TIMEOUT, f"{activity} took over {limit:g} s. See --timeout.")
        raise CancelledError


def _draining(runs: deque[Run]) -> Iterator[Run]:
    with suppress(IndexError):
        while True:
            yield runs.popleft()


def _death(code: int) -> _LostError:
    how = describe_exit(code)
    if how.endswith("SIGKILL"):
        return _LostError(
            KILLED, "The worker process was killed (SIGKILL), most likely for lack of memory."
        )
    return _LostError(CRASHED, f"The worker process {how}.")
