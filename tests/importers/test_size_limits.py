"""Files and tables that are too large are refused."""

import pytest

from cutest_cg.errors import UserError
from cutest_cg.importers.formats.files import MAX_BYTES
from cutest_cg.importers.formats.table import MAX_LINES
from cutest_cg.importers.sources import load


def test_a_table_that_no_report_could_show_is_refused(read, tmp_path):
    header = "problem,method,solved,nf\n"
    with pytest.raises(UserError, match=r"3000 methods .* on 3000 problems .*--method"):
        read(header + "".join(f"P{i},M{i},true,1\n" for i in range(3000)))
    assert load([tmp_path / "theirs.csv"], ["M1", "M2"]).results.rows
    with pytest.raises(UserError, match="too large for a report"):
        read(header + "P,A,true,1\n" * MAX_LINES)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("problem,A\nP," + "1/" * 60_000, "100,000 characters"),
        ("problem" + ",A" * 3000 + "\nP" + ",1" * 3000, "2,000 columns"),
        ("".join(f"problem,M{i}\nP,1\n" for i in range(1001)), "1,001 tables"),
    ],
    ids=["line", "columns", "tables"],
)
def test_a_degenerate_file_is_refused(read, text, limit):
    with pytest.raises(UserError, match=limit):
        read(text)


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(UserError, match="limit"):
        load([tmp_path / "huge.csv"])
