from cutest_cg.bench.settings import Request, Settings
from cutest_cg.bench.summary import BenchmarkResult
from cutest_cg.report.options import ReportOptions
from cutest_cg.results import Results, Row
from cutest_cg.stopping import Stopping


def summary(costs, **options):
    """`costs` maps a problem to each method's nf and f, or to None for a failure."""
    rows = tuple(
        Row(problem, 2, method, "builtin", "converged", True, 1, run[0], 0, 1.0, run[1])
        if run
        else Row(problem, 2, method, "builtin", "maxiter", False)
        for problem, runs in costs.items()
        for method, run in zip(("A", "<b>"), runs, strict=True)
    )
    return BenchmarkResult(Results(rows), ReportOptions.parse(**options), "out", [])


COSTS = {"P": [(2, 0), (4, 0)], "Q": [(8, 0), (100, 0)], "R": [None, (1, 0)], "S": [(9, 0), (1, 5)]}


def test_the_summary_says_who_won():
    lines = str(summary(COSTS)).splitlines()
    assert lines[:4] == [
        "A    solved 3 of 4  wins 2  mean NT  4  (1 maxiter)",
        "<b>  solved 4 of 4  wins 1  mean NT 20",
        "",
        "Most solved: <b>. Most wins: A. Least mean cost: A.",
    ]
    assert "leave out 1 problem" in lines[5]


def test_the_summary_follows_the_filter_and_the_cost():
    assert "Most wins: a tie." in str(summary(COSTS, filter="off"))
    assert "wins 2  mean Iter 1" in str(summary(COSTS, cost="iterations"))


def test_nobody_wins_where_nothing_is_solved():
    assert "Most solved: none. Most wins: none." in str(summary({"P": [None, None]}))


def test_names_stay_text_in_a_notebook():
    assert "<b>" not in summary(COSTS)._repr_html_()


def test_the_stated_command_has_all_that_changes_a_row():
    settings = Settings(
        stopping=Stopping(gtol=1e-3, maxfev=9), shared="restart=none", starts=("x0", "-1,1")
    )
    words = Request(("mgh",), ("BEALE",), ("dy",), settings=settings).command()
    assert " ".join(map(str, words[:-1])) == (
        "cutest-cg run --list mgh --problem BEALE --method dy --gtol 0.001 --maxfev 9 "
        "--with restart=none --start x0 --start -1,1 --out"
    )
