"""Run tasks on this machine's cores."""

import queue
import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager

from cutest_cg.bench.dispatch.supervisor import CancelledError, Supervisor
from cutest_cg.bench.messages import Load, Run, Setup, Task
from cutest_cg.bench.plan import Work
from cutest_cg.bench.worker import start_worker
from cutest_cg.processes import WorkerProcess
from cutest_cg.store.schema import RunRecord

_TICK_SECONDS = 0.2
_STARTING_SECONDS = 0.5
"""About what it takes to start a worker."""


@contextmanager
def precompiling(work: Work, cores: int) -> Iterator[list[WorkerProcess]]:
    """Start workers that share out the compiling of problems, while this process compiles methods.

    There are none if the methods' code is cached. Workers stop compiling when they get their setup,
    so no more processes are busy than were asked for.
    """
    is_slow = any(s.seconds_to_compile() > _STARTING_SECONDS for s in work.solvers.values())
    builtin = (p.key for p in work.plan.problems if p.source == "builtin" and is_slow)
    names = list(dict.fromkeys(work.loads[key].entry.name.upper() for key in builtin))
    with ExitStack() as stack:
        yield [
            stack.enter_context(closing(start_worker(work.setup.switches, names[i::cores])))
            for i in range(min(cores, len(names)))
        ]


class _TaskQueue:
    """Hands out whole problems while there are any, and then shares the unfinished ones."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self._waiting = deque((task.problem, deque(task.runs)) for task in tasks)
        self._begun: list[tuple[Load, deque[Run]]] = []
        self._lock = threading.Lock()

    def claim(self, tried: set[str]) -> tuple[Load, deque[Run], bool] | None:
        """A problem, its runs, and whether another worker has begun it. Adds it to `tried`."""
        with self._lock:
            helping = not self._waiting
            if helping:
                unfinished = [work for work in self._begun if work[1] and work[0].key not in tried]
                if not unfinished:
                    return None
                problem, runs = max(unfinished, key=lambda work: len(work[1]))
            else:
                problem, runs = self._waiting.popleft()
                self._begun.append((problem, runs))
            tried.add(problem.key)
            return problem, runs, helping


def run_locally(
    setup: Setup, tasks: Sequence[Task], jobs: int, started: Sequence[WorkerProcess]
) -> Generator[RunRecord | None, None, None]:
    """Each record as it finishes, and None now and then. Closing this ends every worker.

    The first workers are those that `precompiling` has `started`.
    """
    waiting, stop = _TaskQueue(tasks), threading.Event()
    arrivals: queue.SimpleQueue[RunRecord | Exception] = queue.SimpleQueue()

    def work(supervisor: Supervisor) -> None:
        tried: set[str] = set()
        try:
            while not stop.is_set() and (claimed := waiting.claim(tried)):
                problem, runs, helping = claimed
                for record in supervisor.perform(problem, runs, stop.is_set, helping=helping):
                    arrivals.put(record)
        except CancelledError:
            pass
        except Exception as error:
            arrivals.put(error)
        finally:
            supervisor.close()

    missing = sum(len(task.runs) for task in tasks)
    count = min(jobs, missing)
    for surplus in started[count:]:
        surplus.close()
    supervisors = [Supervisor(setup, process) for process in [*started, *[None] * count][:count]]
    threads = [threading.Thread(target=work, args=[each], daemon=True) for each in supervisors]
    try:
        for thread in threads:
            thread.start()
        while missing:
            try:
                arrival = arrivals.get(timeout=_TICK_SECONDS)
            except queue.Empty:
                yield None
                continue
            if isinstance(arrival, Exception):
                raise arrival
            missing -= 1
            yield arrival
    finally:
        stop.set()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()
