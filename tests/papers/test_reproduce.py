"""Each protocol through the command line, on a few of its problems."""

import shutil
import subprocess

import pytest

from cutest_cg.cli import main
from cutest_cg.papers import NAMES, hager_zhang, reproduction
from cutest_cg.papers.claims import Verdict
from cutest_cg.problems.lists import read_list
from cutest_cg.report.rendering import drawing
from cutest_cg.solver.methods.spec import method_names, parse_method
from tests.report.samples import records

FEW = {
    "unconstrained": ("BEALE", "HIELOW", "ROSENBR"),
    "andrei": ("AND_ROSENBROCK", "AND_HIMMELBLAU"),
    "mgh": ("MGH_ROSENBROCK", "MGH_BEALE"),
}


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def few(name):
        return [entry for entry in read_list(name) if entry.name in FEW[name]]

    monkeypatch.setattr(reproduction, "read_list", few)

    def call(*arguments, code=0):
        with pytest.raises(SystemExit) as stop:
            main(["reproduce", "--source", "builtin", "--jobs", "1", *arguments])
        assert stop.value.code == code
        return "".join(capsys.readouterr())

    return call


@pytest.fixture
def reproduce(command, tmp_path, monkeypatch):
    """Returns the terminal's text and the folder's text files. Figures are not rendered."""
    monkeypatch.setattr(drawing, "export", lambda canvas: (b"png", b"pdf"))

    def call(name, *options):
        printed = command(name, *options)
        files = (tmp_path / "results" / name).glob("*.*")
        return printed, {file.name: file.read_text("utf-8") for file in files}

    return call


def methods_in(text):
    return list(dict.fromkeys(row["method"] for row in records(text)))


def verdict_count(printed):
    return sum(line.startswith(tuple(Verdict)) for line in printed.splitlines())


def starts_in(text):
    return {int(row["repeat"]) for row in records(text)}


@pytest.mark.slow
def test_li_feng_liu(reproduce):
    printed, files = reproduce("li-feng-liu")
    four = ["cg_descent", "dprp", "mprp", "prp+"]
    sweep = [f"dprp:t={t / 10}" for t in range(3, 16, 2)]
    assert methods_in(files["results.csv"]) == four + sweep
    for metric in ("time", "iterations", "nf", "ng"):
        assert methods_in(files[f"profile_{metric}.csv"]) == four
    assert len(methods_in(files["sweep_nt.csv"])) == 7
    assert files["table.md"].split("\n## ")[1].startswith("Claims")
    # BEALE under cg_descent, here and in the paper.
    assert any(line.count("22/45/25") == 2 for line in files["table.md"].splitlines())
    assert verdict_count(printed) == 3
    assert "HIELOW is unavailable" in printed
    assert starts_in(files["repeats.csv"]) == {1, 2, 3, 4}
    assert starts_in(files["variants.csv"]) == {0, 1, 2}
    assert "the counts in the paper's own column" in files["table.md"]

    again, same = reproduce("li-feng-liu")
    assert "Runs: 0 to compute" in again
    assert same == files


@pytest.mark.slow
def test_liu_wu_with_repeats(reproduce):
    printed, files = reproduce("liu-wu", "--repeats", "1")
    rows = records(files["results.csv"])
    assert {row["n"] for row in rows} == {"5000", "10000"}
    assert len(rows) == len(records(files["repeats.csv"])) == 16
    assert all("line_search=generalized-wolfe" in row["method"] for row in rows)
    for name, rival in (("prp", "prp"), ("mprp", "mprp"), ("hz", "hz+")):
        assert methods_in(files[f"profile_time_vs_{name}_band.csv"]) == ["liu-wu", rival]
    for text in ("Extended Rosenbrock", "27/0.03", "2-norm of g <= 1e-06", "5000 iterations and"):
        assert text in files["report.html"].replace("&lt;", "<")
    assert verdict_count(printed) == " ".join(printed.split()).count("of 2 starts") == 5
    assert "restart=periodic" not in files["table.md"]
    assert starts_in(files["variants.csv"]) == {0, 1}
    # The paper has 50 to 61.
    from_x0 = [row for row in records(files["hiebert-500.csv"]) if row["repeat"] == "0"]
    assert [int(row["iterations"]) for row in from_x0] == [55, 59, 55, 51, 55, 59, 55, 56]


