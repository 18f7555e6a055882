"""From what was asked for to a checked plan, and from a plan to the runs that are missing."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import metadata
from itertools import chain, product
from pathlib import Path

from cutest_cg.bench import identity
from cutest_cg.bench.environment import debugging_switches
from cutest_cg.bench.measuring.starts import Start, parse_starts
from cutest_cg.bench.planning.naming import name_methods
from cutest_cg.bench.planning.registered import Sender
from cutest_cg.bench.planning.shipping import pack_plugin
from cutest_cg.bench.planning.trial import load_plugins
from cutest_cg.bench.protocol import Load, Run, Setup, Task
from cutest_cg.bench.settings import Settings
from cutest_cg.bench.solvers import methods
from cutest_cg.bench.solvers.peers import Peer
from cutest_cg.errors import UserError, unknown_name
from cutest_cg.problems.entry import SOURCES, ProblemEntry, parse_entries
from cutest_cg.problems.loading import resolve_all
from cutest_cg.problems.problem import ResolvedProblem
from cutest_cg.results import UNAVAILABLE
from cutest_cg.solver.compiling import solver_digest
from cutest_cg.store.layout import MAX_RUNS
from cutest_cg.store.schema import (
    FAULTS,
    Plan,
    PlannedMethod,
    PlannedProblem,
    PlannedSettings,
    Record,
    RunKey,
)


@dataclass(frozen=True)
class Work:
    plan: Plan
    setup: Setup
    loads: dict[str, Load]
    """By the problem's key."""
    unavailable: dict[str, str]
    """A problem's key to the reason why it cannot be loaded."""


def problem_key(problem: ResolvedProblem, start: Start) -> str:
    return identity.digest(problem.name, problem.n, problem.source, problem.fingerprint, start)


def plan_work(
    wanted: Sequence[ProblemEntry | str],
    method_texts: Iterable[str],
    settings: Settings,
    plugins: Iterable[Path],
    *,
    skip_unknown: bool = False,
) -> Work:
    """Check everything that can be checked before any work, and compile the methods."""
    plugins = list(plugins)
    load_plugins(plugins)
    packed = tuple(pack_plugin(Path(path)) for path in plugins)
    texts = name_methods(method_texts, settings.shared)
    entries = [e for w in wanted for e in (parse_entries(w) if isinstance(w, str) else [w])]
    starts = [start for text in settings.starts or ["x0"] for start in parse_starts(text)]
    _check_size(len(entries) * len(starts), len(texts), settings.repeats)
    parsed = {name: methods.parse(text) for name, text in texts.items()}
    resolved = resolve_all(entries, settings.source, skip_unknown=skip_unknown)
    _check_availability(resolved)
    # Before anything runs a user's code, which may change the values that the code uses.
    keys = {name: methods.method_key(method) for name, method in parsed.items()}
    sender = Sender(plugins)
    sent_methods = {name: sender.for_method(method) for name, method in parsed.items()}
    by_name = {problem.name: problem for problem in resolved}
    sent_problems = {name: sender.for_problem(problem) for name, problem in by_name.items()}
    problems: dict[str, ResolvedProblem] = {}
    loads: dict[str, Load] = {}
    for (entry, problem), start in product(zip(entries, resolved, strict=True), starts):
        start.check(problem.name, problem.n)
        key, name = problem_key(problem, start), start.name_of(problem.name)
        # A worker must not choose again: it may have CUTEst where this machine has not.
        source = problem.source if problem.source in SOURCES else settings.source
        problems[key] = problem
        loads[key] = Load(entry, source, key, name, problem.n, start, sent_problems[problem.name])
    recorded = _with_history(settings.history, loads.values())
    for method in parsed.values():
        method.compile()
    plan = Plan(
        tuple(
            PlannedProblem(key, loads[key].name, problem.source, key in recorded)
            for key, problem in problems.items()
        ),
        tuple(
            PlannedMethod(keys[name], name, method.canonical, methods.not_compiled(method))
            for name, method in parsed.items()
        ),
        _planned_settings(settings, _versions(resolved, parsed.values())),
    )
    setup = Setup(
        settings,
        packed,
        tuple(dict.fromkeys(chain.from_iterable(sent_methods.values()))),
        texts,
        {name: key for name, key in keys.items() if not sent_methods[name]},
        identity.versions(),
        identity.harness_digest(),
        solver_digest(),
        debugging_switches(),
    )
    reasons = {key: problem.unavailable for key, problem in problems.items() if problem.unavailable}
    return Work(plan, setup, loads, reasons)


def _planned_settings(settings: Settings, versions: str) -> PlannedSettings:
    return PlannedSettings(
        identity.settings_key(settings),
        settings.stop,
        float(settings.gtol),
        int(settings.maxiter),
        float(settings.timeout),
        settings.repeats,
        versions,
        settings.maxfev,
        settings.shared,
    )


def _check_size(problems: int, method_count: int, repeats: int) -> None:
    runs = problems * method_count * (repeats + 1)
    if runs == 0:
        raise UserError("There is nothing to run: give at least one problem and one method.")
    if runs > MAX_RUNS:
        raise UserError(
            f"{problems} problems, {method_count} methods and {repeats + 1} starts make {runs} "
            f"runs. The limit for one command is {MAX_RUNS}."
        )


def _check_availability(problems: Sequence[ResolvedProblem]) -> None:
    if all(problem.unavailable for problem in problems):
        first, *others = problems
        nor = f" No other problem of the {len(problems)} is available either." if others else ""
        raise UserError(
            f"There is nothing to run. {first.name} is unavailable: {first.unavailable}.{nor}"
        )


def _with_history(wanted: Iterable[str], loads: Iterable[Load]) -> set[str]:
    loads = list(loads)
    keys: set[str] = set()
    for entry in (entry for text in wanted for entry in parse_entries(text)):
        matches = {
            load.key
            for load in loads
            if entry.name.casefold() in ("all", load.name.casefold(), load.entry.name.casefold())
            and (entry.n is None or load.n in (entry.n, None))
        }
        if not matches:
            hint = "--history takes a problem of this run."
            raise unknown_name("problem", str(entry), (load.name for load in loads), hint)
        keys |= matches
    return keys


def _versions(problems: Iterable[ResolvedProblem], parsed: Iterable[methods.AnyMethod]) -> str:
    packages = {method.package for method in parsed if isinstance(method, Peer)} - {"scipy"}
    if any(problem.source == "pycutest" and not problem.unavailable for problem in problems):
        packages.add("pycutest")
    extra = (f"{package} {metadata.version(package)}" for package in sorted(packages))
    return ", ".join([identity.versions(), *extra])


def missing_tasks(work: Work, stored: Mapping[RunKey, Record], retry_failed: bool) -> list[Task]:
    """The runs still to do, with large problems first, so that no core ends up alone with one."""
    tasks = []
    for problem in work.plan.problems:
        runs: dict[RunKey, Run] = {}
        for method, key in work.plan.runs_of(problem):
            run = Run(key, method.name, problem.history and key.repeat == 0)
            if not _is_final(stored.get(key), run, retry_failed):
                runs.setdefault(key, run)
        if runs:
            tasks.append(Task(work.loads[problem.key], tuple(runs.values())))
    return sorted(tasks, key=lambda task: -(task.problem.n or math.inf))


def _is_final(record: Record | None, run: Run, retry_failed: bool) -> bool:
    if record is None or record.outcome.status == UNAVAILABLE:
        return False
    outcome = record.outcome
    if outcome.status in FAULTS:
        return not retry_failed
    return not (run.history and outcome.history is None and outcome.iterations is not None)
