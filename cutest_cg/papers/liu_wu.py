"""Liu and Wu: four directions under one generalized Wolfe search, on Andrei's problems."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from statistics import geometric_mean

import numpy as np

from cutest_cg.importers import references
from cutest_cg.papers import claims
from cutest_cg.papers.claims import CLOSE, Claim, Reading, Variant, judge, readings, substituted
from cutest_cg.papers.protocol import Experiment, Findings, Paper
from cutest_cg.papers.sections import beside_published, unfiltered_note
from cutest_cg.prose import counted
from cutest_cg.report.analysis.costs import Costs, measure_all
from cutest_cg.report.analysis.grid import Floats, Grid
from cutest_cg.report.analysis.metrics import ITERATIONS, TIME
from cutest_cg.report.document import ABSENT, Column, Entry, Section, Table
from cutest_cg.report.sections.comparison import agreement_tables, pair_runs
from cutest_cg.report.sections.figures import profile_figure
from cutest_cg.report.sections.pairs import noise_section
from cutest_cg.report.sections.summary import summary_section
from cutest_cg.results import Results, Row
from cutest_cg.solver.status import Status
from cutest_cg.stopping import Stopping

METHODS = ("liu-wu", "mprp", "prp", "hz+")
_NEW, *_OTHERS = METHODS
_OTHER_BY_FIGURE = {1: "prp", 2: "mprp", 3: "hz+"}
_COMPONENTS = "line_search=generalized-wolfe,sigma1=0.1,sigma2=0.01,restart=none"
_HIEBERT, _HIEBERT_500 = "AND_HIEBERT", "AND_HIEBERT_500"
_UNSTUCK = "without the problems on which a search finds no step"
_STUCK = Status.LINE_SEARCH_FAILED.label
_PROBLEMS_IN_TABLE1 = 10
_SHIFTED = replace(TIME, heading="shifted time", label="shifted CPU time")


def _with(choice: str, reading: str, option: str) -> Variant:
    return Variant(choice, reading, {m: f"{m}:{_COMPONENTS},{option}" for m in METHODS})


VARIANTS = (
    _with("how the search treats the rounding of f", "a slack of 1e-12 |f|", "slack=1e-12"),
    _with("the first trial step", "for the same decrease as before", "first_step=same-decrease"),
    _with("the first trial step", "a step size of 1", "first_step=one"),
    _with("delta", "0.01", "delta=0.01"),
)
_SYMMETRY = (
    "Most of these problems are many copies of a small one, all from the same start. A perturbed "
    "start ends that symmetry, which can change a run more than rounding would. A test that passes "
    "from x0 alone is borne out on the paper's exact starts, but not near them."
)
_SMALLER_CONSTANT = Variant("the constant of Extended Hiebert", "500")


def shifted_times(rows: Sequence[Row], other: str) -> list[Costs]:
    """t(p, s) + (m_1 + m_2) / 2 for two methods, with m_s the mean time of s on what it solves."""

    def shifted(times: Floats) -> Floats:
        means = [own[np.isfinite(own)].mean() for own in times.T if np.isfinite(own).any()]
        return times + float(np.mean(means or 0))

    return [
        replace(c, metric=_SHIFTED, values=shifted(c.values), repeats=(*map(shifted, c.repeats),))
        for c in claims.costs_among(rows, (_NEW, other), TIME, filtered=False)
    ]


def _time_gap(rows: Sequence[Row], other: str) -> claims.Differences:
    """From each start, without the problems on which the search of either method gives up.

    Those failures are our search's. A few more on one side would outweigh any difference in time.
    """
    by_start: dict[int, list[Row]] = defaultdict(list)
    for row in rows:
        if row.method in (_NEW, other):
            by_start[row.repeat].append(replace(row, repeat=0))
    gaps: dict[str, list[float]] = defaultdict(list)
    for _, own in sorted(by_start.items()):
        stuck = {(r.problem, r.n) for r in own if r.status == _STUCK}
        if kept := [row for row in own if (row.problem, row.n) not in stuck]:
            for name, (gap,) in claims.gaps(shifted_times(kept, other), [(_NEW, other)]).items():
                gaps[name].append(gap)
    return {name: np.array(values) for name, values in gaps.items()}


def prp_claim(rows: Sequence[Row]) -> Claim:
    printed, here = (_iteration_cost_of_prp(own) for own in (references.liu_wu().rows, rows))
    return Claim(
        f"In CPU time, {_NEW} is much better than prp.",
        f"In Figure 1, {_UNSTUCK}, its gap over prp exceeds {CLOSE}.",
        claims.FAR_AHEAD,
        _time_gap(rows, "prp"),
        timed=True,
        remark=f"In the paper's tables an iteration of PRP takes {printed} times as long as one "
        f"of the new method (a geometric mean), and here {here} times. PRP's formula is the "
        "shorter, so the paper's gap may come from its code.",
    )


def _iteration_cost_of_prp(rows: Sequence[Row]) -> str:
    costs = {
        (r.problem, r.n, r.method): r.seconds / r.iterations
        for r in rows
        if r.solved and r.seconds and r.iterations and not r.repeat
    }
    ratios = [
        cost / costs[problem, n, _NEW]
        for (problem, n, method), cost in costs.items()
        if method == "prp" and (problem, n, _NEW) in costs
    ]
    return f"{geometric_mean(ratios):.1f}" if ratios else ABSENT


def comparable_claim(number: int, printed: str, rows: Sequence[Row]) -> Claim:
    other = _OTHER_BY_FIGURE[number]
    return Claim(
        f"In CPU time, {_NEW} is comparable with {other} ({printed}).",
        f"In Figure {number}, {_UNSTUCK}, its gap over {other} is at least -{CLOSE}.",
        claims.NOT_FAR_BEHIND,
        _time_gap(rows, other),
        timed=True,
    )


def iterations_claim(rows: Sequence[Row]) -> Claim:
    fewest: claims.Differences = {}
    for costs in claims.costs_among(rows, METHODS, ITERATIONS, filtered=False):
        ahead = costs.starts[:, :, 0] < costs.starts[:, :, 1:].min(axis=2)
        fewest = {f"problems with fewest iterations by {_NEW}": ahead.sum(axis=1, dtype=float)}
    return Claim(
        f"On some problems, {_NEW} has an advantage in iterations.",
        "On at least one problem it needs fewer than each of the other three.",
        claims.AHEAD,
        fewest,
    )


def robustness_claim(rows: Sequence[Row]) -> Claim:
    measured = claims.costs_among(rows, METHODS, ITERATIONS, filtered=False)
    pairs = product([_NEW], _OTHERS)
    return Claim(
        f"{_NEW} is robust in comparison with the other three.",
        "It solves at least as many problems as each of them.",
        claims.NOT_BEHIND,
        claims.leads(measured, lambda c: np.isfinite(c.starts).sum(1), pairs, "problems solved"),
    )


CLAIMS: tuple[Callable[[Sequence[Row]], Claim], ...] = (
    prp_claim,
    partial(comparable_claim, 2, "SPRP"),
    partial(comparable_claim, 3, "CG-DESCENT"),
    iterations_claim,
    robustness_claim,
)


def _findings(results: Results, varied: Results, hiebert: Results) -> Findings:
    with_500 = [replace(row, problem=_HIEBERT) for row in hiebert.rows]
    others = readings(VARIANTS, results.rows, varied.rows)
    others.append((_SMALLER_CONSTANT, substituted(results.rows, with_500)))
    grid = Grid.of(results.rows, filtered=False)
    measured, _ = measure_all(grid)
    summary = summary_section(grid, measured)
    openings = {f"As the paper's Figure {i}. ": other for i, other in _OTHER_BY_FIGURE.items()}
    pairwise = [
        profile_figure(costs, f"profile_time_vs_{other.rstrip('+')}", METHODS, opening)
        for opening, other in openings.items()
        for costs in shifted_times(results.rows, other)
    ]
    summary.blocks += [*_remarks(grid), _solved(results.rows, others)]
    reference = references.liu_wu()
    pairs = pair_runs(results.rows, reference)
    return Findings(
        [judge(claim, results.rows, others) for claim in CLAIMS],
        [
            summary,
            Section("Pairwise profiles (the paper's Figures 1-3)", pairwise),
            Section("The results (the paper's Tables 1 and 2)", _tables(results.rows)),
            _hiebert_section(results.rows, with_500),
            Section("Agreement with the published iterations", agreement_tables(reference, pairs)),
            Section("All four methods, without a shift", map(profile_figure, measured)),
            noise_section(measured),
        ],
        [claim(reference.rows) for claim in CLAIMS],
        [_SYMMETRY] if grid.repeats else [],
    )


def _remarks(grid: Grid) -> list[str]:
    remarks = [unfiltered_note(grid)]
    norms = [run.gnorm for run in grid.every_run if run.status == _STUCK and run.gnorm]
    if norms:
        remarks.append(
            f"The paper lists no failure. Here the search finds no acceptable step in "
            f"{counted(len(norms), 'run')}, at a median gradient norm of {np.median(norms):.0e}. "
            "The paper does not say what its code does then."
        )
    return remarks


def _solved(rows: Sequence[Row], others: Sequence[Reading]) -> Table:
    named = {"The protocol": rows} | {f"{v.choice}: {v.reading}": own for v, own in others}
    table: list[Sequence[Entry]] = []
    for name, own in named.items():
        solved = Counter(row.method for row in own if row.solved and not row.repeat)
        table.append((name[0].upper() + name[1:], *(solved[method] for method in METHODS)))
    caption = "Problems solved from x0, under the protocol and under each variant."
    return Table.of(caption, [Column("Reading", "prose"), *METHODS], table, 1, "solved")


def _hiebert_section(rows: Sequence[Row], with_500: Sequence[Row]) -> Section:
    sources = {"50000": rows, "500": with_500, "the paper": references.liu_wu().rows}
    table = []
    for source, own in sources.items():
        grid = Grid.of(own, METHODS, filtered=False)
        table += [
            (source, n, *(run.iterations if run and run.solved else "F" for run in runs))
            for (name, n), runs in grid.runs.items()
            if name == _HIEBERT
        ]
    columns = [Column("Constant", "name"), Column("n"), *map(Column, METHODS)]
    text = (
        "Andrei's collection, which the paper cites, defines this problem as the sum of "
        "(a - 10)^2 + (a b - 50000)^2 over pairs, and so does the list andrei. The paper does not "
        f"print its definition. {_HIEBERT_500} has 500 in place of 50000; its rows are in "
        "hiebert-500.csv."
    )
    caption = "Iterations on Extended Hiebert with each constant, and in the paper. F: failed."
    return Section("Extended Hiebert", [text, Table.of(caption, columns, table, 2, "hiebert")])


def _tables(rows: Sequence[Row]) -> list[Table]:
    titles = references.liu_wu_titles()
    names = list(titles)
    tables = []
    for number, own in enumerate((names[:_PROBLEMS_IN_TABLE1], names[_PROBLEMS_IN_TABLE1:]), 1):
        pairs = pair_runs([r for r in rows if r.problem in own], references.liu_wu())
        caption = (
            f"Iter/Time here and in the paper's Table {number}. "
            "Time is in seconds; the paper's is from a 2 GHz PC."
        )
        name = f"results_{number}"
        tables.append(beside_published(name, caption, pairs, (ITERATIONS, TIME), titles))
    return tables


_EXPERIMENT = Experiment(
    "andrei", {m: f"{m}:{_COMPONENTS}" for m in METHODS}, Stopping(maxiter=5000, stop="two-norm")
)
_SIZES = (f"{_HIEBERT_500}:5000", f"{_HIEBERT_500}:10000")

PAPER = Paper(
    "Liu and Wu (2014), repeated",
    [
        "J. Liu and X. Wu, New three-term conjugate gradient method for solving unconstrained "
        "optimization problems, ScienceAsia 40 (2014) 295-300.",
        "Four methods run on the list andrei, 31 problems at n = 5000 and 10000, until the 2-norm "
        "of g is at most 1e-6 or for 5000 iterations. liu-wu is the paper's new method, mprp its "
        "SPRP (by Zhang, Zhou and Li) and hz+ its CG-DESCENT. None has a periodic restart. All use "
        "the generalized Wolfe search with sigma1 = 0.1 and sigma2 = 0.01. The paper gives no "
        "delta and no first trial; here they are 1e-4 and a step as long as the last.",
        "Each of Figures 1-3 compares two methods, after the mean of their two mean times is added "
        "to every time. The paper has no failed run. Here a failed run enters no mean, and has an "
        "infinite ratio. The tests of time leave out the problems on which either search finds no "
        "step, since those failures are our search's; the claim of robustness counts them. As in "
        "the paper, there is no same-minimizer filter.",
    ],
    [
        _EXPERIMENT,
        _EXPERIMENT.varied(VARIANTS),
        replace(_EXPERIMENT, problems=_SIZES, subfolder="hiebert-500"),
    ],
    _findings,
)
