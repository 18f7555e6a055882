"""Li, Feng and Liu: four methods on 159 CUTE problems, and a sweep over t."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations, product

from cutest_cg.importers import references
from cutest_cg.importers.references import TABLE2_METHODS
from cutest_cg.papers import claims
from cutest_cg.papers.claims import CLOSE, Claim, Judgement, Variant
from cutest_cg.papers.protocol import Experiment, Findings, Paper
from cutest_cg.papers.sections import beside_published
from cutest_cg.report.analysis.costs import Costs, measure_all
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.metrics import ITERATIONS, NF, NG, NT, TIME, Metric
from cutest_cg.report.document import PROBLEM_COLUMNS, Cell, Entry, Section, Table
from cutest_cg.report.sections.comparison import agreement_tables, pair_runs
from cutest_cg.report.sections.figures import log_ratio_figure, profile_figure
from cutest_cg.report.sections.notes import discarded_section
from cutest_cg.report.sections.pairs import noise_section
from cutest_cg.report.sections.results_table import results_section
from cutest_cg.report.sections.summary import summary_section
from cutest_cg.results import Results, Row

SWEEP = {f"t = {t}": f"dprp:t={t}" for t in (0.3, 0.5, 0.7, 0.9, 1.1, 1.3, 1.5)}
_CHOSEN = "t = 1.3"
_DESCENT_METHODS = ("cg_descent", "dprp", "mprp")
_FIGURES = (TIME, ITERATIONS, NF, NG)

_NO_RESTART = Variant("the restart of mprp", "none", {"mprp": "mprp:restart=none"})
_CODE = "the code behind prp+"


def _figure_gaps(rows: Sequence[Row], pairs: Iterable[Sequence[str]]) -> claims.Differences:
    """In those of Figures 1-4 for which all four methods have values."""
    measured, _ = measure_all(Grid.of(rows, TABLE2_METHODS), _FIGURES)
    return claims.gaps((costs for costs in measured if costs.methods == TABLE2_METHODS), pairs)


def similarity_claim(rows: Sequence[Row]) -> Claim:
    return Claim(
        "dprp (Algorithm 2.1), cg_descent and mprp perform similarly.",
        f"In each of Figures 1-4, no gap between two of them exceeds {CLOSE}.",
        claims.SIMILAR,
        _figure_gaps(rows, combinations(_DESCENT_METHODS, 2)),
        timed=True,
    )


def prp_claim(rows: Sequence[Row]) -> Claim:
    ours = [r for r in rows if r.method == "prp+" and not r.repeat]
    here, printed, original = (
        sum(r.solved for r in own)
        for own in (
            ours,
            *(claims.substituted(ours, other) for other in _other_prp_runs().values()),
        )
    )
    return Claim(
        "All three are much better than prp+.",
        f"In each of Figures 1-4, the gap of each over prp+ exceeds {CLOSE}.",
        claims.FAR_AHEAD,
        _figure_gaps(rows, product(_DESCENT_METHODS, ["prp+"])),
        timed=True,
        remark=f"The paper ran the code CG+, for which our prp+ stands in. Ours solves {here} of "
        f"these problems, CG+ {original}, and the paper's column {printed}.",
    )


def _other_prp_runs() -> dict[str, list[Row]]:
    """Without their times, which are another machine's."""
    sources = {
        "the counts in the paper's own column": references.table2(),
        "the counts of CG+ on today's CUTEst": references.original_codes(),
    }
    return {
        reading: [replace(r, seconds=None) for r in source.rows if r.method == "prp+"]
        for reading, source in sources.items()
    }


def sweep_claim(rows: Sequence[Row], metric: Metric = NT) -> Claim:
    return Claim(
        f"dprp is slightly better with {_CHOSEN} than with the other six values.",
        f"In the NT profile of the seven, the gap of {_CHOSEN} over each other is positive.",
        claims.AHEAD,
        claims.gaps(
            claims.costs_among(rows, list(SWEEP), metric, filtered=True),
            [(_CHOSEN, other) for other in SWEEP if other != _CHOSEN],
        ),
    )


