import getpass
import math
import platform
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

import cutest_cg
from cutest_cg.bench import identity, measure
from cutest_cg.bench.plan import missing_tasks, plan_work
from cutest_cg.bench.starts import perturbed
from cutest_cg.errors import UserError
from cutest_cg.importers.sources import load
from cutest_cg.store import read_results
from tests.bench.conftest import settings_of
from tests.processes import ROOT

RULE = """import cutest_cg
@cutest_cg.beta_rule("mine")
def mine(s):
    return {}
"""


def untimed(rows):
    return [replace(row, seconds=None) for row in rows]


@pytest.mark.slow
def test_rows_agree_with_the_library_and_only_what_is_missing_is_computed(lab, capsys):
    first = lab.run(["ROSENBR", "TRIDIA:50"], ["cg_descent"])
    assert "Problem source: builtin (2)." in capsys.readouterr().out
    for row in first.rows:
        direct = cutest_cg.solve(cutest_cg.load_problem(row.problem, row.n, "builtin"), row.method)
        assert (row.iterations, row.nf, row.ng) == (direct.nit, direct.nfev, direct.njev)
        assert (row.f, row.gnorm) == pytest.approx((direct.fun, np.abs(direct.jac).max()), abs=1e-7)
        assert row.seconds > 0

    spelt_out = first.method_parameters["cg_descent"]
    methods = ["cg_descent", "dprp:t=0.5/1", "cg_descent", spelt_out]
    wider = lab.run(["ROSENBR", "A", "TRIDIA:50", "rosenbr"], methods, jobs=2)
    assert [(row.problem, row.method) for row in wider.rows] == [
        (problem, method)
        for problem in ("ROSENBR", "A", "TRIDIA")
        for method in ("cg_descent", "dprp:t=0.5", "dprp:t=1", spelt_out)
    ]
    assert set(first.rows) < set(wider.rows)
    assert read_results(lab.out) == wider
    assert len(lab.records()) == 9

    assert lab.run(["ROSENBR", "TRIDIA:50"], ["cg_descent"]) == first
    assert "also holds 7 runs" in capsys.readouterr().out
    assert set(first.provenance) >= {"Versions", "Problem source", "Stop rule", "Machine"}
    stored = "".join(file.read_text() for file in (lab.out / "run-store").iterdir())
    for private in (platform.node(), getpass.getuser(), lab.folder.parent.name):
        assert not re.search(rf"\b{re.escape(private)}\b", stored)


@pytest.mark.slow
def test_an_edited_plugin_gives_new_rows_and_keeps_the_old(lab):
    plugin = lab.folder / "rule.py"

    def run(formula):
        plugin.write_text(RULE.format(formula))
        return lab.run(["TRIDIA:20"], ["mine", "prp+"], plugins=[plugin]).rows

    conjugate, steepest = run("s.gg / s.gg_old"), run("0.0")
    assert steepest[0].iterations > conjugate[0].iterations
    assert steepest[1] == conjugate[1]
    assert run("s.gg / s.gg_old") == conjugate
    assert len(lab.records()) == 3


@pytest.mark.slow
def test_a_store_of_an_earlier_release_goes_on_and_loses_nothing(lab, capsys):
    shutil.copytree(ROOT / "tests/store/samples/version-1", lab.out)
    log, old = lab.out / "run-store" / "runs.jsonl", read_results(lab.out)
    before = log.read_bytes()
    new = lab.run(["DQDRTIC:10"], ["cg_descent", "scipy-cg"], {"repeats": 1}, plugins=[])
    assert [row.solved for row in new.rows] == [True] * 4
    assert set(new.rows).isdisjoint(old.rows)
    assert log.read_bytes().startswith(before)
    assert "plan-1.json" in capsys.readouterr().out
    assert load([log.with_name("plan-1.json")]).results.rows == old.rows


def keys(problem="TRIDIA:10", method="dprp", **changes):
    work = plan_work([problem], [method], settings_of(**changes), ())
    return {run.key for task in missing_tasks(work, {}, False) for run in task.runs}


@pytest.mark.parametrize(
    "change",
    [
        {"gtol": 1e-7},
        {"maxiter": 5},
        {"maxfev": 5},
        {"starts": ("2*x0",)},
        {"shared": "restart=powell"},
        {"stop": "two-norm"},
        {"method": "dprp:t=0.77"},
        {"problem": "TRIDIA:11"},
    ],
    ids=str,
)
def test_whatever_changes_the_numbers_changes_the_identity(change):
    assert keys().isdisjoint(keys(**change))


