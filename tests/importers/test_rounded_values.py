"""The same-minimizer filter allows for the digits that a printed f lacks."""

from pathlib import Path

import pytest

from cutest_cg.csv_files import rows_csv
from cutest_cg.importers.sources import load
from cutest_cg.report.analysis.grid import Grid

INPUTS = Path(__file__).parent / "inputs"


def test_rounding_discards_no_problem_even_after_a_report_has_copied_it(read):
    rows = load([INPUTS / "rounded-f.csv"]).results.rows
    assert not Grid.of(rows).discarded
    assert not Grid.of(read(rows_csv(rows)).results.rows).discarded


@pytest.mark.parametrize(
    ("exact", "printed", "is_same"),
    [
        ("85822.2016263563", "85800", True),
        ("85822.2016263563", "85822", True),
        ("85822.2016263563", "8.6D+04", True),
        ("85822.2016263563", "8.57e+04", False),
        ("85822.2016263563", "8.580e+04", False),
        ("0.008214877306579", "0.0082", True),
        ("0.00004", "0.0000", True),
        ("0.00004", "0.00e+00", False),
        ("0.3", "0", False),
        ("1.0", "1.1", False),
        ("1", "2", False),
    ],
)
def test_only_the_missing_digits_are_forgiven(read, exact, printed, is_same):
    text = f"problem,method,solved,nf,f\nP,A,true,1,{exact}\nP,B,true,1,{printed}"
    rows = read(text).results.rows
    for own in (rows, read(rows_csv(rows)).results.rows):
        assert (not Grid.of(own).discarded) == is_same


def test_a_short_value_among_full_ones_is_exact(read):
    rows = read("problem,solved,nf,f\nP,1,1,1.5\nQ,1,1,0.1234567890123456").results.rows
    assert [row.f_error for row in rows] == [0, 0]
