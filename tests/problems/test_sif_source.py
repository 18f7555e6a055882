"""The source sif, and SIF files that are named by their paths."""

import pickle
from pathlib import Path

import pytest

from cutest_cg import benchmark, load_problem
from cutest_cg.cli.doctor import doctor
from cutest_cg.errors import UserError
from cutest_cg.problems.collection import resolve as resolving
from cutest_cg.problems.entry import ProblemEntry, parse_entries, parse_entry
from cutest_cg.problems.lists import parse_list, read_list, save_list
from cutest_cg.problems.loading import resolve, resolve_all
from tests.problems.sif_samples import bowl, card

FORTRAN = "      SUBROUTINE MINE\n      END\n"


def write(name, text=None):
    path = Path(name).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text or bowl())
    return path


@pytest.fixture(autouse=True)
def working_folder(no_cutest, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def collection(monkeypatch):
    for name in ("BOWL", "TRIDIA"):
        write(f"all/{name}.SIF")
    monkeypatch.setenv("MASTSIF", "all")


@pytest.mark.usefixtures("collection")
@pytest.mark.parametrize(
    ("text", "source", "expected"),
    [
        ("bowl", "auto", ("sif", 4)),
        ("TRIDIA", "auto", ("builtin", 5000)),
        ("TRIDIA:N=9", "auto", ("builtin", 9)),
        ("TRIDIA:9,C=2", "auto", ("sif", 9)),
        ("TRIDIA", "sif", ("sif", 5000)),
        ("all/TRIDIA.SIF", "sif", ("sif", 5000)),
        ("mine/TRIDIA.SIF", "auto", ("sif", 4)),
        ("mine/TRIDIA.SIF", "builtin", ("builtin", 5000)),
    ],
)
def test_the_choice_of_source_and_default_size(text, source, expected):
    write("mine/TRIDIA.SIF")
    found = resolve(parse_entry(text), source)
    assert (found.source, found.n, found.unavailable) == (*expected, "")


@pytest.mark.usefixtures("collection")
def test_a_source_gives_only_its_own_problems():
    assert "no BEALE.SIF" in resolve(parse_entry("BEALE"), "sif").unavailable
    assert "source is builtin" in resolve(parse_entry(str(write("A.SIF"))), "builtin").unavailable


@pytest.mark.parametrize("path", ["Mine.sif", "my models (2), 1 000/Mine.SIF", "C:/a b/mine.Sif"])
def test_a_path_is_a_problem_with_sizes_and_parameters(path):
    path = str(write(path.replace("C:", "C") if Path("C:").drive else path).relative_to(Path.cwd()))
    entries = parse_entries(f"{path}:5/6,c=2")
    assert [(entry.label, entry.n) for entry in entries] == [("MINE:C=2", 5), ("MINE:C=2", 6)]
    for line in (f"{path} 5/6 C=2", f'1. "{path}";5/6;C=2', f"name;n\n{path};5/6,C=2"):
        assert parse_list(line, "list.txt") == entries
    save_list(Path("saved/list.txt"), entries, "Mine")
    assert read_list("saved/list.txt") == entries


def test_a_path_in_a_list_starts_from_the_lists_folder():
    file = write("paper/problems/name.SIF")
    write("paper/list.txt", "problems/name.SIF 7, BEALE")
    assert list(map(str, read_list("paper/list.txt"))) == [f"{file}:7", "BEALE"]


@pytest.mark.parametrize("path", ["gone/TRIDIA.SIF", r"C:\sif\TRIDIA.SIF"])
def test_a_path_without_a_file_is_a_name(path):
    with pytest.warns(UserWarning, match="There is no file"):
        assert parse_list(f"{path} 9", "mine") == [ProblemEntry("TRIDIA", 9)]


def test_two_problems_of_one_name_are_refused():
    write("a/X.SIF"), write("b/X.SIF", bowl().replace("3.0", "2.0"))
    with pytest.raises(UserError, match="both called X"):
        resolve_all([parse_entry("a/X.SIF"), parse_entry("b/X.SIF")], "sif")


def test_the_key_follows_content_parameters_and_reader(monkeypatch):
    def key(text, settings="", encoding="ascii"):
        Path("A.SIF").write_bytes(text.encode(encoding))
        return resolve(parse_entry(f"A.SIF{settings}")).fingerprint

    plain = key(bowl())
    for encoding in ("ascii", "utf-8-sig", "utf-16"):
        assert key(bowl().replace("\n", "\r\n"), encoding=encoding) == plain
    others = {key(bowl().replace("3.0", "2.0")), key(bowl(), ":C=2")}
    monkeypatch.setattr(resolving, "_reader_digest", lambda: "edited")
    assert len({plain, *others, key(bowl())}) == 4


@pytest.mark.slow
def test_a_worker_needs_no_copy_of_the_file():
    file = write("A.SIF", bowl(card("FX", "BOWL", "X1", "1.0"), card("LO", "BOWL", "X2", "0.0")))
    sent = pickle.dumps(parse_entry("A.SIF:5,C=2"))
    file.unlink()
    problem = pickle.loads(pickle.dumps(resolve(pickle.loads(sent), "sif").load()))
    assert (problem.name, problem.source, problem.n) == ("A:C=2", "sif", 5)
    assert problem.f(problem.x0) == 1 + 5 * 4
    assert problem.note == "1 fixed variable is dropped; its bounds are ignored"


@pytest.mark.slow
def test_the_formats_default_bound_is_noted():
    write("A.SIF", bowl().replace(card("FR", "BOWL", "'DEFAULT'"), ""))
    assert load_problem("A.SIF").note == "its bounds are ignored"


def test_appended_fortran_is_seen_without_loading():
    write("A.SIF", bowl() + FORTRAN)
    line = bowl().count("\n") + 1
    assert (
        f"A.SIF, line {line}: the file holds Fortran" in resolve(parse_entry("A.SIF")).unavailable
    )


def test_general_constraints_are_refused_with_the_way_out():
    write("A.SIF", bowl(groups=[card("E", "CON", "X1", "1.0")]))
    with pytest.raises(UserError, match=r"general constraints.*remove the groups"):
        load_problem("A.SIF")


@pytest.mark.usefixtures("collection")
def test_the_list_of_the_collection_gives_way_to_a_file_of_its_name():
    assert list(map(str, read_list("cutest-unconstrained"))) == ["BOWL:4", "TRIDIA:5000"]
    write("cutest-unconstrained", "BEALE")
    assert read_list("cutest-unconstrained") == [ProblemEntry("BEALE")]


@pytest.mark.slow
@pytest.mark.usefixtures("collection")
def test_doctor_tries_the_collection(capsys):
    write("all/ROSENBR.SIF")
    doctor()
    assert "3; ROSENBR loads and runs" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.usefixtures("collection")
def test_a_bad_file_spoils_only_its_row():
    write("all/FORTRAN.SIF", bowl() + FORTRAN)
    write("all/TYPO.SIF", bowl().replace("T + T", "T + U"))
    own = [write("my files/a.sif"), load_problem(f"{write('B.SIF')}:C=1", 7)]
    result = benchmark(["cutest-unconstrained", *own], "prp+", "out", source="sif", jobs=1)
    statuses = {row["problem"]: row["status"] for row in result.rows}
    assert statuses == {
        **dict.fromkeys(["BOWL", "TRIDIA", "A", "B:C=1"], "converged"),
        **dict.fromkeys(["FORTRAN", "TYPO"], "unavailable"),
    }
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert "sif (4)" in report
    assert "TYPO.SIF, line" in report
    assert "only the source pycutest can compile" in report
    assert str(Path.cwd()) not in report
