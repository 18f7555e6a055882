"""Yuan, Lu and Wei: three directions under three searches, stopped by Himmelblau's rule."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from cutest_cg.papers import claims
from cutest_cg.papers.claims import Claim, Judgement, Variant, judge, readings
from cutest_cg.papers.protocol import Experiment, Findings, Paper
from cutest_cg.report.analysis.costs import Costs, measure_all
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.metrics import NT
from cutest_cg.report.analysis.statistics import performance_ratios, win_counts, wins
from cutest_cg.report.document import METHOD, Cell, Column, Entry, Section, Table
from cutest_cg.report.sections.figures import profile_figure
from cutest_cg.report.sections.results_table import results_section
from cutest_cg.report.sections.summary import summary_section
from cutest_cg.results import Results, Row
from cutest_cg.stopping import Stopping

DIRECTIONS = ("yuan-lu-wei", "prp", "prp+")
SEARCHES = {"Goldstein": "goldstein", "strong Wolfe": "strong-wolfe", "weak Wolfe": "weak-wolfe"}
_NEW, *_OTHERS = DIRECTIONS
_PAPERS_OPTIONS = {
    "delta": "0.1",
    "sigma": "0.9",
    "max_trials": "40",
    "accept_last": "true",
    "restart": "breakdown",
}
_FIRST_STEPS = {
    "same-decrease": "for the same decrease as before",
    "same-length": "as long as the last step",
    "double": "twice the last step size",
    "one": "a step size of 1",
}
_OWN_FIRST_STEP = {
    "Goldstein": "same-decrease",
    "strong Wolfe": "same-decrease",
    "weak Wolfe": "same-length",
}
_WELL_ABOVE = 0.001
_GRADIENT_LEVELS = ("1e-6", "1e-3", "1")


def label(direction: str, search: str) -> str:
    return f"{direction}, {search}"


def _methods(search: str, **changes: str) -> dict[str, str]:
    options = {"line_search": SEARCHES[search], **_PAPERS_OPTIONS, **changes}
    text = ",".join(f"{key}={value}" for key, value in options.items() if value)
    return {label(name, search): f"{name}:{text}" for name in DIRECTIONS}


def variants(search: str) -> list[Variant]:
    own = _OWN_FIRST_STEP[search]
    found = [
        Variant("the first trial step", reading, _methods(search, first_step=name))
        for name, reading in _FIRST_STEPS.items()
        if name != own
    ]
    # What the 40th trial is, and what it costs, depends on a search that the paper does not print.
    restarting = _methods(search, restart="none")
    found.append(Variant("what an uphill direction leads to", "a restart along -g", restarting))
    if search == "strong Wolfe":
        same_conditions = {"line_search": "generalized-wolfe", "sigma1": "0.9", "sigma2": "0.9"}
        methods = _methods(search, sigma="", first_step=own, **same_conditions)
        reading = "one that asks for g only where f has fallen enough"
        found.append(Variant("the algorithm of the search", reading, methods))
    return found


def wins_claim(search: str, rows: Sequence[Row]) -> Claim:
    measured, pairs = _nt(_under(search, rows)), product([_NEW], _OTHERS)
    number = 1 + list(SEARCHES).index(search)
    return Claim(
        f"Under the {search} search, {_NEW} has the most wins.",
        f"In Figure {number}, it has the least NT on more problems than prp and than prp+.",
        claims.AHEAD,
        claims.leads(measured, lambda costs: win_counts(costs.starts), pairs, "wins"),
    )


def judgements(rows: Sequence[Row], varied: Sequence[Row]) -> list[Judgement]:
    return [
        judge(partial(wins_claim, search), rows, readings(variants(search), rows, varied))
        for search in SEARCHES
    ]


def _under(search: str, rows: Sequence[Row]) -> list[Row]:
    """One search's rows, named by their direction."""
    direction = {label(name, search): name for name in DIRECTIONS}
    return [replace(row, method=direction[row.method]) for row in rows if row.method in direction]


def _nt(rows: Sequence[Row], *, filtered: bool = False) -> list[Costs]:
    return claims.costs_among(rows, DIRECTIONS, NT, filtered=filtered)


