"""The tape of a model computes what plain loops over its groups do, and f to the last bit."""

from dataclasses import replace

import numpy as np
import pytest

from cutest_cg import solve
from cutest_cg.errors import UserError
from cutest_cg.problems.sif import problem as sif_problem
from cutest_cg.problems.sif.kernel import CHUNK, Header, interpret
from cutest_cg.problems.sif.model import Entries, Formula, FunctionType, Model, Operation

X, Y, P = Operation("variable"), Operation("variable", value=1), Operation("parameter")
NUMPY_NAMES = {"neg": "negative", "sub": "subtract", "mul": "multiply", "div": "divide"}
NUMPY_NAMES |= {"atan2": "arctan2", "pow": "power", "min": "minimum", "max": "maximum"}
NUMPY_NAMES |= {"select": "where"}


def formula(*steps, value, gradient):
    operations = (s if isinstance(s, Operation) else Operation(s[0], s[1:]) for s in steps)
    return Formula(tuple(operations), value, gradient)


SQUARE = formula(X, ("mul", 0, 0), ("add", 0, 0), value=1, gradient=(2,))
SCALED = formula(X, P, ("mul", 0, 1), value=2, gradient=(1,))
ITSELF = formula(X, Operation("constant", value=1.0), value=0, gradient=(1,))
PXY = formula(X, Y, P, ("mul", 2, 0), ("mul", 3, 1), ("mul", 2, 1), value=4, gradient=(5, 3))
ELEMENTS, GROUPS = (SQUARE, PXY, ITSELF), (SQUARE, SCALED)


@pytest.fixture
def problem_of(monkeypatch):
    def build(model, elements=ELEMENTS):
        formulas = dict(enumerate(elements)), dict(enumerate(GROUPS))
        monkeypatch.setattr(sif_problem, "read_formulas", lambda _: formulas)
        return sif_problem.SifProblem("TEST", model)

    return build


def entries(triples=()):
    rows, columns, values = np.array(triples, dtype=float).reshape(-1, 3).T
    return Entries(rows.astype(np.int64), columns.astype(np.int64), values.copy())


def model_of(n, groups, elements, linear=(), weights=()):
    """A group is (type, b, scale, parameter), and an element (type, x, y, parameter, line)."""
    groups = np.array(groups, dtype=float).reshape(-1, 4)
    elements = np.array(elements, dtype=float).reshape(-1, 5)
    kind = FunctionType("T", 1, (), (), ())
    return Model(
        file="TEST.SIF",
        x0=np.linspace(-1.3, 2.1, n),
        lower=np.full(n, -np.inf),
        upper=np.full(n, np.inf),
        linear=entries(linear),
        weights=entries(weights),
        quadratic=entries(),
        constants=groups[:, 1],
        scales=groups[:, 2],
        group_types=(kind,) * len(GROUPS),
        type_of_group=groups[:, 0].astype(np.int64),
        group_parameters=groups[:, 3:],
        element_types=(kind,) * len(ELEMENTS),
        type_of_element=elements[:, 0].astype(np.int64),
        element_variables=elements[:, 1:3].astype(np.int64),
        element_parameters=elements[:, 3:4],
        element_lines=elements[:, 4].astype(np.int64),
        function_part=(),
    )


