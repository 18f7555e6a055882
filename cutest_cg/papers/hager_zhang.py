"""Hager and Zhang's survey: its methods ranked, and what it says of their performance."""

from collections.abc import Callable, Sequence
from itertools import chain, product

from cutest_cg.papers import accuracy, claims
from cutest_cg.papers.claims import Claim, Judgement, Variant, judge, readings
from cutest_cg.papers.protocol import Experiment, Findings, Paper
from cutest_cg.papers.ranking import cost_table, ranked, ranking_table
from cutest_cg.papers.sections import captioned, noise_sections, unfiltered_note
from cutest_cg.report.analysis.costs import Costs
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.metrics import NT, TIME
from cutest_cg.report.document import Section
from cutest_cg.report.sections.figures import profile_figure
from cutest_cg.report.sections.summary import failure_table
from cutest_cg.results import Results, Row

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


def _findings(results: Results, repeated: Results, varied: Results, near_zero: Results) -> Findings:
    order = ranked(Grid.of(results.rows, SURVEYED, filtered=False))
    grid = Grid.of(results.rows, order, filtered=False)
    measured = claims.costs_among(results.rows, order, NT, filtered=False)
    contests = [
        captioned(f"For claim {number}.", profile_figure(costs, name))
        for number, name in enumerate(_CONTESTS, 1)
        for costs in _contest(name, repeated.rows)
    ]
    return Findings(
        [*judgements(repeated.rows, varied.rows), accuracy.judgement(near_zero.rows)],
        [
            Section("Ranking", [*ranking_table(grid), unfiltered_note(grid)]),
            Section("The profiles behind the claims", contests),
            accuracy.section(near_zero),
            Section("All methods, by rank", [*map(profile_figure, measured)]),
            *noise_sections(measured),
            Section("Results", [*failure_table(grid), *cost_table(grid)]),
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
        "no figures to set beside these.",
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
    [_ALL, _CLAIMS, _CLAIMS.varied(chain(*VARIANTS.values()), repeats=0), accuracy.EXPERIMENT],
    _findings,
)
