"""How small a gradient one direction reaches with approximate Wolfe steps, and with Wolfe steps."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cutest_cg.papers import claims
from cutest_cg.papers.claims import Claim, Judgement, Variant, judge, readings
from cutest_cg.papers.protocol import Experiment
from cutest_cg.prose import counted
from cutest_cg.report.analysis.costs import Costs
from cutest_cg.report.analysis.metrics import GRADIENT_NORM
from cutest_cg.report.analysis.statistics import share_within
from cutest_cg.report.document import Cell, Column, Figure, Section, Table, cell
from cutest_cg.report.plot import Line, Plot
from cutest_cg.report.sections.figures import coordinates, drawn_figure, share_axis, whole_axis
from cutest_cg.results import Results, Row

APPROXIMATE, WOLFE = "approximate Wolfe", "Wolfe"
_DIGITS = 14
_FACTOR = 10
_OTHER_SEARCH = Variant(
    "the algorithm of the Wolfe search",
    "Moré and Thuente's",
    {WOLFE: "cg_descent:line_search=strong-wolfe"},
)

EXPERIMENT = Experiment(
    "unconstrained",
    {APPROXIMATE: "cg_descent", WOLFE: "cg_descent:switch=0"}
    | {text: text for text in _OTHER_SEARCH.methods.values()},
    gtol=float(f"1e-{_DIGITS}"),
    subfolder="accuracy",
    repeats=1,
)


def judgement(rows: Sequence[Row]) -> Judgement:
    return judge(claim, rows, readings([_OTHER_SEARCH], rows, rows))


def claim(rows: Sequence[Row]) -> Claim:
    lead: claims.Differences = {}
    for costs in _norms_reached(rows):
        norms = costs.starts
        ahead = np.isfinite(norms) & (_FACTOR * norms <= norms[:, :, ::-1])
        counts = claims.by_method(costs, ahead.sum(axis=1))
        lead = claims.leads(counts, [(APPROXIMATE, WOLFE)], "problems ahead")
    return Claim(
        "The approximate Wolfe search reaches a higher accuracy than the Wolfe search (section 2).",
        f"cg_descent runs with each to a tolerance of {EXPERIMENT.gtol:g}. Approximate Wolfe ends "
        f"with a max|g| at least {_FACTOR} times smaller on more problems than Wolfe does.",
        claims.AHEAD,
        lead,
    )


def section(results: Results) -> Section:
    blocks: list[str | Table | Figure] = [
        f"These are separate runs, with the stop rule {results.provenance.get('Stop rule')}. "
        f"Their rows are in {EXPERIMENT.subfolder}.csv, and enter no other table or profile. "
        "Approximate Wolfe is cg_descent. Wolfe is "
        f"{EXPERIMENT.methods[WOLFE]}, the same code held to the Wolfe conditions. Each run counts "
        "with max|g| at the point that it returns, however it ends."
    ]
    for costs in _norms_reached(results.rows):
        blocks += [_table(costs), _figure(costs)]
    return Section("Accuracy", blocks)


def _norms_reached(rows: Sequence[Row]) -> list[Costs]:
    """Below the tolerance, all norms count as equal."""
    reached = [
        replace(row, solved=True, gnorm=max(row.gnorm, EXPERIMENT.gtol))
        if row.gnorm is not None and math.isfinite(row.gnorm)
        else replace(row, solved=False)
        for row in rows
    ]
    return claims.costs_among(reached, (APPROXIMATE, WOLFE), GRADIENT_NORM, filtered=False)


def _table(costs: Costs) -> Table:
    levels = [f"1e-{digits}" for digits in range(2, _DIGITS + 1, 2)]
    columns = [Column("Search", "name"), *(Column(level, group="max|g| ≤") for level in levels)]
    rows = [
        [Cell(method), *(cell(int((norms <= float(level)).sum())) for level in levels)]
        for method, norms in zip(costs.methods, costs.values.T, strict=True)
    ]
    return Table(f"Problems, of {len(costs.problems)}, by the accuracy reached.", columns, rows)


def _figure(costs: Costs) -> Figure:
    digits = np.arange(4 * _DIGITS + 1) / 4
    levels = (10.0**-digits).clip(min=EXPERIMENT.gtol)
    shares = dict(
        zip(costs.methods, (share_within(v, levels) for v in costs.values.T), strict=True)
    )
    lines = [Line(m, style, digits, y) for style, (m, y) in enumerate(shares.items())]
    accuracy = whole_axis("accuracy, \N{MINUS SIGN}log₁₀ max|g|", 0, _DIGITS)
    plot = Plot(accuracy, share_axis("share of problems"), lines)
    caption = f"The share of {counted(len(costs.problems), 'problem')} that reach each accuracy."
    points = coordinates(("digits", "share"), {m: (digits, y) for m, y in shares.items()})
    return drawn_figure("claim_accuracy", caption, plot, {"claim_accuracy.csv": points})
