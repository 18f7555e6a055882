"""Arrange the elements and groups of a model in batches, and put those on a tape.

f is added up as in CUTEst, so that a line search meets the same rounding errors. The groups are
added from first to last. A group's argument is -b, plus the linear terms, plus the elements, each
in the order of the file. (CUTEst's decoder shuffles them if the file fills several groups in turn.)
The gradient is accumulated backwards, in an order that depends on the model alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cutest_cg.arrays import Vector
from cutest_cg.problems.sif.kernel import X_ADDRESS
from cutest_cg.problems.sif.model import Entries, Formula, FunctionType, Indices, Model, Operation
from cutest_cg.problems.sif.tape import Batch, Operand, Tape, constant, nodes_at

Formulas = dict[int, Formula]

_SMALLEST_BATCH = 32
"""Below this, it costs more to start an instruction than to index its operands."""
_MOST_RUNS = 128
_LONGEST_PERIOD = 4
_LONG_SUM = 8
"""Groups with this many times more terms than there are groups like them are summed singly."""

_IDENTITY = Formula((Operation("variable"), Operation("constant", value=1.0)), 0, (1,))
_PRODUCT = Formula(
    (Operation("variable"), Operation("variable", value=1), Operation("mul", (0, 1))), 2, (1, 0)
)


def plan(model: Model, is_free: NDArray[np.bool_], elements: Formulas, groups: Formulas) -> Vector:
    """The kernel's `data`, for f as a function of the free variables."""
    if len(model.quadratic.values):
        elements = elements | {len(model.element_types): _PRODUCT}
        model = _with_quadratic_group(model)
    free_first = np.argsort(~is_free, kind="stable")
    capacity = len(is_free) + len(model.type_of_element) + len(model.scales)
    tape = Tape(model.lower[free_first], capacity)
    variable_at = X_ADDRESS + np.argsort(free_first)
    element_at = _add_elements(tape, model, elements, variable_at)
    group_at = _add_groups(tape, model, groups | {-1: _IDENTITY}, variable_at, element_at)
    f_address = tape.reserve(1)
    if len(group_at):
        batch = Batch(tape, len(group_at))
        batch.finish_with_sum(0.0, constant(model.scales), nodes_at(group_at), f_address)
    return tape.data(f_address)


def _with_quadratic_group(model: Model) -> Model:
    """x'Qx / 2 as a last group, with an element x_i x_j for each entry."""
    rows, columns, values = model.quadratic
    count, first = len(values), len(model.type_of_element)
    weights = Entries(
        np.append(model.weights.rows, np.full(count, len(model.scales))),
        np.append(model.weights.columns, first + np.arange(count)),
        np.append(model.weights.values, np.where(rows == columns, 0.5 * values, values)),
    )
    variables = np.zeros((first + count, max(2, model.element_variables.shape[1])), np.int64)
    variables[:first, : model.element_variables.shape[1]] = model.element_variables
    variables[first:, 0], variables[first:, 1] = rows, columns
    return replace(
        model,
        weights=weights,
        constants=np.append(model.constants, 0.0),
        scales=np.append(model.scales, 1.0),
        type_of_group=np.append(model.type_of_group, -1),
        group_parameters=np.pad(model.group_parameters, ((0, 1), (0, 0))),
        element_types=(*model.element_types, FunctionType("", 0, ("X", "Y"), (), ())),
        type_of_element=np.append(model.type_of_element, [len(model.element_types)] * count),
        element_variables=variables,
        element_parameters=np.pad(model.element_parameters, ((0, count), (0, 0))),
        element_lines=np.pad(model.element_lines, (0, count)),
    )


def _add_elements(tape: Tape, model: Model, formulas: Formulas, variable_at: Indices) -> Indices:
    """Returns the address of each element. One that no group uses is left out."""
    element_at = np.zeros(len(model.type_of_element), np.int64)
    used = np.flatnonzero(np.bincount(model.weights.columns))
    for similar in _classes(used, model.type_of_element, model.element_lines):
        formula = formulas[int(model.type_of_element[similar[0]])]
        addresses = variable_at[model.element_variables[similar, : len(formula.gradient)]]
        for run in _regular_runs(addresses):
            members = similar[run]
            batch, first = Batch(tape, len(members)), tape.new_nodes(len(members))
            variables = [nodes_at(column) for column in addresses[run].T]
            inputs = [batch.read(nodes) for nodes in variables]
            steps = _steps(batch, formula, inputs, model.element_parameters[members])
            adjoints = batch.read_adjoints(first, stride=1)
            for nodes, derivative in zip(variables, formula.gradient, strict=True):
                batch.add_to_adjoints(nodes, adjoints, steps[derivative])
            batch.finish(steps[formula.value], first)
            element_at[members] = first + np.arange(len(members))
    return element_at


