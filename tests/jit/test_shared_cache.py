"""The compile cache, on a home folder that processes and processors share."""

import os
import platform
import subprocess
import sys

import pytest

from benchmarks.same_bits import INSTRUCTION_SETS
from tests.processes import run_python

pytestmark = pytest.mark.slow

SCRIPT = """
import cutest_cg
problem = cutest_cg.load_problem("BEALE", source="builtin")
print(problem.compiled.kernel.address != 0, problem.f(problem.x0))
"""
EXPECTED = "True 14.203125\n"


@pytest.mark.skipif(platform.machine() != "x86_64", reason="poses as an older x86 processor")
def test_two_processors_that_compile_at_once_share_no_index(tmp_path):
    shared = os.environ | {"CUTEST_CG_CACHE": str(tmp_path)}
    started = [
        subprocess.Popen([sys.executable, "-c", SCRIPT], env=shared | kind, stdout=subprocess.PIPE)
        for kind in ({}, INSTRUCTION_SETS["SSE2"], {})
    ]
    assert [process.communicate()[0].decode() for process in started] == [EXPECTED] * 3
    indexes = list(tmp_path.rglob("*.nbi"))
    assert len(indexes) == 4  # The kernel and the trampoline, for each of two processors.
    assert all(len(list(index.parent.glob("*.nbc"))) == 1 for index in indexes)


def test_code_that_was_cut_short_is_compiled_again(tmp_path):
    environment = os.environ | {"CUTEST_CG_CACHE": str(tmp_path)}
    run_python("-c", SCRIPT, env=environment)
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:100])
    done = run_python("-c", SCRIPT, env=environment)
    assert (done.stdout, done.stderr) == (EXPECTED, "")
