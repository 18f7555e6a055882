"""`benchmark` from a script, from this module, and from a real Jupyter kernel."""

import csv
import json
import pickle
import threading
from pathlib import Path

import numpy as np
import pytest

import cutest_cg
from cutest_cg.bench.plan import plan_work
from cutest_cg.bench.settings import Settings
from cutest_cg.errors import UserError
from cutest_cg.plugins.loading import load_plugin
from cutest_cg.plugins.transport import PickledRegistration
from cutest_cg.store import read_results
from tests.processes import ROOT

SCRIPT = """
import functools, json
import numpy as np
import cutest_cg
import beside

print("top level")
with open("beside.py", "w") as file:  # Workers get the module as it stands in memory.
    file.write("raise SystemExit")

@functools.cache
def weights(n):
    return np.arange(1.0, n + 1)

class Count:
    steps: int = 0

@cutest_cg.search_rule("halving", state=Count)
def halving(line, alpha, count):
    count.steps += 1
    while not line.f(alpha) - line.f0 <= 1e-4 * alpha * line.slope0:
        alpha *= 0.5
    return alpha

@cutest_cg.vector_rule("mine", defaults="line_search=halving")
def mine(s, v):
    return -v.g + float(repr(float(product(v.g, v.y)))) / s.dy * v.d

def product(u, w):
    return u @ w

cutest_cg.register_solver("theirs", beside.descend)
cutest_cg.register_problem(
    "BOWL", lambda x: (weights(len(x)) @ (x - 3) ** 2, 2 * weights(len(x)) * (x - 3)), np.ones,
    jac=True, n=4, figures={"Mean": np.mean},
)
result = cutest_cg.benchmark(
    "BOWL:3/5", ["mine:label=Mine", "theirs:rate=0.125", "fr"], "out", jobs=1,
    with_={"restart": "powell"}, start=["x0", 10], columns="iter,Mean", filter="off",
)
problem = cutest_cg.load_problem("BOWL", 5)
direct = cutest_cg.solve(problem, "mine:restart=powell", x0=np.full(5, 10.0))
with open("found.json", "w") as file:
    json.dump([result.rows, direct.nfev, direct.fun], file)
"""
BESIDE = """
def descend(f, grad, x0, gtol, maxiter, rate=1.0):
    while abs(g := grad(x0)).max() > gtol:
        x0 -= rate * g
    return x0
"""


@pytest.mark.slow
def test_a_script_without_a_guard_brings_its_own_rule_search_solver_and_problem(lab):
    (lab.folder / "script.py").write_text(SCRIPT)
    (lab.folder / "beside.py").write_text(BESIDE)
    output = lab.python("script.py", cwd=lab.folder).communicate(timeout=300)[0]
    assert (output.count("top level"), output.count("cannot be compiled")) == (1, 1), output
    assert "Most wins" in output, output
    rows, nf, f = json.loads((lab.folder / "found.json").read_text())
    assert [(row["problem"], row["n"], row["method"]) for row in rows] == [
        (problem, n, method)
        for n in (3, 5)
        for problem in ("BOWL", "BOWL from 10")
        for method in ("Mine", "theirs:rate=0.125", "fr")
    ]
    assert all(row["solved"] and row["Mean"] == pytest.approx(3, abs=1e-5) for row in rows)
    assert (rows[-3]["nf"], rows[-3]["f"]) == (nf, f)
    assert (rows[1]["iterations"], rows[1]["nf"]) == (None, 0)

    out = lab.folder / "out"
    with (out / "results.csv").open(encoding="utf-8") as file:
        texts = [{k: "" if v is None else str(v).lower() for k, v in row.items()} for row in rows]
        assert [{k: v.lower() for k, v in row.items()} for row in csv.DictReader(file)] == texts
    assert list(read_results(out).not_compiled) == ["Mine", "theirs:rate=0.125"]
    report = (out / "table.md").read_text(encoding="utf-8")
    assert "halving" in report.partition("## Components")[2].partition("\n## ")[0]
    assert "cutest-cg run" not in report  # No command knows what the script has defined.


CELLS = [
    """
import cutest_cg
WEIGHT = 1.0

@cutest_cg.beta_rule("mine")
def mine(s):
    return WEIGHT * s.gg / s.gg_old

def run():
    return cutest_cg.benchmark(["BEALE", "TRIDIA:10/20"], ["mine", "fr"], "out", jobs=1,
                               source="builtin")

def counts(result, method):
    return [row.nf for row in result.rows if row.method == method]
""",
    "first = run()\nassert counts(first, 'mine') == counts(first, 'fr')\nfirst",
    "WEIGHT = 0.5\nassert counts(run(), 'mine') != counts(first, 'mine')",
]