def random_model(seed):
    """Families of groups, whose terms are contiguous, shared, strided or scattered."""
    rng = np.random.default_rng(seed)
    n = int(rng.choice([3, 40, CHUNK + 70]))
    groups, elements, linear, weights = [], [], [], []

    def variables(count):
        rising = np.arange(count) * rng.integers(3) + rng.integers(n)
        return rng.integers(n, size=count) if rng.random() < 0.3 else rising % n

    def numbers(count):
        return rng.normal(size=count) if rng.random() < 0.5 else [rng.choice([0, 1, -2])] * count

    for line in range(rng.integers(1, 6)):
        count, terms = int(rng.choice([1, 5, n])), int(rng.integers(4))
        rows = len(groups) + np.arange(count)
        kinds = [rng.integers(-1, 2)] * count if rng.random() < 0.7 else rng.integers(-1, 2, count)
        groups += zip(kinds, numbers(count), numbers(count), numbers(count), strict=True)
        if count < n and rng.random() < 0.5:
            rows = rows.repeat(n)
        size = len(rows)
        for _ in range(terms):
            linear += zip(rows, variables(size), numbers(size), strict=True)
        for card in range(rng.integers(3)):
            kinds, lines = [rng.integers(3)] * size, [10 * line + card] * size
            used = len(elements) + np.arange(size)
            made = kinds, variables(size), variables(size), numbers(size), lines
            elements += zip(*made, strict=True)
            weights += zip(rows, used, numbers(size), strict=True)
            if rng.random() < 0.3:
                weights += zip(rows, rng.permutation(used), numbers(size), strict=True)
    model = model_of(n, groups, elements, linear, weights)
    is_fixed = (rng.random(n) < rng.choice([0, 0.02, 0.5])) & (np.arange(n) > 0)
    model.lower[is_fixed] = model.upper[is_fixed] = 0.75
    return model


def value_and_gradient(formula, variables, parameter):
    steps = []
    for name, operands, value in formula.operations:
        if operands:
            value = getattr(np, NUMPY_NAMES.get(name, name))(*(steps[at] for at in operands))
        elif name != "constant":
            value = parameter if name == "parameter" else variables[int(value)]
        steps.append(value * 1.0)
    return steps[formula.value], [steps[at] for at in formula.gradient]


def by_loops(model):
    is_free = model.lower < model.upper
    x = np.where(is_free, model.x0, model.lower)
    arguments, jacobian = -model.constants, np.zeros((len(model.scales), len(x)))
    for i, j, a in zip(*model.linear, strict=True):
        arguments[i] += a * x[j]
        jacobian[i, j] += a
    for i, e, w in zip(*model.weights, strict=True):
        at, element = model.element_variables[e], ELEMENTS[model.type_of_element[e]]
        value, gradient = value_and_gradient(element, x[at], model.element_parameters[e, 0])
        arguments[i] += w * value
        np.add.at(jacobian[i], at[: len(gradient)], w * np.array(gradient))
    f, g = 0.0, np.zeros(len(x))
    for i, kind in enumerate(model.type_of_group):
        group = ITSELF if kind < 0 else GROUPS[kind]
        value, (slope,) = value_and_gradient(group, [arguments[i]], model.group_parameters[i, 0])
        f += model.scales[i] * value
        g += model.scales[i] * slope * jacobian[i]
    return f, g[is_free]


def as_python(problem, x):
    g = np.empty(problem.n)
    with np.errstate(all="ignore"):
        return interpret(x, g, problem.compiled.data, True), g


@pytest.mark.parametrize("seed", range(30))
def test_random_models_agree_with_plain_loops_compiled_or_not(problem_of, seed):
    model = random_model(seed)
    problem, (expected_f, expected_g) = problem_of(model), by_loops(model)
    problem.fg(np.full(problem.n, np.nan))  # It must leave nothing behind.
    assert problem.f(problem.x0) == expected_f
    f, g = problem.fg(problem.x0)
    assert f == expected_f
    assert np.abs(g - expected_g).max() <= 1e-13 * np.abs(expected_g).max()
    python_f, python_g = as_python(problem, problem.x0)
    assert (python_f, python_g.tobytes()) == (f, g.tobytes())


UNARY = ["neg", "abs", "sqrt", "exp", "log", "sin", "cos", "tan", "trunc"]
BINARY = ["add", "sub", "mul", "div", "atan2", "copysign", "min", "max", "pow"]
BINARY += ["less", "less_equal", "equal"]


def separable(parameters):
    """Element i has variable i. Its derivative shows in g what its formula computes."""
    n = len(parameters)
    elements = [(0, i, i, parameter, 1) for i, parameter in enumerate(parameters)]
    return model_of(n, [(-1, 0, 1, 0)], elements, weights=[(0, i, 1) for i in range(n)])


