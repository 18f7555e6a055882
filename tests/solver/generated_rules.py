"""Write rules and searches at random, from the compiled subset and with awkward values."""

import random

HEADER = """import math
import numpy as np

table = (0.5, -2, 3.0)
WEIGHTS = np.array([1.0, -0.0, 2.5])

class Kept:
    count: int = 0
    total = 0.0
    flag = False
    w: np.ndarray
    short = np.array([1.0, -2.0, 0.0])

def root(a, shift=0):
    if a > 1e3:
        return 1
    return math.sqrt(a + shift)

def doubled(u, kept):
    kept.count += 1
    u *= 2
    return u

"""
ARGUMENTS = {
    "beta": "s",
    "three_term": "s",
    "restart": "s",
    "vector": "s, v",
    "search": "line, alpha",
}
CONSTANTS = [
    "0",
    "1",
    "2",
    "-3",
    "0.5",
    "-0.0",
    "1e308",
    "5e-324",
    "5000",
    "2**62",
    "math.inf",
    "math.nan",
    "t",
    "table[1]",
]
NUMBERS = """
    N + N; N - N; N * N; N / N; N + N; N * N; N // N; N % N; N ** N; N ** 2; -N; abs(N); min(N, N)
    max(N, N, N); max([N, N]); sum([N, N]); np.maximum(N, N); np.minimum(N, N); np.clip(N, N, N)
    math.sqrt(N); np.sqrt(N); math.exp(N); np.exp(N); math.log(N); np.log(N); math.pow(N, N)
    math.sin(N); np.cos(N); np.tan(N); int(N); round(N); math.floor(N); np.ceil(N); np.sign(N)
    math.copysign(N, N); N if B else N; N or N; N and N; B * N; root(N); root(N, shift=N)
    V @ V; V.dot(V); np.sum(V); np.mean(V); max(abs(V)); min(V); V.max(); np.min(V); len(V)
    np.linalg.norm(V); np.linalg.norm(V, 1); np.linalg.norm(V, ord=np.inf); V[-1]
    table[kept.count % 4 - 1]; WEIGHTS @ kept.short
"""
BOOLS = """
    N < N; N >= N; N == N; N != N; N < N <= N; not N; B and B; B or B
    math.isnan(N); np.isfinite(N); kept.flag
"""
VECTORS = """
    V + V; V - V; V * V; V / V; N * V; V / N; N - V; -V; abs(V); V ** 2; np.sqrt(V); V.copy()
    V if B else V; np.maximum(V, N); np.minimum(V, V); np.clip(V, N, N); np.zeros_like(V)
"""
STATEMENTS = """
    a = N; b = N; a += N; a, b = b, N; kept.total = N; kept.total -= N; kept.count += B
    kept.flag = B; kept.w = V; kept.w, u = V, kept.w; u = V + 0; kept.count = N % 7
    if B:|  a = N|else:|  b = N; if B:|  return R; assert B or a != 1, 'one'
    for i in range(3):|  if B:|    break|  a += i * N|else:|  b = N
    for c in table:|  if B:|    continue|  b = c + N
    j = 0|while j < 3 and B:|  j += 1|  a = N
"""
IN_PLACE = "u += V; w = u|w *= N|a = u[0]; u[1] = N; kept.short[-1] += N; u = -u + doubled(u, kept)"
RESULTS = {
    "beta": "N",
    "three_term": "[-1, N, N]",
    "restart": "B",
    "vector": "-v.g + 0.1 * V",
    "search": "min(abs(N), 0.05) or 0.01",
}


def choices(text):
    return [part.strip() for part in text.replace("\n", ";").split(";") if part.strip()]


def generate(seed):
    """The kind of the rule, and a module that defines it as `rule`, with its state `Kept`."""
    draw = random.Random(seed)
    kind = [*ARGUMENTS][seed % len(ARGUMENTS)]
    numbers, vectors = ["a", "b", "kept.total", "kept.count"], ["u", "kept.w"]
    if kind == "search":
        numbers += ["alpha", "line.slope0", "line.k", "line.f(0.1)", "line.f_and_slope(0.2)[1]"]
        vectors += ["line.g", "line.d"]
    else:
        numbers += ["s.gg", "s.gy", "s.dg", "s.dy", "s.k", "s.alpha"]
        vectors += ["v.g", "v.y", "v.d"] if kind == "vector" else []
    in_place = draw.random() < 0.5
    formulas = [each for each in choices(NUMBERS) if not (in_place and "WEIGHTS" in each)]
    forms = {"N": formulas, "B": choices(BOOLS), "V": choices(VECTORS), "R": [RESULTS[kind]]}
    leaves = {"N": 3 * numbers + CONSTANTS, "B": ["a < b", "kept.flag"], "V": vectors}

    def expand(text, depth):
        def replace(letter):
            is_leaf = letter != "R" and (depth == 0 or draw.random() < 0.2)
            form = draw.choice((leaves if is_leaf else forms)[letter])
            return f"({form if is_leaf else expand(form, max(depth - 1, 0))})"

        return "".join(replace(letter) if letter in forms else letter for letter in text)

    statements = choices(STATEMENTS) + (choices(IN_PLACE) if in_place else [])
    first = "line.slope0, line.dd" if kind == "search" else "s.gy, s.dg"
    body = [f"a, b = {first}", "kept.count += 1", "u = kept.w + a", "kept.w = 0.5 * u"]
    body += [expand(each, 2) for each in draw.choices(statements, k=3)]
    body += ["kept.total = a - b", expand("return R", 2)]
    lines = "".join(f"    {line}\n" for line in "|".join(body).split("|"))
    return kind, f"{HEADER}def rule({ARGUMENTS[kind]}, kept, t=0.25):\n{lines}"
