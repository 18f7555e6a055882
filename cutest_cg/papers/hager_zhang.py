"""Hager and Zhang's survey: its methods ranked, and what it says of their performance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain, product

import numpy as np

from cutest_cg.papers import claims
from cutest_cg.papers.claims import Claim, Judgement, Variant, heights, judge, readings
from cutest_cg.papers.protocol import Experiment, Findings, Paper
from cutest_cg.papers.sections import unfiltered_note
from cutest_cg.prose import counted
from cutest_cg.report.analysis.costs import Costs, measure, measure_all
from cutest_cg.report.analysis.grid import Floats, Grid
from cutest_cg.report.analysis.metrics import GRADIENT_NORM, NT, TIME
from cutest_cg.report.analysis.statistics import performance_ratios, share_within, wins
from cutest_cg.report.document import (
    METHOD,
    PROBLEM_COLUMNS,
    Cell,
    Column,
    Entry,
    Figure,
    Section,
    Table,
)
from cutest_cg.report.plot import Plot, Series
from cutest_cg.report.sections import figures
from cutest_cg.report.sections.pairs import noise_section
from cutest_cg.report.sections.summary import failure_table
from cutest_cg.results import TOO_LARGE, Results, Row
from cutest_cg.stopping import Stopping
from cutest_cg.store.schema import FAULTS

SURVEYED = (
    *("hs", "fr", "daniel", "prp", "cd", "ls", "dy", "hz", "nazareth", "beale", "fr-reversal"),
    *("prp+", "hs+", "prp-grippo-lucidi", "prp-constant", "sun-zhang"),
    *("touati-ahmed-storey", "hu-storey", "gilbert-nocedal", "dy-hs", "dy-hs+", "dy-cd"),
    *("family1", "family2", "family3", "dl", "dl+", "yt", "yt+", "hz+", "cg_descent"),
    *("perry-shanno", "pcg-broyden", "pcg-buckley", "pcg-lbfgs", "lbfgs", "sd"),
)
# The other four methods of the first claim have this search by default.
_UNDER_STRONG_WOLFE = {f"{m} (strong Wolfe)": f"{m}:line_search=strong-wolfe" for m in ("dy", "cd")}
GY_METHODS = ("prp", "hs", "ls")
GG_METHODS = ("fr", *_UNDER_STRONG_WOLFE)

_CONTESTS = {
    "claim_numerators": (NT, (*GY_METHODS, *GG_METHODS)),
    "claim_hybrid": (NT, ("dy-hs+", "prp+")),
    "claim_cg_descent": (TIME, ("cg_descent", "prp+", "lbfgs")),
}
"""The profile behind each claim, by the name of its figure."""


def _contest(name: str, rows: Sequence[Row]) -> list[Costs]:
    metric, methods = _CONTESTS[name]
    return claims.costs_among(rows, methods, metric, filtered=True)


def numerators_claim(rows: Sequence[Row]) -> Claim:
    return Claim(
        "The methods with g'y in the numerator beat those with |g|^2 (section 5).",
        "In the NT profile of these six, all under one strong Wolfe search, each of prp, hs "
        "and ls has a positive gap over each of fr, dy and cd.",
        claims.AHEAD,
        claims.gaps(_contest("claim_numerators", rows), product(GY_METHODS, GG_METHODS)),
    )


def hybrid_claim(rows: Sequence[Row]) -> Claim:
    return Claim(
        "dy-hs+ beats prp+ (section 6).",
        "In the NT profile of these two, each with its own search, the gap of dy-hs+ is positive.",
        claims.AHEAD,
        claims.gaps(_contest("claim_hybrid", rows), [("dy-hs+", "prp+")]),
        remark="The survey only cites this result, from Dai and Ni's experiment (2003), "
        "which is not the one run here.",
    )


def cg_descent_claim(rows: Sequence[Row]) -> Claim:
    return Claim(
        "cg_descent beats prp+ and lbfgs in CPU time (sections 1 and 7).",
        "In the time profile of these three, the gap of cg_descent over each is positive.",
        claims.AHEAD,
        claims.gaps(_contest("claim_cg_descent", rows), product(["cg_descent"], ["prp+", "lbfgs"])),
        timed=True,
        remark="The survey cites timings of other codes. These are our implementations.",
    )


def _under(search: str, reading: str, labels: Sequence[str]) -> Variant:
    methods = {label: f"{label.split()[0]}:line_search={search}" for label in labels}
    return Variant("the line search", reading, methods)


VARIANTS: dict[Callable[[Sequence[Row]], Claim], list[Variant]] = {
    numerators_claim: [
        Variant(
            "the line search",
            "for each method, that of its convergence theorem",
            {label: label.split()[0] for label in _UNDER_STRONG_WOLFE},
        ),
        _under("approximate-wolfe", "approximate Wolfe for all", (*GY_METHODS, *GG_METHODS)),
    ],
    hybrid_claim: [
        _under("weak-wolfe", "weak Wolfe for both", ["prp+"]),
        _under("strong-wolfe", "strong Wolfe for both", ["dy-hs+", "prp+"]),
        _under("approximate-wolfe", "approximate Wolfe for both", ["dy-hs+", "prp+"]),
    ],
    cg_descent_claim: [
        _under("approximate-wolfe", "approximate Wolfe for all", ["prp+", "lbfgs"]),
        Variant("the memory of lbfgs", "10 pairs in place of 5", {"lbfgs": "lbfgs:memory=10"}),
    ],
}


def judgements(rows: Sequence[Row], varied: Sequence[Row]) -> list[Judgement]:
    return [judge(claim, rows, readings(own, rows, varied)) for claim, own in VARIANTS.items()]


APPROXIMATE, WOLFE = "approximate Wolfe", "Wolfe"
# The fourth claim: how small a gradient each search reaches.
_DIGITS = 14
_GTOL = float(f"1e-{_DIGITS}")
_FACTOR = 10
_OTHER_SEARCH = Variant(
    "the algorithm of the Wolfe search",
    "Moré and Thuente's",
    {WOLFE: "cg_descent:line_search=strong-wolfe"},
)

_ACCURACY = Experiment(
    "unconstrained",
    {APPROXIMATE: "cg_descent", WOLFE: "cg_descent:switch=0"}
    | {text: text for text in _OTHER_SEARCH.methods.values()},
    Stopping(gtol=_GTOL),
    subfolder="accuracy",
    repeats=1,
)


def accuracy_claim(rows: Sequence[Row]) -> Claim:
    def ahead(costs: Costs) -> Floats:
        norms = costs.starts
        counts: Floats = (np.isfinite(norms) & (_FACTOR * norms <= norms[:, :, ::-1])).sum(axis=1)
        return counts

    return Claim(
        "The approximate Wolfe search reaches a higher accuracy than the Wolfe search (section 2).",
        f"cg_descent runs with each to a tolerance of {_GTOL:g}. Approximate Wolfe ends "
        f"with a max|g| at least {_FACTOR} times smaller on more problems than Wolfe does.",
        claims.AHEAD,
        claims.leads(_norms_reached(rows), ahead, [(APPROXIMATE, WOLFE)], "problems ahead"),
    )


def _accuracy_section(results: Results) -> Section:
    text = (
        f"These are separate runs, with the stop rule {results.provenance.get('Stop rule')}. "
        f"Their rows are in {_ACCURACY.subfolder}.csv, and enter no other table or profile. "
        "Approximate Wolfe is cg_descent. Wolfe is "
        f"{_ACCURACY.methods[WOLFE]}, the same code held to the Wolfe conditions. Each run counts "
        "with max|g| at the point that it returns, however it ends."
    )
    norms = _norms_reached(results.rows)
    return Section("Accuracy", [text, *map(_accuracy_table, norms), *map(_accuracy_figure, norms)])


def _norms_reached(rows: Sequence[Row]) -> list[Costs]:
    """Below the tolerance, all norms count as equal."""
    reached = [
        replace(row, solved=True, gnorm=max(row.gnorm, _GTOL))
        if row.status not in FAULTS and row.gnorm is not None and math.isfinite(row.gnorm)
        else replace(row, solved=False)
        for row in rows
    ]
    return claims.costs_among(reached, (APPROXIMATE, WOLFE), GRADIENT_NORM, filtered=False)


def _accuracy_table(costs: Costs) -> Table:
    levels = [f"1e-{digits}" for digits in range(2, _DIGITS + 1, 2)]
    columns = [Column("Search", "name"), *(Column(level, group="max|g| ≤") for level in levels)]
    rows: list[Sequence[Entry]] = [
        (method, *(int((norms <= float(level)).sum()) for level in levels))
        for method, norms in zip(costs.methods, costs.values.T, strict=True)
    ]
    return Table.of(f"Problems, of {len(costs.problems)}, by the accuracy reached.", columns, rows)


def _accuracy_figure(costs: Costs) -> Figure:
    digits = np.arange(4 * _DIGITS + 1) / 4
    levels = (10.0**-digits).clip(min=_GTOL)
    shares = {m: share_within(costs.values[:, i], levels) for i, m in enumerate(costs.methods)}
    lines = [Series(m, style, digits, y) for style, (m, y) in enumerate(shares.items())]
    accuracy = figures.integer_axis("accuracy, \N{MINUS SIGN}log₁₀ max|g|", 0, _DIGITS)
    plot = Plot(accuracy, figures.share_axis("share of problems"), lines)
    caption = f"The share of {counted(len(costs.problems), 'problem')} that reach each accuracy."
    points = figures.coordinates(("digits", "share"), {m: (digits, y) for m, y in shares.items()})
    return figures.drawn_figure("claim_accuracy", caption, plot, {"claim_accuracy.csv": points})


def _ranks(grid: Grid) -> dict[str, int]:
    """By problems solved, and then by the height of the NT profile. Equals share a rank."""
    costs, _ = measure(grid, NT)
    if costs is None:
        return {}
    scores = list(zip(np.isfinite(costs.values).sum(axis=0), heights(costs)[0], strict=True))
    places = [1 + sum(bool(other > own) for other in scores) for own in scores]
    return dict(zip(costs.methods, places, strict=True))


def ranked(grid: Grid) -> list[str]:
    place = _ranks(grid)
    return sorted(grid.methods, key=lambda method: place.get(method, 0))


def ranking_table(grid: Grid) -> Table:
    measured, _ = measure_all(grid, (NT, TIME))
    within_limits = {
        problem: runs
        for problem, runs in grid.runs.items()
        if not any(run and run.status == TOO_LARGE for run in runs)
    }
    filtered, small = replace(grid, filtered=True), replace(grid, runs=within_limits)
    place, *other_places = map(_ranks, (grid, filtered, small))
    scores = [score for costs in measured for score in _scores(costs)]
    rows = [
        (place[m], m, grid.solved_by(m), *own, *(other.get(m) for other in other_places))
        for m, *own in (zip(grid.methods, *scores, strict=True) if scores else ())
    ]
    titles = ("height", "wins", "ratio")
    columns = [Column(title, group=costs.metric.heading) for costs in measured for title in titles]
    columns += [Column("filtered", group="Rank"), Column("small", group="Rank")]
    caption = (
        f"The methods, by how many of the {len(grid.runs)} problems they solve, and then by the "
        "height of the NT profile. Wins: problems with the least cost, ties included. Ratio: the "
        "geometric mean of the cost over the least cost, on the problems that the method solves. "
        f"Rank filtered: on the {len(filtered.compared)} problems that the same-minimizer filter "
        f"keeps. Rank small: on the {len(small.compared)} within every method's size limit."
    )
    return Table.of(caption, ["Rank", METHOD, "Solved", *columns], rows, key_columns=2)


def _scores(costs: Costs) -> list[list[Entry]]:
    """Each method's height, wins, and geometric mean of its finite performance ratios."""
    logs = [np.log(ratios[np.isfinite(ratios)]) for ratios in performance_ratios(costs.values).T]
    means = (math.exp(own.mean()) if own.size else None for own in logs)
    return [
        [Cell(f"{height:.3f}", order=height) for height in heights(costs)[0]],
        list(wins(costs).values()),
        [mean and Cell(f"{mean:.2f}", order=mean) for mean in means],
    ]


