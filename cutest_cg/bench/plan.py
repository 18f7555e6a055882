"""From what was asked for to a checked plan, and from a plan to the runs that are missing."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib import metadata
from itertools import chain, product
from pathlib import Path

from cutest_cg.bench import identity
from cutest_cg.bench.messages import Load, Run, Setup, Task
from cutest_cg.bench.settings import Settings
from cutest_cg.bench.solvers.interface import Solver
from cutest_cg.bench.solvers.parsing import name_methods, parse_solver
from cutest_cg.bench.starts import Start, parse_starts
from cutest_cg.digests import digest
from cutest_cg.errors import UserError, unknown_name
from cutest_cg.plugins.transport import pack_plugin, pickle_registrations
from cutest_cg.plugins.trial import load_plugins
from cutest_cg.problems.entry import SOURCES, ProblemEntry, parse_entries
from cutest_cg.problems.loading import resolve_all
from cutest_cg.problems.problem import ResolvedProblem
from cutest_cg.processes import debugging_switches
from cutest_cg.results import UNAVAILABLE
from cutest_cg.store.layout import MAX_RUNS
from cutest_cg.store.schema import (
    FAULTS,
    Plan,
    PlannedMethod,
    PlannedProblem,
    PlannedSettings,
    RunKey,
    RunRecord,
)


@dataclass(frozen=True)
class Work:
    plan: Plan
    setup: Setup
    solvers: dict[str, Solver]
    """By the method's name."""
    loads: dict[str, Load]
    """By the problem's key."""
    unavailable: dict[str, str]
    """A problem's key to the reason why it cannot be loaded."""


def plan_work(
    wanted: Sequence[ProblemEntry | str],
    method_texts: Iterable[str],
    settings: Settings,
    plugins: Iterable[Path],
    *,
    skip_unknown: bool = False,
) -> Work:
    """Check everything that can be checked without compiling, and give each run its key."""
    files = load_plugins(plugins)
    texts = name_methods(method_texts, settings.shared)
    entries = [e for w in wanted for e in (parse_entries(w) if isinstance(w, str) else [w])]
    starts = [start for text in settings.starts or ["x0"] for start in parse_starts(text)]
    _check_size(len(entries) * len(starts), len(texts), settings.repeats)
    solvers = {name: parse_solver(text) for name, text in texts.items()}
    settings.stopping.user_rule()
    for solver in solvers.values():
        solver.check_stopping(settings.stopping)
    history = bool(settings.history)
    notices = (n for s in solvers.values() for n in s.notices(settings.stopping, history=history))
    for notice in dict.fromkeys(notices):
        warnings.warn(notice, stacklevel=2)
    resolved = resolve_all(entries, settings.source, skip_unknown=skip_unknown)
    _check_availability(resolved)
    setup = _setup(settings, files, texts, solvers)
    problems = _problems(zip(entries, resolved, strict=True), starts, settings.source, files)
    loads = {load.key: load for load, _ in problems}
    reasons = {load.key: problem.unavailable for load, problem in problems if problem.unavailable}
    return Work(_plan(setup, problems, solvers), setup, solvers, loads, reasons)


def compile_methods(work: Work) -> Work:
    """The same work, with a plan that says which methods run through Python.

    This may run a user's code, and so change the values that it uses. Keys are taken before that.
    """
    methods = [replace(m, not_compiled=work.solvers[m.name].compile()) for m in work.plan.methods]
    return replace(work, plan=replace(work.plan, methods=tuple(methods)))


def _setup(
    settings: Settings, plugins: list[Path], texts: dict[str, str], solvers: dict[str, Solver]
) -> Setup:
    sent = {name: pickle_registrations(s.registrations(), plugins) for name, s in solvers.items()}
    rule = settings.stopping.user_rule()
    sent_rule = pickle_registrations([("stop_rule", rule.name)], plugins) if rule else ()
    return Setup(
        settings,
        tuple(map(pack_plugin, plugins)),
        tuple(dict.fromkeys(chain(*sent.values(), sent_rule))),
        texts,
        {name: solver.key for name, solver in solvers.items() if not sent[name]},
        identity.versions(),
        identity.settings_key(settings.stopping),
        debugging_switches(),
        rule.fingerprint if rule and not sent_rule else "",
    )


def _problems(
    found: Iterable[tuple[ProblemEntry, ResolvedProblem]],
    starts: Sequence[Start],
    source: str,
    plugins: list[Path],
) -> list[tuple[Load, ResolvedProblem]]:
    """Each distinct problem from each start, with the message that makes a worker load it."""
    pickled = cache(lambda name: pickle_registrations([("problem", name.upper())], plugins))
    by_key = {}
    for (entry, problem), start in product(found, starts):
        start.check(problem.name, problem.n)
        key, name = identity.problem_key(problem, start), start.name_of(problem.name)
        # A worker must not choose again: it may have CUTEst where this machine has not.
        chosen = problem.source if problem.source in SOURCES else source
        load = Load(entry, chosen, key, name, problem.n, start, pickled(problem.name))
        by_key[key] = load, problem
    return list(by_key.values())


def _plan(
    setup: Setup, problems: list[tuple[Load, ResolvedProblem]], solvers: dict[str, Solver]
) -> Plan:
    settings, rule = setup.settings, setup.settings.stopping.user_rule()
    recorded = _with_history(settings.history, [load for load, _ in problems])
    return Plan(
        tuple(
            PlannedProblem(load.key, load.name, problem.source, load.key in recorded)
            for load, problem in problems
        ),
        tuple(PlannedMethod(s.key, name, s.canonical) for name, s in solvers.items()),
        PlannedSettings(
            digest(setup.settings_key, rule.fingerprint) if rule else setup.settings_key,
            settings.stopping,
            float(settings.timeout),
            settings.repeats,
            _versions([problem for _, problem in problems], solvers.values()),
            settings.shared,
        ),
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


def _with_history(wanted: Iterable[str], loads: Sequence[Load]) -> set[str]:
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


def _versions(problems: Iterable[ResolvedProblem], solvers: Iterable[Solver]) -> str:
    packages = {solver.package for solver in solvers} - {"", "scipy"}
    if any(problem.source == "pycutest" and not problem.unavailable for problem in problems):
        packages.add("pycutest")
    extra = (f"{package} {metadata.version(package)}" for package in sorted(packages))
    return ", ".join([identity.versions(), *extra])


def missing_tasks(work: Work, stored: Mapping[RunKey, RunRecord], retry_failed: bool) -> list[Task]:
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


def _is_final(record: RunRecord | None, run: Run, retry_failed: bool) -> bool:
    if record is None or record.outcome.status == UNAVAILABLE:
        return False
    outcome = record.outcome
    if outcome.status in FAULTS:
        return not retry_failed
    return not (run.history and outcome.history is None and outcome.iterations is not None)
