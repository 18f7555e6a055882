"""Carry out a request: compute the missing runs, and write the report."""

from collections.abc import Sequence

from cutest_cg.bench.planning.trial import load_plugins
from cutest_cg.bench.runner import run_benchmark, runs_are_stored
from cutest_cg.experiment.request import Request
from cutest_cg.experiment.result import BenchmarkResult
from cutest_cg.problems.custom import registered_problems
from cutest_cg.problems.entry import ProblemEntry, parse_entries
from cutest_cg.problems.lists import read_list
from cutest_cg.report.options import ReportOptions
from cutest_cg.results import Results


def conduct(request: Request, *, is_repeatable: bool = True) -> BenchmarkResult:
    """Every mistake in the request is refused before any work.

    The report states the command that repeats it, if the request `is_repeatable` by a command.
    """
    folder = request.folder
    command = request.command() if is_repeatable else []
    options = ReportOptions.parse(request.filter, request.columns, request.cost, command)
    entries = [entry for name in request.lists for entry in read_list(name)]
    entries += [entry for text in request.problems for entry in parse_entries(text)]
    load_plugins(request.plugins)
    options.shown(_own_figures(entries))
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


def _own_figures(entries: Sequence[ProblemEntry]) -> list[str]:
    found = (registered_problems().get(entry.name.upper()) for entry in entries)
    return [name for problem in found if problem for name in problem.figures]