def _cost_table(grid: Grid) -> Table:
    """One value for each run, so that many methods fit a page."""
    rows = []
    for problem, runs in grid.runs.items():
        costs = [NT.of(run) if run and run.solved else None for run in runs]
        least = min((cost for cost in costs if cost is not None), default=None)
        entries = (
            Cell("F", order=math.inf) if c is None else Cell.of(c, c == least) for c in costs
        )
        rows.append((*problem, *entries))
    caption = f"{NT.label} of each run. Bold: the least. F: failed. results.csv has all counts."
    return Table.of(caption, [*PROBLEM_COLUMNS, *grid.methods], rows, key_columns=2)


def _findings(results: Results, repeated: Results, varied: Results, near_zero: Results) -> Findings:
    order = ranked(Grid.of(results.rows, SURVEYED, filtered=False))
    grid = Grid.of(results.rows, order, filtered=False)
    measured = claims.costs_among(results.rows, order, NT, filtered=False)
    contests = [
        figures.profile_figure(costs, name, opening=f"For claim {number}. ")
        for number, name in enumerate(_CONTESTS, 1)
        for costs in _contest(name, repeated.rows)
    ]
    searches = readings([_OTHER_SEARCH], near_zero.rows, near_zero.rows)
    return Findings(
        [*judgements(repeated.rows, varied.rows), judge(accuracy_claim, near_zero.rows, searches)],
        [
            Section("Ranking", [ranking_table(grid), unfiltered_note(grid)]),
            Section("The profiles behind the claims", contests),
            _accuracy_section(near_zero),
            Section("All methods, by rank", map(figures.profile_figure, measured)),
            noise_section(measured),
            Section("Results", [failure_table(grid), _cost_table(grid)]),
        ],
    )


