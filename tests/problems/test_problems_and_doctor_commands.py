import pytest

from cutest_cg.cli.doctor import doctor
from cutest_cg.cli.problems import problems
from cutest_cg.errors import UserError
from cutest_cg.problems.entry import ProblemEntry
from cutest_cg.problems.lists import read_list
from tests.problems.sif_samples import pairs


def rows(output):
    return {line.split()[0]: line.split()[1:] for line in output.splitlines() if line}


@pytest.mark.usefixtures("no_cutest")
def test_problems_shows_size_source_lists_and_what_is_unavailable(capsys):
    problems()
    output = capsys.readouterr().out
    assert rows(output)["TRIDIA"][:3] == ["5000", "builtin", "unconstrained"]
    assert "unavailable unconstrained it is not built in" in " ".join(rows(output)["HIELOW"])


def test_problems_narrows_a_list_by_size(capsys):
    problems(list_name="unconstrained", min_n=10000, source="builtin")
    assert "Problems: 4." in capsys.readouterr().out


def test_the_classification_is_saved_as_a_list(fake_cutest, tmp_path):
    fake_cutest.add("GOOD", pairs())
    fake_cutest.add("BAD", "")
    with pytest.warns(UserWarning, match="BAD.SIF is left out"):
        problems(cutest=True, min_n=10, save=tmp_path / "mine.txt")
    assert read_list(str(tmp_path / "mine.txt")) == [ProblemEntry("GOOD", 20)]


@pytest.mark.usefixtures("no_cutest")
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cutest": True}, "MASTSIF is not set. Clone"),
        ({"source": "sif"}, "MASTSIF is not set. Clone"),
        ({"source": "pycutest"}, "not installed"),
        ({"min_n": 5, "max_n": 4}, "above"),
        ({"min_n": 10**9}, "No problem"),
        ({"cutest": True, "list_name": "mgh"}, "not both"),
    ],
)
def test_problems_refuses_what_it_cannot_show(options, message):
    with pytest.raises(UserError, match=message):
        problems(**options)


@pytest.mark.slow
@pytest.mark.usefixtures("no_cutest")
def test_doctor_says_what_to_do_without_cutest(capsys):
    doctor()
    output = capsys.readouterr().out
    assert "missing" in output
    assert "To install it, follow https://" in output
    assert "\x1b" not in output


@pytest.mark.slow
def test_doctor_finds_an_installation_that_cannot_build(fake_cutest, capsys):
    fake_cutest.add("ROSENBR", pairs(comment="decoder fails"))
    with pytest.raises(UserError, match="repair: CUTEst problems"):
        doctor()
    assert "unknown name X9" in capsys.readouterr().out
