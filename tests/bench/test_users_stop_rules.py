"""Users' stop rules and restart rules in workers, and time limits that keep a run's counts."""

import sys

import numpy as np
import pytest

import cutest_cg
from cutest_cg.errors import UserError

pytestmark = pytest.mark.slow

PLUGIN = """
import cutest_cg

@cutest_cg.stop_rule("low")
def low(x, f, g, gtol):
    return f <= {level}

@cutest_cg.restart_rule("third")
def third(s):
    return s.k % 3 == 0
"""


def test_rules_of_a_plugin(lab):
    lab.plugins.append(lab.folder / "mine.py")
    settings = {"stop": "low", "shared": "restart=third"}
    for level in (1e-2, 1e-15):
        lab.plugins[-1].write_text(PLUGIN.format(level=level))
        (row,) = lab.run(["ROSENBR"], ["prp+"], settings).rows
        assert row.solved
        assert row.f <= level
    outcomes = [record.outcome for record in lab.records()]
    assert [o.restarts for o in outcomes] == [(o.iterations - 1) // 3 for o in outcomes]
    assert len(outcomes) == 2


def test_rules_of_a_script(lab):
    level = [0.0]
    cutest_cg.stop_rule("low")(lambda x, f, g, gtol: f <= level[0])

    @cutest_cg.restart_rule("always")
    def always(s):
        return s.k > 0

    for level[0] in (1.0, 1e-3, 1e-3):
        rows = lab.run(["A"], ["fr:restart=always", "scipy-lbfgsb"], {"stop": "low"}).rows
        assert all(row.solved and row.f <= level[0] and row.gnorm > 1e-6 for row in rows)
    assert len(lab.records()) == 4
    first = lab.records()[0].outcome
    assert first.restarts == first.iterations - 1


def test_mistakes_are_refused_before_any_work(lab):
    with pytest.raises(UserError, match="Nearest: two-norm"):
        cutest_cg.benchmark("BEALE", out=lab.out, stop="twonorm")
    with pytest.raises(ValueError, match="stop_rule"):
        cutest_cg.benchmark("BEALE", out=lab.out, stop=np.allclose)
    assert not lab.out.exists()


@pytest.mark.skipif(sys.platform == "win32", reason="It has no interval timer.")
def test_a_run_that_times_out_keeps_its_counts(lab):
    def endless(f, grad, x0, gtol, maxiter):
        while True:
            f(x0)

    cutest_cg.register_solver("endless", endless)
    settings = {"timeout": 0.2, "gtol": 0.0, "maxiter": 10**9}
    problem = cutest_cg.load_problem("TRIDIA", 200000, "builtin")
    ours, theirs = lab.run(["TRIDIA:200000"], ["sd", "endless"], settings).rows
    assert (ours.status, ours.solved, theirs.status) == ("timeout", False, "timeout")
    assert min(ours.iterations, ours.nf, theirs.nf) > 0
    assert ours.f < theirs.f == problem.f(problem.x0)
