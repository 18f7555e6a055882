"""A whole experiment, from the request to the report: `benchmark`, and the work of `run`."""

import difflib
import inspect
import os
import re
import sys
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

from cutest_cg.bench.runner import run_benchmark, runs_are_stored
from cutest_cg.bench.settings import TABLE_2_METHODS, Request, Settings
from cutest_cg.bench.summary import BenchmarkResult
from cutest_cg.errors import UserError, unknown_name
from cutest_cg.plugins.transport import all_come_with
from cutest_cg.plugins.trial import load_plugins
from cutest_cg.problems.entry import parse_entries
from cutest_cg.problems.files import SUFFIX
from cutest_cg.problems.lists import CLASSIFIED, is_list_name, list_names, read_list
from cutest_cg.problems.loading import known_names
from cutest_cg.problems.problem import Problem
from cutest_cg.registry import registered, running_plugin
from cutest_cg.report.options import ReportOptions
from cutest_cg.results import FurtherColumns, Results
from cutest_cg.stopping import STOPPING_OPTIONS, Stopping, stopping_keywords

File: TypeAlias = str | os.PathLike[str]

_SYNONYMS = {"with": "with_", "plugins": "plugin", "starts": "start"}


@stopping_keywords(before="timeout")
def benchmark(
    problems: File | Problem | Iterable[File | Problem | tuple[str, int]],
    methods: str | Iterable[str] = TABLE_2_METHODS,
    out: File | None = None,
    *,
    plugin: File | Iterable[File] = (),
    with_: str | Mapping[str, object] = "",
    source: str = Settings.source,
    timeout: float = Settings.timeout,
    start: str | float | Iterable[str | float | Iterable[float]] = (),
    repeats: int = Settings.repeats,
    history: bool | str | Iterable[str] = (),
    filter: str | float | None = None,
    columns: str | Iterable[str] | None = None,
    cost: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    fresh: bool = False,
    skip_unknown: bool = False,
    **keywords: Any,
) -> BenchmarkResult:
    """Run every method on every problem and write the report to `out`, as `cutest-cg run` does.

    `problems` holds texts such as "BEALE" and "TRIDIA:100/200", lists, list files and SIF files.
    `methods` holds texts such as "dprp:t=0.5,label=DPRP". One text needs no list around it. Rules,
    searches, solvers and problems that this notebook or script has registered can take part. The
    keywords are the options of `run`, with `with_` for `--with`.

    Runs that `out` already holds are not computed again, unless their code or a value that it uses
    has changed. The result has `rows`, the rows of results.csv.
    """
    if running_plugin() is not None:
        raise UserError(
            "A plugin cannot call benchmark, since every worker runs it. "
            'Put the call under `if __name__ == "__main__":`.'
        )
    for keyword in keywords.keys() - _SYNONYMS.keys() - STOPPING_OPTIONS.keys():
        raise unknown_name("option of benchmark", keyword, inspect.signature(benchmark).parameters)
    given = {_SYNONYMS.get(keyword, keyword): value for keyword, value in keywords.items()}
    plugins = tuple(Path(_file("plugin", file)) for file in _several(given.get("plugin", plugin)))
    settings = Settings(
        source,
        Stopping(**{name: given[name] for name in STOPPING_OPTIONS if name in given}),
        _number("timeout", timeout),
        _count("repeats", repeats),
        ("all",) * history if isinstance(history, bool) else tuple(map(str, _several(history))),
        _options_text(given.get("with_", with_)),
        _start_texts(given.get("start", start)),
    )
    files = load_plugins(plugins)
    request = Request(
        *_lists_and_problems(problems),
        tuple(_several(methods)),
        plugins,
        settings,
        None if out is None else Path(_file("out", out)),
        None if jobs is None else _count("jobs", jobs),
        scheduler,
        retry_failed,
        fresh,
        skip_unknown,
        filter,
        None if columns is None else tuple(_several(columns)),
        cost,
    )
    result = run_experiment(request, is_repeatable=all_come_with(files))
    if not _in_notebook():  # There the result shows itself.
        print(f"\n{result}")
    return result


