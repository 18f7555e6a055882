"""--read corrects how a table is read."""

from pathlib import Path

import pytest

from cutest_cg.errors import UserError

INPUTS = Path(__file__).parent / "inputs"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Fall,Code,work\nP,0,1500", "problem=1 status=code success=0 nfev=Work method=A"),
        ("problem,solved,nf,evals\nP,yes,1,1500", "nf=evals theirs.csv:method=A method=B"),
        ("problem,A,speed\nP,7/1500,3", "cell=-/nf skip=speed"),
        ("P,1500", "header=problem,A cell=nf"),
        ("problem;A\nP;1,500", "decimal=point cost=nf"),
    ],
)
def test_options_correct_the_reading(read, text, options):
    (row,) = read(text, *options.split()).results.rows
    assert (row.problem, row.method, row.solved) == ("P", "A", True)
    assert (row.iterations, row.nf) == (None, 1500)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("nf", "takes KEY=VALUE"),
        ("sucess=0", "Nearest: success"),
        ("nf=iteration", "Unknown column 'iteration'. Nearest: iterations"),
        ("cell=nf/colour", "Unknown field"),
        ("limit=soon", "positive number"),
        ("other.csv:nf=1", "Unknown file"),
        ("table=2", "Unknown table"),
        ("gtol=1e-6", "needs a column gnorm"),
    ],
)
def test_a_bad_option_is_refused(command, tmp_path, option, message):
    with pytest.raises(UserError, match=message):
        command("report", INPUTS / "sif-alias.csv", "--out", tmp_path, "--read", option)


def test_the_commands_say_how_they_read(command, tmp_path):
    source, option = INPUTS / "wide-paper-table.csv", ("--read", "cell=nf/ng/iter/time")
    description = "nf/ng/iterations/seconds for the methods A, B"
    assert description in command("report", source, "--out", tmp_path, *option)
    assert description in (tmp_path / "table.md").read_text("utf-8")
    output = command("compare", tmp_path, "--reference", source, *option)
    assert description in output
    assert "differs" not in output
