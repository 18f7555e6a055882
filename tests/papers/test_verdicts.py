"""From a test's outcomes on starts and variants to a verdict, and to its words."""

import numpy as np
import pytest

from cutest_cg.papers import hager_zhang
from cutest_cg.papers.claims import (
    AHEAD,
    Alternative,
    Claim,
    Judgement,
    Variant,
    readings,
    substituted,
)
from cutest_cg.papers.reproduction import PAPERS
from cutest_cg.papers.sections import claims_text, single_start_notices, variants_section
from cutest_cg.solver.methods.spec import parse_method
from tests.report.samples import cells, rows_of


def claim_on(by_start, **fields):
    return Claim("S.", "T.", AHEAD, {"d": np.array(by_start, float)} if by_start else {}, **fields)


def judged(protocol, *variants):
    alternatives = [
        Alternative(Variant(f"choice {i}", f"reading {i}"), claim_on(by_start))
        for i, by_start in enumerate(variants, 1)
    ]
    return Judgement(claim_on(protocol), alternatives)


def text_of(judgement):
    return " ".join(claims_text([judgement]).split())


@pytest.mark.parametrize(
    ("protocol", "variants", "verdict", "cause"),
    [
        ([1, 2, 3], [[1, 1], [2]], "held", ""),
        ([-1, 0, -3], [[-1, -1], [0]], "not reproduced", ""),
        ([1, 1], [[]], "held", ""),
        ([1, -1, -1], [], "inconclusive", "rounding noise"),
        ([-1, 1, 1], [], "inconclusive", "rounding noise"),
        ([1, 1], [[1, 1], [-1]], "inconclusive", "choice 2 (reading 2)"),
        ([-1, -1], [[1, 1]], "inconclusive", "choice 1 (reading 1)"),
        ([1, 1], [[1, -1]], "inconclusive", "choice 1 (reading 1)"),
        ([1, -1], [[-1, 1], [1]], "inconclusive", "rounding noise"),
        ([1, -1], [[1, 1]], "inconclusive", "rounding noise and on choice 1 (reading 1)"),
    ],
)
def test_a_verdict_needs_every_start_and_variant_and_names_what_turns_it(
    protocol, variants, verdict, cause
):
    text = text_of(judged(protocol, *variants))
    assert text.startswith(f"{verdict} S. ")
    assert (f"It turns on {cause}. " in text) if cause else ("turns" not in text)


def test_the_words_count_starts_and_variants():
    text = text_of(judged([-1, 2, 3], [1, 1], [1, -1], [-1, 1], [-1, -1], [0]))
    assert "from 2 of 3 starts. It passes under 1 of 5 variants, and under 1 from x0 alone," in text
    assert "and under 1 from some starts. From x0, d: -1." in text
    assert "under 0 of 1 variant." in text_of(judged([-1], [-1]))
    assert "1 of 2 starts: from x0 alone." in text_of(judged([1, -1]))
    assert "timing noise" in text_of(Judgement(claim_on([1, -1], timed=True)))


def test_the_table_of_variants_shows_every_reading():
    (table,) = variants_section([judged([-1, 2, 3], [4], [])]).blocks
    assert [row[2:] for row in cells(table)] == [
        ["the protocol", "-1", "-1 to +3", "2 of 3"],
        ["reading 1", "+4", "\N{EN DASH}", "1 of 1"],
    ]


def test_only_verdicts_from_one_start_get_a_notice():
    assert single_start_notices([judged([1])])
    assert not single_start_notices([judged([1, 1], [1]), judged([])])


def test_a_variant_replaces_its_own_methods_from_the_starts_that_it_has():
    rows = [row for k in range(3) for row in rows_of((1, 2), repeat=k)]
    varied = [row for k in range(2) for row in rows_of((7, 8), methods=("b:x", "c"), repeat=k)]
    ((_, own),) = readings([Variant("", "", {"B": "b:x"})], rows, varied)
    assert [(r.method, r.repeat, r.nf) for r in own] == [
        ("A", 0, 1),
        ("B", 0, 7),
        ("A", 1, 1),
        ("B", 1, 7),
    ]


def test_published_runs_bring_in_no_problem_that_was_not_run():
    ours = rows_of((1, 2))
    assert [row.nf for row in substituted(ours, rows_of((5,), (6,), methods="B"))] == [1, 5]


def test_the_surveys_hybrid_claim_turns_on_the_search():
    (_, main, variants, _) = hager_zhang.PAPER.experiments
    rows = rows_of([3 if m == "dy-hs+" else 2 for m in main.methods], methods=main.methods)
    costs = [4 if m == "prp+:line_search=weak-wolfe" else 2 for m in variants.methods]
    judgement = hager_zhang.judgements(rows, rows_of(costs, methods=variants.methods))[1]
    assert judgement.verdict == "inconclusive"
    assert "It turns on the line search (weak Wolfe for both)." in text_of(judgement)


@pytest.mark.parametrize("name", PAPERS)
def test_no_two_variants_run_one_method_under_two_names(name):
    (variants,) = (e for e in PAPERS[name].experiments if e.subfolder == "variants")
    canonical = {parse_method(text).canonical for text in variants.methods.values()}
    assert len(canonical) == len(variants.methods)
