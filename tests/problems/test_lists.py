import pytest

from cutest_cg.errors import UserError
from cutest_cg.problems.entry import ProblemEntry, parse_entries, parse_entry
from cutest_cg.problems.lists import MAX_ENTRIES, list_names, parse_list, read_list, save_list
from cutest_cg.problems.loading import resolve, resolve_all
from tests.problems.reference_values import REFERENCE

CLEAN = [ProblemEntry("3PK"), ProblemEntry("TRIDIA", 100), ProblemEntry("BEALE", 2)]


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        ("3PK", ProblemEntry("3PK")),
        ("tridia:1e4", ProblemEntry("tridia", 10000)),
        ("TRIDIA:n=10", ProblemEntry("TRIDIA", 10)),
        ("A:N/2=5,alpha=0.5", ProblemEntry("A", None, (("ALPHA", 0.5), ("N/2", 5)))),
        ("A:10,B=1D-3", ProblemEntry("A", 10, (("B", 0.001),))),
    ],
)
def test_entries_parse_and_print(text, entry):
    assert parse_entry(text) == entry == parse_entry(str(entry))


@pytest.mark.parametrize(
    "text",
    ["", ":5", "12", "A:0", "A:-3", "A:2.5", "A:x", "A:1:2", "A:N=", "A:N=1e999", "A:N=1,N=2"],
)
def test_a_malformed_entry_is_refused(text):
    with pytest.raises(UserError):
        parse_entry(text)