def test_library_versions_belong_to_the_identity_but_repeats_only_add(monkeypatch):
    usual = keys()
    assert usual < keys(repeats=2, timeout=5, history=("all",))
    monkeypatch.setattr(identity, "versions", lambda: "NumPy 9")
    assert usual.isdisjoint(keys())


@pytest.mark.slow
def test_repeats_and_histories(lab):
    options = {"repeats": 2, "history": ("tridia",), "maxiter": 1000}
    results = lab.run(["TRIDIA:100", "GENHUMPS:10"], ["sd", "prp+"], options)
    rows = {(row.problem, row.method, row.repeat): row for row in results.rows}
    assert len(rows) == 12
    assert len({rows["GENHUMPS", "prp+", repeat].f for repeat in range(3)}) == 3
    assert [key for key, row in rows.items() if row.history] == [
        ("TRIDIA", "sd", 0),
        ("TRIDIA", "prp+", 0),
    ]
    long = rows["TRIDIA", "sd", 0]
    assert len(long.history.f) == measure.HISTORY_POINTS
    assert long.history.iterations[:: measure.HISTORY_POINTS - 1] == (0, 1000)
    assert (long.status, long.history.f[-1]) == ("maxiter", long.f)

    again = lab.run(["GENHUMPS:10", "TRIDIA:100"], ["prp+", "sd"], options, fresh=True, jobs=2)
    assert set(untimed(again.rows)) == set(untimed(results.rows))
    assert read_results(lab.out / "set-aside-1") == results
    added = lab.run(["GENHUMPS:10"], ["prp+"], options | {"history": ("all",)}).rows
    assert added[0].history.f[-1] == added[0].f


def test_a_perturbed_start_differs_in_last_digits_only():
    x0 = np.array([0.0, 1.0, -1.2, 1e-300, 1e300] * 20)
    assert perturbed(x0, 0) is x0
    moved = perturbed(x0, 1)
    np.testing.assert_allclose(moved, x0, rtol=5 * np.finfo(float).eps, atol=0)
    assert np.array_equal(moved != x0, x0 != 0)
    assert np.array_equal(moved, perturbed(x0, 1))
    assert not np.array_equal(moved, perturbed(x0, 2))


@pytest.mark.slow
def test_statuses_that_the_harness_gives(lab):
    options = {"stop": "himmelblau", "repeats": 1}
    results = lab.run(["ARGLINA", "ENGVAL1:100000", "EG2"], ["sd", "pcg-broyden"], options)
    rows = {(row.problem, row.method): row for row in results.rows if row.repeat == 0}
    early = rows["ENGVAL1", "sd"]
    assert (early.solved, early.status) == (True, "small-change")
    assert early.gnorm > 1e-6
    assert rows["ARGLINA", "sd"].status == "converged"
    assert rows["ENGVAL1", "pcg-broyden"].status == "too-large"
    assert list(results.problem_notes) == ["EG2"]
    assert "x0 is zero" in results.problem_notes["EG2"]
    assert results.stop_rule == "himmelblau"


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"problems": ["ROSENBER"]}, "Nearest: ROSENBR"),
        ({"problems": ["TRIDIA:99999999999"]}, "limit"),
        ({"problems": []}, "nothing to run"),
        ({"methods": ["dprb"]}, "Nearest: dprp"),
        ({"methods": ["scipy_cg"]}, "Nearest: scipy-cg"),
        ({"methods": ["dprp:sigmaa=1"]}, "sigmaa"),
        ({"settings": {"history": ("ROSEN",)}}, "Nearest: ROSENBR"),
        ({"settings": {"stop": "twonorm"}}, "Nearest: two-norm"),
        ({"settings": {"gtol": math.nan}}, "gtol must be"),
        ({"settings": {"gtol": math.inf}}, "--gtol must be a finite"),
        ({"settings": {"maxiter": 10**9 + 1}}, "--maxiter"),
        ({"settings": {"maxfev": 2**62}}, "--maxfev"),
        ({"settings": {"maxiter": -1}}, "maxiter must be"),
        ({"settings": {"timeout": 0}}, "--timeout"),
        ({"settings": {"repeats": 10**9}}, "--repeats"),
        ({"problems": ["BEALE"] * 1000, "settings": {"repeats": 1000}}, "limit for one command"),
        ({"jobs": 0}, "--jobs"),
        ({"plugins": ["absent.py"]}, "no plugin file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_is_refused_before_any_work(lab, request_, message):
    with pytest.raises(UserError, match=message):
        lab.run(**{"problems": ["ROSENBR"], "plugins": []} | request_)
    assert not lab.out.exists()