_ALL = Experiment("unconstrained", {m: m for m in SURVEYED} | _UNDER_STRONG_WOLFE, repeats=0)


_CLAIMS = Experiment(
    "unconstrained",
    {m: _ALL.methods[m] for _, methods in _CONTESTS.values() for m in methods},
    subfolder="claims",
    repeats=2,
)


PAPER = Paper(
    "Hager and Zhang's survey (2006), tested",
    [
        "W. W. Hager and H. Zhang, A survey of nonlinear conjugate gradient methods, Pacific "
        "Journal of Optimization 2 (2006) 35-58. The survey has no experiment of its own, and so "
        "no results to set beside these.",
        f"Its methods and their baselines, {len(SURVEYED)} in all, run on the 159 problems of the "
        "list unconstrained, until max|g| ≤ 1e-6 or for 10000 iterations. Each has the search "
        "under which the survey states its convergence, so a rank is that of direction and search "
        "together. dy and cd also run under the strong Wolfe search, for the first claim only. "
        "The methods of the first three claims run once more, with the perturbed starts; those "
        "rows are in claims.csv.",
        "Among so many methods, one that ends elsewhere would discard a problem for all. So the "
        "ranking has no same-minimizer filter, and needs no problem that all solve. A claim's "
        "profile has the filter, among its own methods. A problem beyond the size limit of "
        "pcg-broyden counts as its failure. The ranking also gives each method's place with the "
        "filter, and without the problems beyond that limit.",
    ],
    [_ALL, _CLAIMS, _CLAIMS.varied(chain(*VARIANTS.values()), repeats=0), _ACCURACY],
    _findings,
)
