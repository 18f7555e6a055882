"""The pages on methods, the library and the tutorial say what the code does."""

import re
import shlex

import pytest

import cutest_cg
from cutest_cg.solver.core.step import Step
from cutest_cg.solver.methods.listing import as_markdown
from tests.processes import ROOT, run_python

DOCS = ROOT / "docs"


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def blocks(name):
    return re.findall(r"^```(\w+)\n(.*?)^```", page(name), re.DOTALL | re.MULTILINE)


def python(arguments, folder):
    done = run_python(*arguments, cwd=folder)
    assert "cannot be compiled" not in done.stderr
    return done.stdout


def test_the_tables_of_methods_are_current():
    tables = page("methods").split("<!-- registry -->")[1].split("<!-- end of registry -->")[0]
    assert tables.strip() == as_markdown().strip(), "Paste in `cutest-cg methods --markdown`."


@pytest.mark.parametrize("name", cutest_cg.__all__)
def test_the_library_page_has_every_public_name(name):
    assert re.search(rf"`{name}[`(]", page("library"))


@pytest.mark.parametrize("name", Step.__annotations__)
def test_the_plugins_page_has_every_field_of_a_step(name):
    assert f"`{name}`" in page("plugins")


def test_the_library_page_has_every_status():
    for status in cutest_cg.Status:
        assert f"| `{status.name}` | {status.value} |" in page("library")


@pytest.mark.slow
def test_the_library_pages_code_runs(tmp_path):
    code = [text for _, text in blocks("library") if not re.search("torch|jax", text)]
    assert python(["-c", "\n".join([*code, "print(r.success)"])], tmp_path).split() == ["True"]


@pytest.mark.slow
def test_the_plugins_pages_code_runs(tmp_path):
    check = """
from scipy.optimize import rosen, rosen_der
for method in "my-dl", "my-tths", "my-multistep", "hz:line_search=halving":
    print(cutest_cg.minimize(rosen, [0, 0], jac=rosen_der, method=method).success)
"""
    code = [text for language, text in blocks("plugins") if language == "python"]
    (tmp_path / "page.py").write_text("\n".join([*code, check]))
    assert python(["page.py"], tmp_path).split() == ["True"] * 4


@pytest.mark.slow
def test_the_tutorial_leads_to_a_table(tmp_path):
    output = ""
    for language, text in blocks("tutorial"):
        if language == "sh":
            for program, *arguments in map(shlex.split, text.splitlines()):
                assert program == "python"
                output += python(arguments, tmp_path)
        else:
            (tmp_path / text.splitlines()[0].removeprefix("# ")).write_text(text)
    assert "my-rule CONVERGED" in output
    assert re.search(r"my-rule CONVERGED.*\n  descent -0\.\d+, fallbacks 0\n", output)
    assert "overruled" not in output
    assert "my-rule:t=1.5" in output
    for file in re.findall(r"`(paper/\S+)`", page("tutorial")):
        assert (tmp_path / file).stat().st_size
    assert (tmp_path / "paper/results.csv").read_text().count(",converged,") == 12