@pytest.mark.slow
def test_a_notebook_shows_the_result_and_an_edit_gives_new_rows(lab, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")  # The script above covers compiling.
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    pytest.importorskip("ipykernel")
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    resources = {"metadata": {"path": str(lab.folder)}}
    nbclient.NotebookClient(notebook, timeout=300, resources=resources).execute()
    shown = notebook.cells[1].outputs[-1].data
    assert "<table>" in shown["text/html"]
    assert "3 of 3" in shown["text/html"]
    assert '<img width="560" alt="profile_nt"' in shown["text/html"]
    assert "mine  solved 3 of 3  wins 3  mean NT" in shown["text/plain"]
    printed = "".join(output.get("text", "") for output in notebook.cells[2].outputs)
    assert "Runs: 3 to compute, 3 already stored." in printed
    assert "3 of the runs to compute were made before" in printed


def test_rows_that_an_earlier_release_pickled_still_load():
    rows = pickle.loads(Path(__file__).with_name("rows_of_ab85cf5.pickle").read_bytes())
    assert [(row.method, row["iterations"], row.nf) for row in rows] == [
        ("fr", 30, 67),
        ("prp+", 11, 30),
    ]


def keys(problem, method, plugins=()):
    plan = plan_work([problem], [method], Settings(source="builtin"), plugins).plan
    return plan.problems[0].key, plan.methods[0].key


@pytest.mark.slow
def test_data_that_changes_after_it_is_registered_changes_the_identity(lab):
    data = np.ones(3)
    cutest_cg.register_problem("FIT", lambda x: (x @ data, data), np.ones(3), jac=True)
    cutest_cg.register_solver("guess", lambda *_: data)
    before = keys("FIT", "guess")
    assert keys("FIT", "guess:label=Other") == before
    data[1] = 2
    assert set(keys("FIT", "guess")).isdisjoint(before)


@pytest.mark.slow
def test_an_edit_beside_a_loaded_plugin_changes_the_identity(lab):
    plugin, helper = lab.folder / "outer.py", lab.folder / "inner.py"
    plugin.write_text(
        "import cutest_cg\n"
        "def solve(*_):\n    from inner import X\n    return X\n"
        "cutest_cg.register_solver('outer', solve)\n"
    )
    found = set()
    for text in ("X = [3, 0.5]", "X = [3, 0]"):
        helper.write_text(text)
        load_plugin(plugin)
        found.add(keys("BEALE", "outer", [plugin]))
    assert len(found) == 2


def test_an_error_in_sent_code_names_its_file_and_line():
    def failing():
        return [1 / 0 for _ in "once"]

    place = rf"\(test_benchmark\.py, line {failing.__code__.co_firstlineno + 1}\)"
    with pytest.raises(UserError, match=place):
        PickledRegistration.of("The rule", failing).register()


def test_what_cannot_travel_is_refused_only_if_it_is_needed(lab):
    lock = threading.Lock()
    cutest_cg.register_solver("locked", lambda *_: lock)
    assert keys("BEALE", "fr")
    with pytest.raises(UserError, match=r"solver 'locked' uses something.*lock.*plugin file"):
        cutest_cg.benchmark("BEALE", "locked", lab.out, source="builtin")
    assert not lab.out.exists()


def test_a_plugin_cannot_start_a_benchmark_of_its_own(lab):
    plugin = lab.folder / "both.py"
    plugin.write_text("import cutest_cg\ncutest_cg.benchmark('BEALE', plugin=__file__)\n")
    with pytest.raises(UserError, match="__main__"):
        load_plugin(plugin)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"problems": "unconstraned"}, "Nearest: unconstrained"),
        ({"problems": "absent.txt"}, "absent.txt"),
        ({"problems": [("BEALE", 3)]}, "fixed size"),
        ({"problems": [len]}, "given by its name"),
        ({"problems": []}, "nothing to run"),
        ({"methods": []}, "nothing to run"),
        ({"maxitr": 5}, "Nearest: maxiter"),
        ({"maxiter": 2.5}, "whole number"),
        ({"maxfev": 0}, "at least 1"),
        ({"gtol": "small"}, "must be a number"),
        ({"with": "sigmaa=0.2"}, "Nearest: sigma"),
        ({"start": np.ones(3)}, "3 numbers cannot be repeated"),
        ({"filter": "never"}, "filter must be"),
        ({"columns": ["iter", "PSNR"]}, "Unknown column 'PSNR'"),
        ({"out": 3}, "must be a path"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_is_refused_before_any_work(lab, arguments, message):
    with pytest.raises(UserError, match=message):
        cutest_cg.benchmark(
            **{"problems": "BEALE", "out": lab.out, "source": "builtin"} | arguments
        )
    assert not lab.out.exists()


@pytest.mark.slow
def test_the_example_restores_its_image(lab, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    import salt_and_pepper as example

    process = lab.python(example.__file__, "--size=48", "--noise=50", f"--out={lab.out}")
    output = process.communicate(timeout=300)[0]
    assert process.returncode == 0, output
    task = example.Restoration(example.make_scene(48), 50)
    direction = np.cos(np.arange(len(task.x0)))
    ahead, behind = (task.objective(task.x0 + h * direction)[0] for h in (1e-4, -1e-4))
    assert (ahead - behind) / 2e-4 == pytest.approx(task.objective(task.x0)[1] @ direction, 1e-5)
    assert task.psnr(task.noisy[task.suspect]) < 10
    rows = read_results(lab.out).rows
    assert [row.solved for row in rows] == [True] * len(example.METHODS)
    assert all(dict(row.figures)["PSNR"] > task.psnr(task.x0) + 1 > 20 for row in rows)
    assert "PSNR" in (lab.out / "table.tex").read_text(encoding="utf-8")
    assert (lab.out / "restored.png").read_bytes().startswith(b"\x89PNG")