def _findings(results: Results, varied: Results) -> Findings:
    by_search = {search: _under(search, results.rows) for search in SEARCHES}
    figures = []
    for number, (search, rows) in enumerate(by_search.items(), 1):
        opening = f"The {search} search. As the paper's Figure {number}. "
        name = f"profile_nt_{SEARCHES[search]}"
        figures += [profile_figure(costs, name, opening=opening) for costs in _nt(rows)]
    sections = [
        Section("Profiles (the paper's Figures 1-3)", figures),
        Section("Where the runs stopped", [_stops(by_search)]),
    ]
    for search, rows in by_search.items():
        grid = Grid.of(rows, filtered=False)
        summary = summary_section(grid, measure_all(grid)[0], f"summary_{SEARCHES[search]}")
        untimed = Grid.of([replace(row, seconds=None) for row in rows], filtered=False)
        subject, name = f"each run under the {search} search", f"results_{SEARCHES[search]}"
        runs = results_section(untimed, True, subject=subject, name=name)
        sections.append(Section(f"The {search} search", [*summary.blocks, *runs.blocks]))
    notices = [_early_wins_notice(by_search)]
    return Findings(judgements(results.rows, varied.rows), sections, notices=notices)


def early_wins(rows: Sequence[Row], method: str) -> tuple[int, int]:
    """How many of a method's wins end well above another method's f, and how many it has."""
    grid = Grid.of(rows, DIRECTIONS, filtered=False)
    early = []
    for problem, ratios in zip(grid.compared, performance_ratios(grid.costs(NT)), strict=True):
        if ratios[DIRECTIONS.index(method)] == 1:
            solved = [run for run in grid.runs[problem] if run and run.solved]
            reached = {run.method: run.f for run in solved if run.f is not None}
            least = min(reached.values())
            early.append(reached[method] - least > _WELL_ABOVE * (1 + abs(least)))
    return sum(early), len(early)


def _early_wins_notice(by_search: dict[str, list[Row]]) -> str:
    counts = []
    for method in DIRECTIONS:
        early, won = np.sum([early_wins(rows, method) for rows in by_search.values()], axis=0)
        counts.append(f"{early} of {won} for {method}")
    return (
        "A method can win by stopping early, as after an uphill direction. Over the three "
        f"searches, these wins end more than {_WELL_ABOVE} (1 + |f|) above another method's f: "
        f"{', '.join(counts)}."
    )


def _stops(by_search: dict[str, list[Row]]) -> Table:
    """How far from stationary the solved runs are, and whether the wins owe to stopping early."""
    columns = [Column("Search", "name"), METHOD, Column("Solved")]
    columns += [Column(f"> {level}", group="gnorm") for level in _GRADIENT_LEVELS]
    columns += [Column("median", group="gnorm")]
    columns += [Column(title, group="Wins") for title in ("all", "same minimizer", "early")]
    table = []
    for search, rows in by_search.items():
        grid = Grid.of(rows, filtered=False)
        for method in DIRECTIONS:
            norms = [r.gnorm for r in grid.runs_of(method) if r.solved and r.gnorm is not None]
            row: list[Entry] = [search, method, len(norms)]
            row += [sum(g > float(level) for g in norms) for level in _GRADIENT_LEVELS]
            row.append(float(np.median(norms)) if norms else None)
            for filtered in (False, True):
                row += [
                    Cell(f"{wins(c)[method]} of {len(c.problems)}", order=wins(c)[method])
                    for c in _nt(rows, filtered=filtered)
                ] or [None]
            table.append([*row, early_wins(rows, method)[0]])
    caption = (
        "Solved runs by the 2-norm of the gradient at which they stopped. Wins: problems with the "
        "least NT, ties included, among all problems and among those that the same-minimizer "
        f"filter would keep. Early: wins that end more than {_WELL_ABOVE} (1 + |f|) above another "
        "method's f."
    )
    return Table.of(caption, columns, table, key_columns=2, name="stops")


_EXPERIMENT = Experiment(
    "mgh",
    {name: text for search in SEARCHES for name, text in _methods(search).items()},
    Stopping(maxiter=1000, stop="himmelblau"),
)

PAPER = Paper(
    "Yuan, Lu and Wei (2010), repeated",
    [
        "G. Yuan, S. Lu and Z. Wei, A line search algorithm for unconstrained optimization, "
        "Journal of Software Engineering and Applications 3 (2010) 503-509.",
        "Three methods run on the 35 problems of the list mgh, each under three searches with the "
        "constants 0.1 and 0.9. A search takes its 40th trial if none before is acceptable, also "
        "along an uphill direction: as in the paper, no method restarts there. "
        "yuan-lu-wei is the paper's Algorithm 1 (NA). A run ends by Himmelblau's rule, or fails "
        "after 1000 iterations. The cost is NT = Nf + 5 Ng. The paper prints neither counts nor "
        "sizes, so there are no published results to set beside these.",
        "As in the paper, there is no same-minimizer filter. Himmelblau's rule stops at a change "
        "in f of 1e-5, so the filter's 1e-6 would discard problems for where the methods stopped, "
        "not for where they were going. The table of where the runs stopped gives the wins with "
        "the filter too.",
    ],
    [_EXPERIMENT, _EXPERIMENT.varied(v for search in SEARCHES for v in variants(search))],
    _findings,
)
