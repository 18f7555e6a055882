"""A kernel that would compile wrongly, or not at all, is refused at its line with advice."""

import math
import re
import runpy

import numpy as np
import pytest

from cutest_cg.arrays import Vector
from cutest_cg.jit import array_kernels, fused, optional
from cutest_cg.jit.fused import KernelError

NAMES = vars(fused) | vars(array_kernels) | {"math": math, "np": np}
HEADERS = {
    "array": "@array_kernel\ndef kernel(x, g, data, gradient):\n",
    "fused": "@fused_kernel\ndef formula(x, g, data, gradient):\n",
}
CALLER = "def kernel(x, g, data, gradient):\n    return formula(x, g, data, gradient)\n"

# Lines are separated by "; ", and the one at fault ends in "#".
IN_BOTH = [
    ("t = x**2 #", "Write `x * x`"),
    ("t = 2.0**x #", "`power`"),
    ("t = x @ g #", "total(u * v)"),
    ("t = x % 2.0 #", "unsupported operand"),
    ("t = x // 2 #", "`//` divides a length"),
    ("t = x & g #", "Bitwise operators are for bools"),
    ("t = ~x #", "Bitwise operators are for bools"),
    ("t = (x > 0) + (g > 0) #", "where(condition, 1.0, 0.0)"),
    ("t = where(x, x, g) #", "x != 0"),
    ("t = np.exp(x) #", "jit/elementary.py"),
    ("t = np.sum(x) #", "`total`"),
    ("t = np.asarray(x) #", "`total`"),
    ("t = math.sin(x) #", "jit/elementary.py"),
    ("t = x.sum() #", "no attribute 'sum'"),
    ("t = sum(x) #", "cannot be looped over"),
    ("t = len(x) #", "`v.size`"),
    ("t = max(x, 0.0) #", "where(condition, a, b)"),
    ("if x > 0: g[:] = x #", "where(condition, a, b)"),
    ("t = x * np.ones(3) #", "not ndarray"),
    ("g[:] = [1.0] #", "not list"),
    ("t = total(2.0) #", "has no len"),
    ("t = 2.0 * x; t += g #", "`t = t + u`"),
]
IN_ARRAY_KERNELS = [
    ("if x[0] > 0: g[0] = 1.0 #", "where(condition, a, b)"),
    ("t = range(x.size) #", "`range`"),
    ("t = x[::2] #", "Use `columns`"),
    ("t = x[x > 0] #", "An index must be an int"),
    ("t = columns(2.0 * x, 2) #", "not an expression"),
    ("t = total(x[0]) #", "`total` cannot be traced"),
    ("g[0] = x #", "Reduce a vector by `total`"),
    # Lengths.
    ("t = x[1:] - x[:-2] #", "one has 1 more"),
    ("t = x[:1] * x #", "differ in length"),
    ("t = x[: x.size // 2] + g #", "differ in length"),
    ("t = data[2:] + data #", "one has 2 more"),
    ("t = data[: data.size // 2] + data #", "differ in length"),
    ("t = (data * x)[1:] + x #", "differ in length"),
    ("t = where(x > 0, x[1:], 0.0) #", "differ in length"),
    ("g[1:] = x #", "differ in length"),
    ("g[1:] += x #", "differ in length"),
    ("g[:-1] = g[:-2] #", "differ in length"),
    ("a, b = columns(x, 2); interleave(g, a, b[1:]) #", "differ in length"),
    ("a, b = columns(x, 2); interleave(g[2:], a, b) #", "differ in length"),
    ("with one_loop(x):;   g[:] = x;   t = total(x[1:]) #", "differ in length"),
    ("t = x[1 : x.size + 1] #", "outside the vector"),
    ("t = x[x.size] #", "outside the vector"),
    ("m = x.size // 2; t = x[-m:] #", "v[v.size - m :]"),
    # Overwritten operands.
    ("t = 2.0 * g; g[:] = x; f = total(t) #", "`g` is used here, after line 4 of kernels.py"),
    ("t = 2.0 * g; g += x; data[:] = t + 1.0 #", "after line 4"),
    ("t = 2.0 * g; g[-1] = 0.0; f = total(t[1:]) #", "after line 4"),
    ("t = 2.0 * g; g[1:] = 0.0; f = t[-1] #", "after line 4"),
    ("t = -data[x.size :]; data[: x.size + 1] = 0.0; f = total(t) #", "`data` is used here"),
    ("a, b = columns(g, 2); t = a * b; interleave(g, t, t); f = total(t) #", "after line 5"),
    ("t = 2.0 * g; with one_loop(x):;   g[:] = x;   f = total(t) #", "after line 5"),
    ("g[1:] = g[:-1] #", "uses at another index"),
    ("with one_loop(x):;   g[1:] = x[1:];   f = total(g[:-1]) #", "uses at another index"),
    ("with one_loop(x):;   f = total(g[:-1]);   g[1:] = x[1:] #", "uses at another index"),
    ("with one_loop(x):;   g[:] = x;   f = g[0] #", "end `one_loop` before"),
    ("with one_loop(x):;   f = total(g);   g[0] = 1.0 #", "end `one_loop` before"),
    ("with one_loop(x):;   f = total(x);   g[:] = f * x #", "Use it after the block"),
    ("with one_loop(x):;   f = total(x);   g[:] = f #", "Use it after the block"),
]
IN_FUSED_KERNELS = [
    ("t = x[1:] #", "Only an array kernel has slices"),
    ("g[1:] = x #", "`v[:] = ...`"),
    ("if gradient: g[:] = x #", "where(condition, a, b)"),
    ("t = 2.0 * total(x) #", "Return it as it is"),
    ("f = total(x); g[:] = x / f #", "Return it as it is"),
]
CASES = [
    *(("array", *case) for case in IN_BOTH + IN_ARRAY_KERNELS),
    *(("fused", *case) for case in IN_BOTH + IN_FUSED_KERNELS),
]


