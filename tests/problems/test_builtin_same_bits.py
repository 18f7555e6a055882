"""The built-in problems have the same bits on every processor, compiled or not."""

import ast
import os
import platform
import subprocess
import sys

import pytest

from benchmarks.same_bits import INSTRUCTION_SETS
from cutest_cg.jit.fused import BLOCK
from cutest_cg.problems.catalogue import definitions
from tests.problems.same_bits import PINNED, plain, summary
from tests.processes import ROOT

SUMMARIES = {line.split()[0]: line for line in PINNED.read_text().splitlines()}
SOURCES = sorted((ROOT / "cutest_cg" / "problems" / "builtin").rglob("*.py"))
# These only arrange numbers, or round each result once, as IEEE 754 says.
EXACT = {
    "math": "inf isqrt nan pi sqrt tau",
    "np": """add append arange array ascontiguousarray column_stack concatenate diag diff empty
        errstate eye flatnonzero float32 float64 full hstack kron minimum ones outer pad repeat
        resize roll round sqrt tile uint32 uint64 uintp vander vstack zeros""",
}
INEXACT = {"sum", "dot", "mean", "prod", "reduce", "pow", "complex"}
# Sums in lanes, columns, tiles, loops that LLVM vectorises, and every elementary function.
SAMPLE = ["BROYDN7D", "CRAGGLVY", "MSQRTALS", "SCURLY10", "SNAIL"]


def is_processor_dependent(node):
    match node:
        case ast.Pow() | ast.MatMult() | ast.Constant(value=complex()):
            return True
        case ast.Attribute(value=ast.Name(id=module), attr=name) if module in EXACT:
            return name not in EXACT[module].split()
        case ast.Attribute(attr=name):
            return name in INEXACT
        case ast.Name(id=name):
            return name in {"sum", "pow", "complex"}
        case ast.ImportFrom(module=module):
            return module.split(".")[0] in {"math", "numpy", "scipy"} and module != "numpy.typing"
        case ast.alias(name=name):
            return name.split(".")[0] in {"numba", "llvmlite", "scipy", "cmath"}
    return False


def offences(source):
    return [ast.dump(node) for node in ast.walk(ast.parse(source)) if is_processor_dependent(node)]


def test_no_source_leaves_a_result_to_the_processor():
    assert not {file.name: found for file in SOURCES if (found := offences(file.read_bytes()))}


@pytest.mark.parametrize(
    "source",
    ["x ** 2", "a @ b", "np.exp(x)", "math.sin(x)", "x.sum()", "sum(x)", "from math import exp"],
)
def test_the_guard_notices(source):
    assert offences(source)


@pytest.mark.parametrize("name", definitions())
def test_compiled_code_gives_the_pinned_bits(name):
    assert summary(name) == SUMMARIES[name]


@pytest.mark.slow
@pytest.mark.parametrize("name", definitions())
def test_numpy_gives_the_pinned_bits(name):
    assert summary(name, plain) == SUMMARIES[name]


@pytest.mark.parametrize("name", ["ARWHEAD", "COSINE", "WOODS"])
def test_both_agree_on_sums_of_several_blocks(name):
    sizes = [4 * BLOCK + 84]
    assert summary(name, plain, sizes) == summary(name, sizes=sizes)


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="needs x86-64")
@pytest.mark.parametrize("instruction_set", INSTRUCTION_SETS)
def test_other_processors_give_the_pinned_bits(instruction_set):
    names = list(SUMMARIES) if os.environ.get("CUTEST_CG_TEST_ALL") else SAMPLE
    printed = subprocess.check_output(
        [sys.executable, "-m", "tests.problems.same_bits", *names],
        cwd=ROOT,
        env=os.environ | INSTRUCTION_SETS[instruction_set],
        text=True,
    )
    assert printed.splitlines() == [SUMMARIES[name] for name in names]