def run_experiment(request: Request, *, is_repeatable: bool = True) -> BenchmarkResult:
    """Compute the missing runs, and write the report. Every mistake is refused before any work.

    The report states the command that repeats it, if the request `is_repeatable` by a command.
    """
    folder = request.folder
    command = request.command() if is_repeatable else []
    options = ReportOptions.parse(request.filter, request.columns, request.cost, command)
    entries = [entry for name in request.lists for entry in read_list(name)]
    entries += [entry for text in request.problems for entry in parse_entries(text)]
    load_plugins(request.plugins)
    own = filter(None, (registered("problem").get(entry.name.upper()) for entry in entries))
    # A user's method may give counters that nothing names until it has run.
    counters = options.columns if _has_users_method(request) else ()
    options.shown(FurtherColumns.of((name for p in own for name in p.figures), counters))
    notices: list[str] = []

    def report(results: Results) -> None:
        from cutest_cg.report.write import write_report  # Loads Matplotlib.

        with runs_are_stored(folder):
            notices.extend(write_report(results, folder, options=options))

    results = run_benchmark(
        entries,
        request.methods,
        request.settings,
        folder,
        plugins=request.plugins,
        jobs=request.jobs,
        scheduler=request.scheduler,
        retry_failed=request.retry_failed,
        fresh=request.fresh,
        skip_unknown=request.skip_unknown,
        finish=report,
    )
    return BenchmarkResult(results, options, folder, notices)


def _has_users_method(request: Request) -> bool:
    words = re.split(r"[:,=/\s]+", " ".join([*request.methods, request.settings.shared]).lower())
    kinds = "direction", "line_search", "restart", "solver"
    return any(name.lower() in words for kind in kinds for name in registered(kind))


def _several(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _number(name: str, given: object) -> float:
    if isinstance(given, bool) or not isinstance(given, Real):
        raise UserError(f"{name} must be a number, not {given!r:.80}.")
    return float(given)


def _count(name: str, given: object) -> int:
    if not (number := _number(name, given)).is_integer():
        raise UserError(f"{name} must be a whole number, not {given!r}.")
    return int(number)


def _file(name: str, given: Any) -> str:
    if not isinstance(given, str | os.PathLike):
        raise UserError(f"{name} must be a path, not {given!r:.80}.")
    return os.fsdecode(given)


def _options_text(given: Any) -> str:
    if isinstance(given, Mapping):
        given = [f"{key}={value}" for key, value in given.items()]
    return ",".join(map(str, _several(given)))


def _start_texts(given: Any) -> tuple[str, ...]:
    """An array is one start, and a list holds several."""
    starts = [given] if getattr(given, "ndim", None) == 1 else _several(given)
    return tuple(",".join(map(str, _several(start))) for start in starts)


def _lists_and_problems(given: Any) -> tuple[tuple[str, ...], tuple[str, ...]]:
    texts = [_problem_text(problem) for problem in _several(given)]
    lists = tuple(filter(_is_list, texts))
    return lists, tuple(text for text in texts if text not in lists)


def _problem_text(given: Any) -> str:
    if isinstance(given, Problem):
        name, colon, parameters = given.name.partition(":")
        given = f"{given.file or name}{colon}{parameters}", given.n
    if isinstance(given, tuple | list) and len(given) == 2:
        return "{}:{}".format(*given)
    if not isinstance(given, str | os.PathLike):
        raise UserError(f"A problem is given by its name, such as 'TRIDIA:100', not {given!r:.80}.")
    return given if isinstance(given, str) else str(Path(given).absolute())


def _is_list(text: str) -> bool:
    """A problem's name wins over a list's. Raises if `text` looks like a list's name misspelt."""
    if SUFFIX.search(text) or text.upper() in map(str.upper, known_names()):
        return False
    is_path = Path(text).is_absolute() or Path(text).suffix.lower() in (".txt", ".csv", ".lst")
    if is_path or is_list_name(text) or os.path.isfile(os.path.expanduser(text)):  # noqa: PTH111, PTH113 (no raise)
        return True
    if difflib.get_close_matches(text.lower(), lists := [*list_names(), CLASSIFIED], cutoff=0.8):
        raise unknown_name("list or problem", text, [*lists, *known_names()])
    return False


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")