@pytest.fixture
def error_of(empty_cache, tmp_path, monkeypatch):
    """Compiles the `kernel` of a source as the package compiles its own."""
    monkeypatch.setattr(optional, "FAILURES", [])

    def compile_source(source):
        file = tmp_path / "kernels.py"
        file.write_text(source)
        kernel = runpy.run_path(str(file), NAMES)["kernel"]
        with pytest.raises(KernelError) as caught:
            optional.compile_or_none(kernel, (float, Vector, Vector, Vector, bool), "test")
        assert optional.can_compile()
        message = str(caught.value)
        return message, [*map(int, re.findall(r'kernels\.py", line (\d+)', message))]

    return compile_source


@pytest.mark.parametrize(("kind", "body", "advice"), CASES, ids=[f"{k}: {b}" for k, b, _ in CASES])
def test_a_mistake_is_refused_at_its_line(error_of, kind, body, advice):
    lines = [*body.split("; "), "return total(x)"]
    source = HEADERS[kind] + "".join(f"    {line}\n" for line in lines) + CALLER * (kind == "fused")
    message, numbers = error_of(source)
    assert numbers == [i for i, line in enumerate(source.splitlines(), 1) if line.endswith("#")]
    assert advice in message


def test_a_fused_kernel_is_lazy_within_an_array_kernel_and_both_lines_are_named(error_of):
    helper = "@fused_kernel\ndef helper(v):\n  t = 2.0 * v\n  v[:] = 0.0\n  return total(t)\n"
    message, numbers = error_of(f"{helper}{HEADERS['array']}  return helper(g)\n")
    assert numbers == [8, 5]
    assert "after line 4 of kernels.py" in message


def test_a_fused_kernel_returns_reductions_only(error_of):
    message, numbers = error_of(f"{HEADERS['fused']}  return 1\n{CALLER}")
    assert numbers == [1]
    assert "returns only results of `total`" in message
