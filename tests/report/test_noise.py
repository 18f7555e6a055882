import numpy as np
import pytest

from cutest_cg.report.analysis.costs import measure
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.metrics import NF
from cutest_cg.report.analysis.statistics import pair_differences, sign_beyond_noise
from cutest_cg.report.sections.figures import profile_figure
from cutest_cg.report.sections.pairs import noise_section
from tests.report.samples import F, cells, records, rows_of, run

# A and B trade places from start to start; C always costs more and solves less.
ROWS = tuple(
    row
    for repeat, (a, b) in enumerate([(10, 12), (12, 10), (10, 11), (11, 10)])
    for row in rows_of((a, b, 40), (5, 5, F), methods="ABC", repeat=repeat)
)


@pytest.mark.parametrize(
    ("samples", "sign"),
    [
        ([3, 4, 3], 1),
        ([-1, -1], -1),
        ([0, 0], 0),
        ([5] * 20 + [-1], 0),
        ([1, 9, 1], 0),
        ([1, np.nan], 0),
    ],
)
def test_a_difference_needs_one_sign_and_two_deviations(samples, sign):
    assert sign_beyond_noise(np.array(samples, dtype=float)) == sign


def test_only_steady_differences_exceed_the_noise():
    costs, _ = measure(Grid.of(ROWS), NF)
    verdicts = [(d.first + d.second, d.solves_more, d.costs_less) for d in pair_differences(costs)]
    assert verdicts == [("AB", "", ""), ("AC", "A", "A"), ("BC", "B", "B")]
    assert cells(noise_section([costs]).blocks[1])[0][2:4] == ["0", "within noise"]


@pytest.mark.usefixtures("blank_figures")
def test_bands_span_the_starts():
    figure = profile_figure(measure(Grid.of(ROWS), NF)[0])
    first = records(figure.data["profile_nf_band.csv"])[0]
    assert first == {"method": "A", "tau": "1.0", "low": "0.5", "high": "1.0"}


def test_unfinished_repeats_and_methods_run_once_are_not_judged():
    costs, notices = measure(Grid.of((*ROWS[:-1], run("P1", "D", 1), run("P2", "D", 1))), NF)
    assert (costs.repeated, len(costs.repeats)) == (("A", "B", "C"), 2)
    assert "Only 2 of the 3 repeats" in notices[0]
    assert "not judged: D" in noise_section([costs]).blocks[0]


def test_many_methods_get_one_row_each():
    methods = [f"m{index}" for index in range(45)]
    rows = [row for k in range(3) for row in rows_of(range(1, 46), methods=methods, repeat=k)]
    section = noise_section([measure(Grid.of(rows), NF)[0]])
    table = cells(section.blocks[1])
    assert (len(table), table[0][-1], table[43][-1]) == (45, "2-45", "45")
    assert len(records(section.data["noise.csv"])) == 45 * 44 // 2