def _add_groups(
    tape: Tape, model: Model, formulas: Formulas, variable_at: Indices, element_at: Indices
) -> Indices:
    """Returns the address of each group's value, which is not yet scaled."""
    count, linear, weights = len(model.scales), model.linear, model.weights
    rows = np.append(linear.rows, weights.rows)
    by_group = np.argsort(rows, kind="stable")
    term_at = np.append(variable_at[linear.columns], element_at[weights.columns])[by_group]
    term_factors = np.append(linear.values, weights.values)[by_group]
    lengths = np.bincount(rows, minlength=count)
    starts = np.cumsum(lengths) - lengths
    kinds = lengths * (len(model.group_types) + 1) + model.type_of_group
    cards = np.bincount(weights.rows, model.element_lines[weights.columns], count).astype(np.int64)
    group_at = np.zeros(count, np.int64)
    for similar in _classes(np.arange(count), kinds, cards):
        terms = starts[similar, None] + np.arange(lengths[similar[0]])
        addresses, factors, firsts = term_at[terms], term_factors[terms], -model.constants[similar]
        if terms.shape[1] > _LONG_SUM * len(similar):
            sums = [_add_sum(tape, *row) for row in zip(firsts, factors, addresses, strict=True)]
            addresses = np.array(sums)[:, None]
            factors, firsts = np.ones(addresses.shape), np.zeros(len(sums))
        formula = formulas[int(model.type_of_group[similar[0]])]
        for run in _regular_runs(addresses):
            members = similar[run]
            batch, first = Batch(tape, len(members)), tape.reserve(len(members))
            columns = [
                (nodes_at(at), constant(factor))
                for at, factor in zip(addresses[run].T, factors[run].T, strict=True)
            ]
            argument = constant(firsts[run])
            for nodes, factor in columns:
                argument = batch.apply("multiply_add", factor, batch.read(nodes), argument)
            steps = _steps(batch, formula, [argument], model.group_parameters[members])
            slope = batch.apply("mul", constant(model.scales[members]), steps[formula.gradient[0]])
            for nodes, factor in columns:
                batch.add_to_adjoints(nodes, slope, factor)
            batch.finish(steps[formula.value], first)
            group_at[members] = first + np.arange(len(members))
    return group_at


def _add_sum(tape: Tape, first: float, factors: Vector, addresses: Indices) -> int:
    """Make a node of first + sum_i factors_i nodes_i, and return its address."""
    batch, address = Batch(tape, len(factors)), tape.new_nodes(1)
    nodes, weights = nodes_at(addresses), constant(factors)
    batch.add_to_adjoints(nodes, batch.read_adjoints(address, stride=0), weights)
    batch.finish_with_sum(first, weights, nodes, address)
    return address


def _steps(
    batch: Batch, formula: Formula, variables: Sequence[Operand], parameters: Vector
) -> list[Operand]:
    steps: list[Operand] = []
    for name, operands, value in formula.operations:
        if name == "variable":
            steps.append(variables[int(value)])
        elif name == "parameter":
            steps.append(constant(parameters[:, int(value)]))
        elif name == "constant":
            steps.append(constant(value))
        else:
            steps.append(batch.apply(name, *(steps[at] for at in operands)))
    return steps


def _partition(members: Indices, keys: Indices) -> list[Indices]:
    order = np.argsort(keys[members], kind="stable")
    return np.split(members[order], np.flatnonzero(np.diff(keys[members[order]])) + 1)


def _classes(members: Indices, kinds: Indices, origins: Indices) -> Iterator[Indices]:
    """The members of each kind, and apart from them those of each frequent origin."""
    for of_kind in _partition(members, kinds) if len(members) else ():
        if len(of_kind) <= _SMALLEST_BATCH:
            yield of_kind
            continue
        parts = _partition(of_kind, origins)
        yield from (part for part in parts if len(part) >= _SMALLEST_BATCH)
        if rare := [part for part in parts if len(part) < _SMALLEST_BATCH]:
            yield np.sort(np.concatenate(rare))


def _regular_runs(addresses: Indices) -> Iterator[Indices]:
    """Split rows into long runs, in which some columns rise by 1 or stay, and all the others.

    A loop that makes several groups in turn leaves runs of every second row, or third, and so on.
    """
    is_left = np.ones(len(addresses), np.bool_)
    shortest = max(_SMALLEST_BATCH, len(addresses) // _MOST_RUNS)
    for period in range(1, _LONGEST_PERIOD + 1):
        left = np.flatnonzero(is_left)
        for phase in range(period if len(left) > period * shortest else 0):
            rows = left[phase::period]
            strides = np.diff(addresses[rows], axis=0)
            strides[(strides < 0) | (strides > 1)] = 2
            changes = np.flatnonzero((strides[1:] != strides[:-1]).any(axis=1)) + 1
            starts, ends = np.append(0, changes), np.append(changes, len(strides))
            for k in np.flatnonzero(
                (ends - starts >= shortest) & (strides[starts] < 2).any(axis=1)
            ):
                run = rows[starts[k] : ends[k] + 1]
                yield run[is_left[run]]  # Neighbouring runs share a row.
                is_left[run] = False
    if is_left.any():
        yield np.flatnonzero(is_left)