@pytest.mark.parametrize("first", [0, 1], ids=["variable", "parameter"])
@pytest.mark.parametrize("name", UNARY + BINARY)
def test_each_operation_is_numpys_and_has_the_same_bits_as_python(problem_of, name, first):
    x = np.array([-2.5, -1.0, 0.0, 0.3, 0.5, 1.0, 2.0, 3.5, 7.99, -0.7, 1e-3])
    p = np.array([3.0, -1.0, 2.0, 1.7, -4.0, 0.2, 2.0, -0.5, 1.0, 0.4, 9.0])
    step = (name, first) if name in UNARY else (name, first, 1)
    element = formula(X, P, step, value=0, gradient=(2,))
    problem = problem_of(separable(p), [element])
    with np.errstate(all="ignore"):
        expected = value_and_gradient(element, [x], p)[1][0]
    np.testing.assert_allclose(problem.grad(x), expected, rtol=4e-15)
    np.testing.assert_array_equal(as_python(problem, x)[1], problem.grad(x))


def test_a_whole_parameter_as_exponent_is_multiplied_out(problem_of):
    element = formula(X, P, ("pow", 0, 1), value=0, gradient=(2,))
    assert [*problem_of(separable([5, 5]), [element]).grad([-3.0, 10.0])] == [-243.0, 1e5]


def test_a_branch_that_is_not_taken_may_be_nan(problem_of):
    steps = X, P, ("less", 1, 0), ("sqrt", 0), ("select", 2, 3, 0)
    problem = problem_of(separable([0, 0]), [formula(*steps, value=4, gradient=(4,))])
    f, g = problem.fg([-5.0, 4.0])
    assert (f, *g) == (-3.0, -5.0, 2.0)


def test_an_element_that_no_group_uses_is_not_evaluated(problem_of):
    model = replace(separable([0, 0]), weights=entries([(0, 1, 1)]))
    root = formula(X, ("sqrt", 0), value=1, gradient=(1,))
    assert [*problem_of(model, [root]).grad([-1.0, 4.0])] == [0.0, 2.0]


def test_the_quadratic_part_counts_an_entry_for_its_mirror_image_too(problem_of):
    model = replace(model_of(2, [], []), quadratic=entries([(0, 0, 4), (1, 0, 3), (1, 1, 10)]))
    f, g = problem_of(model).fg([1.0, 2.0])
    assert (f, *g) == (28.0, 10.0, 23.0)


def test_a_model_without_groups_is_zero(problem_of):
    f, g = problem_of(model_of(1, [], [])).fg([1.0])
    assert (f, *g) == (0.0, 0.0)


def test_a_model_without_free_variables_is_refused(problem_of):
    with pytest.raises(UserError, match="TEST has no free variables"):
        problem_of(replace(separable([0]), lower=np.ones(1), upper=np.ones(1)))


def chain(n):
    """sum_i (x_i^2 - x_{i+1})^2"""
    linear, weights = [(i, i + 1, -1) for i in range(n - 1)], [(i, i, 1) for i in range(n - 1)]
    return model_of(
        n, [(0, 0, 1, 0)] * (n - 1), [(0, i, 0, 0, 1) for i in range(n)], linear, weights
    )


def test_the_tape_of_a_regular_model_does_not_grow_and_f_takes_only_its_start(problem_of):
    def lengths(n):
        header = problem_of(chain(n)).compiled.data.view(np.int64)
        return [*header[[Header.END_OF_VALUE, Header.END_OF_GRADIENT]] - header[Header.TAPE]]

    value, gradient = lengths(100)
    assert value < gradient
    assert lengths(3000) == [value, gradient]


def test_groups_that_a_loop_makes_in_turn_keep_their_order_in_f(problem_of):
    n = 200
    linear = [(3 * i + k, j, 0.1 + k) for i in range(n) for k in range(3) for j in (i, 7 * k)]
    model = model_of(n, [(0, 0.3, 1 + i, 0) for i in range(3 * n)], [], linear)
    (f, g), (expected_f, expected_g) = problem_of(model).fg(model.x0), by_loops(model)
    assert f == expected_f
    np.testing.assert_allclose(g, expected_g, rtol=1e-12)


@pytest.mark.slow
def test_the_solver_calls_the_kernel_directly(problem_of):
    problem = problem_of(chain(5))
    problem.f = problem.grad = problem.fg = None
    assert solve(problem, "prp+", x0=np.full(5, 0.3)).success