@pytest.mark.slow
def test_yuan_lu_wei(command, tmp_path):
    printed = command("Yuan-Lu-Wei", "--out", "here", "--repeats", "0")
    out = tmp_path / "here"
    assert len(methods_in((out / "results.csv").read_text())) == 9
    for search in ("goldstein", "strong-wolfe", "weak-wolfe"):
        profile = (out / f"profile_nt_{search}.csv").read_text()
        assert methods_in(profile) == ["yuan-lu-wei", "prp", "prp+"]
    assert "may lie within the rounding noise" in printed
    assert "far from a stationary point" in printed
    assert "Iter/Nf/Ng/gnorm" in (out / "table.md").read_text("utf-8")
    command = "cutest-cg reproduce yuan-lu-wei --source builtin --repeats 0 --out here"
    assert command in (out / "table.md").read_text("utf-8")
    assert {"claims.tex", "variants.tex"} <= {file.name for file in (out / "tex").iterdir()}
    assert verdict_count(printed) == 3
    if shutil.which("pdflatex"):
        latex = ["pdflatex", "-interaction=nonstopmode", "table.tex"]
        log = subprocess.run(latex, cwd=out, capture_output=True, check=True).stdout
        assert b"profile_nt_goldstein.pdf" in log.replace(b"\n", b"")


@pytest.mark.slow
def test_hager_zhang_keeps_the_other_tolerance_apart(reproduce):
    printed, files = reproduce("hager-zhang")
    assert set(methods_in(files["profile_nt.csv"])) == set(hager_zhang.SURVEYED)
    assert "switch=0" not in files["results.csv"]
    assert methods_in(files["accuracy.csv"])[:2] == ["cg_descent", "cg_descent:switch=0"]
    assert "repeats.csv" not in files  # Only the runs behind a claim are repeated.
    assert starts_in(files["claims.csv"]) == {0, 1, 2}
    main_run, accurate = (
        next(
            r
            for r in records(files[name])
            if (r["problem"], r["method"]) == ("BEALE", "cg_descent")
        )
        for name in ("results.csv", "accuracy.csv")
    )
    assert int(main_run["iterations"]) < int(accurate["iterations"])
    assert verdict_count(printed) == 4
    assert reproduce("hager-zhang")[0].count("Runs: 0 to compute") == 4


def test_the_survey_lacks_none_of_its_methods_and_compares_numerators_under_one_search():
    cited = {name for name in method_names() if parse_method(name).direction.source[:2] == "HZ"}
    assert cited <= set(hager_zhang.SURVEYED)
    specs = hager_zhang.PAPER.experiments[0].methods
    compared = (*hager_zhang.GY_METHODS, *hager_zhang.GG_METHODS)
    assert len({parse_method(specs[m]).canonical.partition(":")[2] for m in compared}) == 1


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_a_report_is_written_when_no_problem_can_be_loaded(reproduce, monkeypatch, name):
    monkeypatch.setattr(reproduction, "read_list", lambda _: ["HIELOW"])
    # As when every problem fails only once a worker loads it.
    monkeypatch.setattr("cutest_cg.bench.plan._check_availability", lambda _: None)
    printed, files = reproduce(name, "--repeats", "0")
    assert verdict_count(printed) == printed.count("No problem is left to compare on.") > 0
    assert "**held**" not in files["table.md"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["liu-woo"], "Nearest: liu-wu"),
        (["liu-wu", "--repeats", "-1"], "--repeats"),
        (["hager-zhang", "--jobs", "0"], "--jobs"),
    ],
)
def test_a_mistake_is_refused_before_any_work(command, tmp_path, arguments, message):
    assert message in command(*arguments, code=2)
    assert not list(tmp_path.iterdir())
