"""`benchmark`: the `run` command as a function."""

import difflib
import os
import sys
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

from cutest_cg.bench.planning.registered import Sender
from cutest_cg.bench.planning.trial import load_plugins
from cutest_cg.bench.settings import Settings
from cutest_cg.errors import UserError, unknown_name
from cutest_cg.experiment.conduct import conduct
from cutest_cg.experiment.request import TABLE_2_METHODS, Request
from cutest_cg.experiment.result import BenchmarkResult
from cutest_cg.problems.lists import list_names
from cutest_cg.problems.loading import known_names
from cutest_cg.problems.problem import Problem
from cutest_cg.registry import running_plugin

File: TypeAlias = str | os.PathLike[str]

_SYNONYMS = {"with": "with_", "plugins": "plugin", "starts": "start"}


def benchmark(
    problems: File | Problem | Iterable[File | Problem | tuple[str, int]],
    methods: str | Iterable[str] = TABLE_2_METHODS,
    out: File | None = None,
    *,
    plugin: File | Iterable[File] = (),
    with_: str | Mapping[str, object] = "",
    source: str = Settings.source,
    stop: str = Settings.stop,
    gtol: float = Settings.gtol,
    maxiter: int = Settings.maxiter,
    maxfev: int | None = None,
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
    **synonyms: Any,
) -> BenchmarkResult:
    """Run every method on every problem and write the report to `out`, as `cutest-cg run` does.

    `problems` holds texts such as "BEALE" and "TRIDIA:100/200", names of lists and list files.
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
    for keyword in synonyms.keys() - _SYNONYMS.keys():
        raise unknown_name("option of benchmark", keyword, benchmark.__kwdefaults__ or ())
    given = {_SYNONYMS[keyword]: value for keyword, value in synonyms.items()}
    plugins = tuple(Path(_file("plugin", file)) for file in _several(given.get("plugin", plugin)))
    settings = Settings(
        source,
        stop,
        _number("gtol", gtol),
        _count("maxiter", maxiter),
        _number("timeout", timeout),
        _count("repeats", repeats),
        ("all",) * history if isinstance(history, bool) else tuple(map(str, _several(history))),
        None if maxfev is None else _count("maxfev", maxfev),
        _options_text(given.get("with_", with_)),
        _start_texts(given.get("start", start)),
    )
    load_plugins(plugins)
    texts = [_problem_text(problem) for problem in _several(problems)]
    lists = tuple(text for text in texts if _is_list(text))
    request = Request(
        lists,
        tuple(text for text in texts if text not in lists),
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
    result = conduct(request, is_repeatable=not Sender(plugins).has_definitions())
    if not _in_notebook():  # There the result shows itself.
        print(f"\n{result}")
    return result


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


def _problem_text(given: Any) -> str:
    if isinstance(given, Problem):
        given = given.name, given.n
    if isinstance(given, tuple | list) and len(given) == 2:
        return "{}:{}".format(*given)
    if not isinstance(given, str | os.PathLike):
        raise UserError(f"A problem is given by its name, such as 'TRIDIA:100', not {given!r:.80}.")
    return given if isinstance(given, str) else str(Path(given).absolute())


def _is_list(text: str) -> bool:
    """A problem's name wins over a list's. Raises if `text` looks like a list's name misspelt."""
    if text.lower().endswith(".sif") or text.upper() in map(str.upper, known_names()):
        return False
    is_path = Path(text).is_absolute() or Path(text).suffix.lower() in (".txt", ".csv", ".lst")
    if is_path or text.lower() in list_names() or os.path.isfile(os.path.expanduser(text)):  # noqa: PTH111, PTH113 (no raise)
        return True
    if difflib.get_close_matches(text.lower(), list_names(), cutoff=0.8):
        raise unknown_name("list or problem", text, [*list_names(), *known_names()])
    return False


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")
