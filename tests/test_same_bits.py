"""Every built-in method gives pinned bits, on this processor and on older ones.

After a change that is meant to alter a method or a problem, run `python -m tests.pinned_runs`.
"""

import os
import platform

import pytest

from benchmarks.same_bits import INSTRUCTION_SETS
from tests.pinned_runs import ALL_RUNS, SHORT_RUN_METHODS, assert_pinned, pinned, short_runs
from tests.processes import ROOT, run_python

# Between them, these use every kind of fused kernel. Compiling all again would take minutes.
FEW = ["adaptive", "cg_descent", "prp+", "mprp", "beale", "pcg-broyden", "dai-kou", "threecg"]
CHECK_FEW = f"""
import tests.conftest
from tests.pinned_runs import assert_pinned, short_runs
assert_pinned(run for method in {FEW} for run in short_runs(method))
"""


def assert_pinned_under(variables):
    done = run_python("-c", CHECK_FEW, cwd=ROOT, env=os.environ | variables)
    assert "cannot compile" not in done.stderr


def test_the_file_has_a_row_for_each_run_and_no_other():
    assert set(pinned()) == set(ALL_RUNS)


@pytest.mark.parametrize("method", SHORT_RUN_METHODS)
def test_this_processor(method):
    assert_pinned(short_runs(method))


@pytest.mark.slow
def test_without_compiling():
    assert_pinned_under({"NUMBA_DISABLE_JIT": "1"})


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="poses as older x86 processors")
@pytest.mark.parametrize("name", INSTRUCTION_SETS)
def test_other_instruction_sets(name):
    assert_pinned_under(INSTRUCTION_SETS[name])
