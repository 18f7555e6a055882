"""The compile cache, on a home folder that processes and processors share."""

import os
import platform
import subprocess
import sys

import pytest

from benchmarks.same_bits import INSTRUCTION_SETS
from tests.processes import posix_only, run_python

pytestmark = pytest.mark.slow

SCRIPT = """
import cutest_cg
problem = cutest_cg.load_problem("BEALE", source="builtin")
print(problem.compiled.kernel.address != 0, problem.f(problem.x0))
"""
EXPECTED = "True 14.203125\n"


@pytest.mark.skipif(platform.machine() != "x86_64", reason="poses as an older x86 processor")
def test_two_processors_that_compile_at_once_keep_their_code_apart(tmp_path):
    shared = os.environ | {"CUTEST_CG_CACHE": str(tmp_path)}
    started = [
        subprocess.Popen([sys.executable, "-c", SCRIPT], env=shared | kind, stdout=subprocess.PIPE)
        for kind in ({}, INSTRUCTION_SETS["SSE2"], {})
    ]
    assert [process.communicate()[0].decode() for process in started] == [EXPECTED] * 3
    assert len([*tmp_path.rglob("*.code")]) == 4  # A kernel and the trampoline for each processor.


@pytest.mark.parametrize("damage", [lambda b: b[:100], lambda b: b[:900] + bytes(999) + b[1899:]])
def test_damaged_code_is_compiled_again(tmp_path, damage):
    environment = os.environ | {"CUTEST_CG_CACHE": str(tmp_path)}
    run_python("-c", SCRIPT, env=environment)
    damaged = {file: damage(file.read_bytes()) for file in tmp_path.rglob("*.code")}
    for file, content in damaged.items():
        file.write_bytes(content)
    done = run_python("-c", SCRIPT, env=environment)
    assert (done.stdout, done.stderr) == (EXPECTED, "")
    assert [file.read_bytes() != content for file, content in damaged.items()] == [True, True]


@posix_only
def test_with_a_full_disk_code_is_compiled_and_not_kept(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))\n"
    done = run_python("-Bc", full + SCRIPT, env=os.environ | {"CUTEST_CG_CACHE": str(tmp_path)})
    assert (done.stdout, done.stderr) == (EXPECTED, "")
    assert not [file for file in tmp_path.rglob("*") if file.is_file()]


def test_if_numba_fails_after_the_loop_the_run_goes_on_in_python():
    script = """
from cutest_cg import load_problem, solve
from cutest_cg.jit import build
from cutest_cg.solver.compiling import LOOP
problem = load_problem("BEALE", source="builtin")
assert LOOP.compiled
build.Compiled = None
from cutest_cg.solver.driver import engine
engine.PATIENCE = 0.0
print(solve(problem, "cg_descent").nit)
"""
    done = run_python("-c", script)
    assert (done.stdout, done.stderr.count("cannot compile")) == ("22\n", 1)