def judgements(rows: Sequence[Row], varied: Sequence[Row]) -> list[Judgement]:
    restarts = claims.readings([_NO_RESTART], rows, varied)
    codes = [
        (Variant(_CODE, reading), claims.substituted(rows, runs))
        for reading, runs in _other_prp_runs().items()
    ]
    costs = [
        claims.Alternative(
            Variant("the cost in the sweep", metric.label), sweep_claim(rows, metric)
        )
        for metric in _FIGURES
    ]
    return [
        claims.judge(similarity_claim, rows, restarts),
        claims.judge(prp_claim, rows, [*codes, *restarts]),
        Judgement(sweep_claim(rows), costs),
    ]


def published_claims() -> list[Claim]:
    rows = [r for r in references.table2().rows if r.problem not in references.DISCARDED_IN_PAPER]
    return [similarity_claim(rows), prp_claim(rows)]


def _findings(results: Results, varied: Results) -> Findings:
    grid = Grid.of(results.rows, TABLE2_METHODS)
    measured, _ = measure_all(grid)
    return Findings(
        judgements(results.rows, varied.rows),
        [
            summary_section(grid, measured),
            _figures(measured),
            noise_section(measured),
            _table1(grid),
            results_section(grid, title="The results (the paper's Table 2)"),
            discarded_section(grid),
            _agreement(results),
            _sweep(results.rows),
        ],
        published_claims(),
    )


def _figures(measured: Sequence[Costs]) -> Section:
    figures = []
    for costs in measured:
        if costs.metric in _FIGURES:
            opening = f"As the paper's Figure {1 + _FIGURES.index(costs.metric)}. "
            figures.append(profile_figure(costs, opening=opening))
        else:
            figures += [profile_figure(costs), log_ratio_figure(costs, "dprp", "cg_descent")]
    return Section("Profiles (the paper's Figures 1-4)", figures)


def _table1(grid: Grid) -> Section:
    """In three blocks side by side, like the paper's."""
    sizes = {problem.name: problem.n for problem in grid.runs}
    entries: list[list[Entry]] = []
    for number, name, printed in references.table1():
        n = sizes.get(name)
        size = n if n in (printed, None) else Cell(f"{n} ({printed})", order=n)
        entries.append([number, name, size])
    height = len(entries) // 3
    rows = [[c for block in entries[first::height] for c in block] for first in range(height)]
    caption = (
        "The problems and their sizes. In brackets: the paper's size, where it differs. "
        "A problem without a size was not run."
    )
    table = Table.of(caption, ["No.", *PROBLEM_COLUMNS] * 3, rows, 0, "problems")
    return Section("The problems (the paper's Table 1)", [table])


def _agreement(results: Results) -> Section:
    reference = references.table2()
    pairs = pair_runs([row for row in results.rows if row.method in TABLE2_METHODS], reference)
    caption = "Iter/Nf/Ng here and in the paper's Table 2."
    tables = agreement_tables(reference, pairs)
    tables.append(beside_published("published", caption, pairs, (ITERATIONS, NF, NG)))
    return Section("Agreement with the published counts", tables)


def _sweep(rows: Sequence[Row]) -> Section:
    grid = Grid.of(rows, list(SWEEP))
    measured, _ = measure_all(grid)
    figures = [profile_figure(costs, "sweep_nt") for costs in measured if costs.metric is NT]
    summary = summary_section(grid, measured, "summary_sweep")
    return Section("The sweep over t", [*summary.blocks, *figures])


_EXPERIMENT = Experiment("unconstrained", {method: method for method in TABLE2_METHODS} | SWEEP)

PAPER = Paper(
    "Li, Feng and Liu (2012), repeated",
    [
        "M. Li, H. Feng and J. Liu, The global convergence of a descent PRP conjugate gradient "
        "method, Computational and Applied Mathematics 31 (2012) 59-83. The DPRP direction is "
        "Yu and Guan's (2006), and MPRP is Zhang, Zhou and Li's (2006).",
        "Four methods run on the 159 problems of the list unconstrained, until max|g| ≤ 1e-6 or "
        "for 10000 iterations. dprp is the paper's Algorithm 2.1, with t = 1.3. It also runs with "
        "t = 0.3, 0.5, ..., 1.5; the paper names no metric for that sweep, so NT = Nf + 5 Ng is "
        "used. The same-minimizer filter applies to the four methods and to the sweep separately.",
    ],
    [_EXPERIMENT, _EXPERIMENT.varied([_NO_RESTART])],
    _findings,
)
