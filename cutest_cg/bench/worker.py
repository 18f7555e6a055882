"""The program of a worker process: load a problem once, then run one method after another."""

import gc
import os
import pickle
import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import IO, Any

import numpy as np

from cutest_cg.bench import identity
from cutest_cg.bench.identity import problem_key
from cutest_cg.bench.measure import measure
from cutest_cg.bench.messages import Load, LoadedProblem, Run, Setup
from cutest_cg.bench.solvers.parsing import parse_solver
from cutest_cg.bench.starts import ZERO_START_NOTE
from cutest_cg.errors import UserError, describe_exception
from cutest_cg.plugins.transport import load_packed
from cutest_cg.problems.loading import load_problem, resolve
from cutest_cg.problems.problem import Problem
from cutest_cg.processes import Refusal, WorkerProcess, send, take_pipes
from cutest_cg.registry import load_entry_points
from cutest_cg.results import UNAVAILABLE
from cutest_cg.store.schema import ERROR, OUT_OF_MEMORY, Outcome

_LONGEST_MESSAGE = 2000


class _Worker:
    """Raises UserError wherever this process would not compute what was planned."""

    def __init__(self, setup: Setup, answers: IO[bytes]) -> None:
        if identity.versions() != setup.versions:
            raise UserError(f"It has {identity.versions()}, and this command {setup.versions}.")
        if identity.settings_key(setup.settings.stopping) != setup.settings_key:
            raise UserError("It has another copy of cutest_cg.")
        with warnings.catch_warnings(action="ignore"):  # The parent has shown them.
            load_entry_points()
            self._plugin_folders = [load_packed(plugin) for plugin in setup.plugins]
            for registration in setup.registrations:
                registration.register()
            self._solvers = {name: parse_solver(text) for name, text in setup.methods.items()}
        for name, key in setup.keys.items():
            if self._solvers[name].key != key:
                raise UserError(f"It has other code for the method {name}.")
        self._stopping, self._timeout = setup.settings.stopping, setup.settings.timeout
        if setup.stop_rule_key and self._stopping.user_rule().fingerprint != setup.stop_rule_key:
            raise UserError(f"It has other code for the stop rule {self._stopping.stop}.")
        self._enter = partial(send, answers)
        self._compiled: set[str] = set()
        self._problem: Problem | None = None
        self._x0 = np.empty(0)
        self._is_warm = False

    def load(self, request: Load) -> LoadedProblem | Outcome:
        self._problem = None
        for registration in request.registrations:
            registration.register()
        resolved = resolve(request.entry, request.source)
        if not request.registrations and problem_key(resolved, request.start) != request.key:
            raise UserError(resolved.unavailable or f"It has another version of {request.name}.")
        try:
            problem = resolved.load()
            request.start.check(problem.name, problem.n)
            self._x0 = request.start.point(problem.x0)
            self._is_warm = getattr(problem, "compiled", None) is not None
            if self._is_warm:  # This first call may compile, so it must not count as solving.
                problem.fg(self._x0)
        except BaseException as error:
            return Outcome(UNAVAILABLE, message=self._describe(error))
        self._problem = problem
        repeats_note = "" if self._x0.any() else ZERO_START_NOTE
        return LoadedProblem(problem.n, problem.note or resolved.note, repeats_note)

    def run(self, run: Run) -> Outcome:
        assert self._problem is not None
        solver = self._solvers[run.method]
        new_problem, self._is_warm = not self._is_warm, True
        new_method = run.method not in self._compiled
        try:
            if new_method:
                with warnings.catch_warnings(action="ignore"):
                    solver.compile()
                self._compiled.add(run.method)
                gc.freeze()  # A collection that walks all of Numba would land in some run's time.
            return measure(
                self._problem,
                self._x0,
                solver,
                run,
                self._stopping,
                self._enter,
                new_problem=new_problem,
                new_method=new_method,
                timeout=self._timeout,
            )
        except BaseException as error:
            status = OUT_OF_MEMORY if isinstance(error, MemoryError) else ERROR
            return Outcome(status, message=self._describe(error))

    def _describe(self, error: BaseException) -> str:
        """Without the plugins' folders, since the text ends up in reports that people publish."""
        text = describe_exception(error)
        for folder in self._plugin_folders:
            text = text.replace(f"{folder}{os.sep}", "")
        return text[:_LONGEST_MESSAGE]


def start_worker(switches: Mapping[str, str], precompile: Sequence[str] = ()) -> WorkerProcess:
    """Until it gets its `Setup`, it compiles the built-in problems with these names."""
    process = WorkerProcess(serve, switches)
    process.send(precompile)
    return process


def _precompile_until_setup(requests: IO[bytes]) -> Any:
    """A failure passes in silence: it comes again when the problem is asked for."""
    names = pickle.load(requests)
    with ThreadPoolExecutor(1) as reader:
        setup = reader.submit(pickle.load, requests)
        for name in takewhile(lambda _: not setup.done(), names):
            with suppress(Exception), warnings.catch_warnings(action="ignore"):
                load_problem(name, source="builtin")
        return setup.result()


def serve() -> None:
    """Answer the parent's requests until it goes away."""
    requests, answers = take_pipes()
    with suppress(OSError):  # When memory runs out, Linux shall kill this and not the parent.
        Path("/proc/self/oom_score_adj").write_text("1000")
    # Trial steps overflow as a matter of course, and SciPy warns of what the status already says.
    np.seterr(all="ignore")
    warnings.filterwarnings("ignore", module="scipy")
    with suppress(EOFError, BrokenPipeError):
        try:
            worker = _Worker(_precompile_until_setup(requests), answers)
            send(answers, identity.machine())
            while True:
                request = pickle.load(requests)
                is_load = isinstance(request, Load)
                send(answers, worker.load(request) if is_load else worker.run(request))
        except UserError as error:
            send(answers, Refusal(str(error)))