@pytest.mark.parametrize(
    "text",
    [
        "# mine\n\n 3pk # small\ntridia:100\nBeale\t2",
        "3PK.SIF\nTRIDIA.sif 100\nBEALE.SIF:2\n",
        "My test problems\n=====\n3PK\nTRIDIA 100\nBEALE 2\n",
        "Table 1\nProblem name  Dim\n3PK -\nTRIDIA 100\nBEALE 2\n",
        "Problems\n3PK\nTRIDIA (100)\nBEALE\u00a02\n",
        'sep=;\nResults for March;\n"Name";"N"\n"3PK";""\n;\n"TRIDIA";"100"\nBEALE;2.0\n',
        'Size,Note,Problem\n,"small, bounded",3PK\n100,,TRIDIA\n2,,BEALE\n',
        "#\tproblem\tn\n1\t3PK\t\n2\tTRIDIA\t100\n3\tBEALE\t2\n",
        "| problem | n |\n|---|---|\n| 3PK | |\n| TRIDIA | 100 |\n| BEALE | 2 |\n",
        "1. 3PK\n2. TRIDIA 100\n3. BEALE 2\n",
        "3PK, TRIDIA 100, BEALE 2\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*(title|not used)")
def test_lists_as_people_save_them(tmp_path, text):
    (tmp_path / "list.csv").write_text(text, encoding="utf-16", newline="\r\n")
    assert read_list(str(tmp_path / "list.csv")) == CLEAN


def test_a_parameter_may_have_a_decimal_comma():
    (entry,) = parse_list("TRIDIA;10;ALPHA = 0,5", "mine")
    assert entry == ProblemEntry("TRIDIA", 10, (("ALPHA", 0.5),))


@pytest.mark.parametrize(
    "line", ["ROSENBRR", "rosenbrock", "XYZZY 10", "ROSEN BR", "Xy zzy,2", "QQQ TRIDIA", "QQ 5 big"]
)
def test_a_misspelt_first_name_is_no_title(line):
    with pytest.raises(UserError, match="Unknown problem"):
        resolve(parse_list(f"{line}\nBEALE", "mine")[0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("BEALE\n\nbeale.sif", "line 3: BEALE is already on line 1"),
        ("BEALE\nTRIDIA,5,000", "line 2: The size '5,000' is ambiguous"),
        ("BEALE\nTRIDIA 5.000", "line 2: The size '5.000' is ambiguous"),
        ("TRIDIA 10 20", "line 1: TRIDIA has the size 10, and then '20'"),
        ("BEALE\n#REF!,5", "line 2: .* spreadsheet error"),
        ("name,n,dim\nBEALE,2,2", "line 1: .* several columns"),
        ("# nothing\nproblem", "names no problem"),
    ],
    ids=lambda value: value[:20],
)
def test_a_doubtful_list_is_refused_with_its_line(text, message):
    with pytest.raises(UserError, match=message):
        parse_list(text, "mine")


@pytest.mark.slow
def test_a_list_past_the_limit_is_refused():
    with pytest.raises(UserError, match="limit of 20,000"):
        parse_list("\n".join(f"A {n + 1}" for n in range(MAX_ENTRIES + 1)), "mine")


@pytest.mark.parametrize(
    ("text", "expanded"),
    [
        ("TRIDIA:1000/2000/.../4000", "TRIDIA:1000 TRIDIA:2000 TRIDIA:3000 TRIDIA:4000"),
        ("TRIDIA 100 / 200 / \u2026 / 300", "TRIDIA:100 TRIDIA:200 TRIDIA:300"),
        ("TRIDIA:n=1e2/1e3", "TRIDIA:100 TRIDIA:1000"),
        ("A:4/8,N/2=1/2", "A:4,N/2=1 A:4,N/2=2 A:8,N/2=1 A:8,N/2=2"),
    ],
)
def test_sweeps_on_the_command_line_and_in_a_list(text, expanded):
    assert parse_entries(text) == parse_list(text, "mine") == [*map(parse_entry, expanded.split())]


@pytest.mark.parametrize("text", ["A:10/20/.../35", "A:10/", "A:1/2/.../99,B=1/2/.../99", "A:1/2"])
def test_a_bad_sweep_or_one_in_place_of_a_problem_is_refused(text):
    with pytest.raises(UserError, match=r"sweep|size"):
        parse_entry(text)


@pytest.mark.parametrize("mark", [",", "\t", " "])
def test_another_column_is_named_and_not_taken_for_the_size(mark):
    with pytest.warns(UserWarning, match="line 1: columns not used: iterations"):
        entries = parse_list("problem,iterations\nTRIDIA,782".replace(",", mark), "mine")
    assert entries == [ProblemEntry("TRIDIA")]


@pytest.mark.parametrize(
    "line", ["Extended Rosenbrock 1000", "Extended Beale", "Perturbed Quadratic (n = 10)"]
)
def test_a_name_in_words_is_no_title(line):
    with pytest.raises(UserError, match="line 1: Unknown problem"):
        resolve_all(parse_list(f"{line}\nTRIDIA 1000", "mine"), "builtin")


def test_a_skipped_title_is_named():
    with pytest.warns(UserWarning, match="line 1: skipped as a title: 'Problems of May 2024'"):
        assert parse_list("Problems of May 2024\nBEALE", "mine") == [ProblemEntry("BEALE")]


def test_every_bad_entry_is_named_at_once_and_unknown_ones_can_be_skipped():
    entries = parse_list("ROSENBR\nNOSUCH20\nBEALE\nCOSINNE\nBEALE 7", "mine")
    with pytest.raises(UserError) as refusal:
        resolve_all(entries, "builtin")
    for part in (
        "line 2: Unknown problem 'NOSUCH20'",
        "line 4: Unknown problem 'COSINNE'. Nearest: COSINE",
        "line 5: ",
        "--skip-unknown",
    ):
        assert part in str(refusal.value)
    found = resolve_all(entries[:4], "builtin", skip_unknown=True)
    assert [problem.name for problem in found if problem.unavailable] == ["NOSUCH20", "COSINNE"]


def test_the_paper_list_has_the_reference_sizes():
    sizes = {entry.name: entry.n for entry in read_list("Unconstrained")}
    assert sizes == {name: values["n"] for name, values in REFERENCE.items()}


@pytest.mark.parametrize("name", list_names())
def test_shipped_lists_are_built_in(name):
    found = [resolve(entry, "builtin") for entry in read_list(name)]
    assert {problem.name for problem in found if problem.unavailable} <= {"HIELOW"}


def test_a_misspelt_list_gets_the_nearest_name():
    with pytest.raises(UserError, match="Nearest: unconstrained"):
        read_list("unconstraind")


def test_a_saved_list_reads_back_and_overwrites_nothing(tmp_path):
    entries = [*CLEAN, ProblemEntry("TRIDIA", 10, (("ALPHA", 0.5), ("BETA", 2)))]
    save_list(tmp_path / "a.txt", entries, "Mine")
    with pytest.raises(UserError, match="exists"):
        save_list(tmp_path / "a.txt", CLEAN, "Other")
    assert read_list(str(tmp_path / "a.txt")) == entries
