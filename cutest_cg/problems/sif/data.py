"""Read the data part of a SIF file, to the numbers that CUTEst's decoder makes of it."""

import contextlib
import math
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.problems.sif.arithmetic import rounded
from cutest_cg.problems.sif.forecast import Forecast, needed_for
from cutest_cg.problems.sif.limits import (
    MAX_ENTRIES,
    MAX_NAMES,
    MAX_STEPS,
    SERIAL_STEP,
    SifLimitError,
    too_many,
)
from cutest_cg.problems.sif.loops import Run
from cutest_cg.problems.sif.model import Entries, Indices, Model, SifError
from cutest_cg.problems.sif.names import Numbering
from cutest_cg.problems.sif.parser import parse
from cutest_cg.problems.sif.program import Assignment, Block, Program, walk
from cutest_cg.problems.sif.rows import Rows
from cutest_cg.problems.sif.uses import Uses

_INFINITE_BOUND = 1e20
_QUICK_STEPS = 10_000 * SERIAL_STEP
"""Steps that take a few hundredths of a second."""


class Count(NamedTuple):
    free: int
    fixed: int
    bounded: bool
    """Whether a card gives a free variable a finite bound."""


def read_model(content: bytes, file: str, params: Mapping[str, float] = {}) -> Model:
    """`params` replace the values of the cards marked $-PARAMETER. Raises SifError."""
    program = parse(content, file)
    _check_params(program, params)
    _refuse_if_plainly_too_large(program, params)
    rows = Run(program, params).rows(program.block)
    variable_rows, group_rows = rows.of_section("VARIABLES"), rows.of_section("GROUPS")
    variables, groups = variable_rows.declared("variables"), group_rows.declared("groups")
    if not len(variables):
        raise SifError(file, 1, "the problem has no variables.")
    lower, upper = _bounds(_first_vector(rows.of_section("BOUNDS")), variables, 0.0)
    variable_rows[variables.first].refuse(lower > upper, "the bounds of {first} contradict.")

    element_rows = rows.of_section("ELEMENT USES")
    named = element_rows[~element_rows.is_default]
    elements = named.declared("elements")
    origins = named[elements.first]
    element_uses = Uses(element_rows, "element", elements, origins, program.element_types)
    origins.refuse(element_uses.type_numbers < 0, "the element {first} has no type.")
    arguments = named.of_kind("V").find("second", variables, "variable")

    use_rows = rows.of_section("GROUP USES")
    group_uses = Uses(use_rows, "group", groups, group_rows[groups.first], program.group_types)
    weights, quadratic = use_rows.of_kind("E"), rows.of_section("QUADRATIC")
    return Model(
        file=file,
        x0=_start(_first_vector(rows.of_section("START POINT")), variables, groups),
        lower=lower,
        upper=upper,
        linear=_linear(variable_rows, group_rows, variables, groups),
        weights=_entries(weights, (groups, "group"), (elements, "element")),
        quadratic=_entries(quadratic, (variables, "variable"), (variables, "variable")),
        constants=_constants(rows.of_section("CONSTANTS"), groups),
        scales=_scales(group_rows.of_kind("scale"), groups),
        group_types=program.group_types,
        type_of_group=group_uses.type_numbers,
        group_parameters=group_uses.table("P", rounded(use_rows.of_kind("P").value)),
        element_types=program.element_types,
        type_of_element=element_uses.type_numbers,
        element_variables=element_uses.table("V", arguments),
        element_parameters=element_uses.table("P", rounded(named.of_kind("P").value)),
        element_lines=origins.column("line"),
        function_part=program.function_part,
    )


def count_variables(content: bytes, file: str, params: Mapping[str, float] = {}) -> Count:
    """Runs only what decides the variables and their bounds. Raises SifError.

    A section that is too long to run at once is not run: each of its cards is then taken to name
    another variable in each pass. The count may exceed what `read_model` accepts.
    """
    program = parse(content, file)
    _check_params(program, params)
    try:
        n = len(Numbering(_run_section(program, params, "VARIABLES").first))
    except SifLimitError:
        counts = _forecast_section(program, params, "VARIABLES")
        n = counts["name"] or counts["entry"] or counts["scale"]
    try:
        rows = _first_vector(_run_section(program, params, "BOUNDS"))
    except SifLimitError:
        counts = _forecast_section(program, params, "BOUNDS")
        return Count(n - counts["X"], counts["X"], counts["L"] + counts["U"] > 0)
    # One more name stands for all variables that have no bounds of their own.
    names = Numbering(np.append(rows.first[~rows.is_default], -1))
    shares = np.append(np.ones(len(names) - 1, np.int64), max(n + 1 - len(names), 0))
    lower, upper = _bounds(rows, names, -math.inf)
    is_fixed = lower == upper
    is_bounded = (np.isfinite(lower) | np.isfinite(upper)) & ~is_fixed
    fixed = min(int(shares[is_fixed].sum()), n)
    return Count(n - fixed, fixed, bool(shares[is_bounded].any()))


def _check_params(program: Program, params: Mapping[str, float]) -> None:
    settable = _settable(program)
    for name, value in params.items():
        if name not in settable:
            raise SifError(program.file, 1, f"no card {name} is marked $-PARAMETER.")
        if settable[name].is_integer and value % 1:
            raise SifError(program.file, settable[name].line, f"{name} must be an integer.")


@lru_cache(maxsize=2)
def _settable(program: Program) -> dict[str | None, Assignment]:
    return {item.setting: item for item in walk(program.block) if isinstance(item, Assignment)}


@lru_cache(maxsize=4)
def _section(program: Program, section: str, with_data: bool) -> Block:
    return needed_for(program.block, lambda statement: statement.section == section, with_data)


def _run_section(program: Program, params: Mapping[str, float], section: str) -> Rows:
    return Run(program, params, _QUICK_STEPS).rows(_section(program, section, True))


def _forecast_section(program: Program, params: Mapping[str, float], section: str) -> Counter[str]:
    """How many rows of each kind the section has."""
    forecast = Forecast(program, params, MAX_STEPS // 10)
    forecast.rows(_section(program, section, False))
    counts: Counter[str] = Counter()
    for statement, count in forecast.counts.items():
        counts[statement.kind] += count
    return counts


def _refuse_if_plainly_too_large(program: Program, params: Mapping[str, float]) -> None:
    """Spares the time and the memory of the loops before the one that is too large."""
    forecast = Forecast(program, params, _QUICK_STEPS)
    with contextlib.suppress(SifError):  # The run itself finds whatever this cannot.
        forecast.rows(needed_for(program.block, lambda _: True, with_data=False))
    entries = 0
    for statement, count in forecast.counts.items():
        entries += count
        if statement.kind == "name" and count > MAX_NAMES:
            raise too_many(program.file, statement.line, statement.section.lower(), MAX_NAMES)
        if entries > MAX_ENTRIES:
            raise too_many(program.file, statement.line, "entries", MAX_ENTRIES)


def _in_first_vector(rows: Rows) -> Indices:
    labels = [rows.program.statements[number].label for number in rows.statement[:1]]
    mask: Indices = rows.has("label", *labels)
    return mask


def _first_vector(rows: Rows) -> Rows:
    """A file may offer several vectors of bounds or of starts. The first ends at the second."""
    rows = rows[np.logical_and.accumulate(_in_first_vector(rows))]
    is_late = rows.is_default & np.logical_or.accumulate(~rows.is_default)
    rows.refuse(is_late, "a default must come before the other values.")
    return rows


def _vector(rows: Rows, names: Numbering, thing: str) -> Vector:
    defaults, others = rows[rows.is_default], rows[~rows.is_default]
    vector = np.full(len(names), defaults.value[-1] if len(defaults) else 0.0)
    vector[others.find("first", names, thing)] = others.value
    return rounded(vector)


def _constants(rows: Rows, groups: Numbering) -> Vector:
    return _vector(rows[_in_first_vector(rows)], groups, "group")


def _start(rows: Rows, variables: Numbering, groups: Numbering) -> Vector:
    """The section may also hold multipliers of groups, which do not enter f."""
    rows = rows.of_kind("", "V")
    may_be_multiplier = rows.has("kind", "") & (variables.find(rows.first) < 0)
    is_multiplier = may_be_multiplier & (groups.find(rows.first) >= 0)
    return _vector(rows[~is_multiplier], variables, "variable")


def _scales(rows: Rows, groups: Numbering) -> Vector:
    with np.errstate(all="ignore"):
        factors = 1 / rows.value
    rows.refuse(np.isinf(factors), "the scale of {first} is zero.")
    scales = np.ones(len(groups))
    scales[groups.find(rows.first)] = rounded(factors)
    return scales


def _bounded(lower: float, upper: float, kind: str, value: float) -> tuple[float, float]:
    """After one more card. As in MPS files, two cards turn [0, inf) into (-inf, 0]."""
    if (lower, upper) == (0.0, math.inf) and (kind == "M" or (kind, value) == ("U", 0.0)):
        return -math.inf, 0.0
    return (
        value if kind in "LX" else -math.inf if kind in "RM" else lower,
        value if kind in "UX" else math.inf if kind in "RP" else upper,
    )


def _bounds(rows: Rows, variables: Numbering, implied_lower: float) -> tuple[Vector, Vector]:
    default = implied_lower, math.inf
    defaults, others = rows[rows.is_default], rows[~rows.is_default]
    for kind, value in zip(defaults.column("kind").tolist(), defaults.value.tolist(), strict=True):
        default = _bounded(*default, kind, value)
    own: dict[int, tuple[float, float]] = {}
    columns = others.find("first", variables, "variable"), others.column("kind"), others.value
    for variable, kind, value in zip(*(column.tolist() for column in columns), strict=True):
        own[variable] = _bounded(*own.get(variable, default), kind, value)
    distinct = rounded(np.array([default, *own.values()]))
    distinct[abs(distinct) >= _INFINITE_BOUND] *= math.inf
    places = np.zeros(len(variables), np.int64)
    places[list(own)] = np.arange(1, len(distinct))
    return distinct[places, 0], distinct[places, 1]


def _entries(rows: Rows, first: tuple[Numbering, str], second: tuple[Numbering, str]) -> Entries:
    return Entries(rows.find("first", *first), rows.find("second", *second), rounded(rows.value))


def _linear(
    variable_rows: Rows, group_rows: Rows, variables: Numbering, groups: Numbering
) -> Entries:
    """The decoder adds up the entries at one place before it rounds them, and drops zeros."""
    by_variable, by_group = variable_rows.of_kind("entry"), group_rows.of_kind("entry")
    rows = np.append(by_variable.find("second", groups, "group"), groups.find(by_group.first))
    columns = np.append(
        variables.find(by_variable.first), by_group.find("second", variables, "variable")
    )
    keys = rows * len(variables) + columns
    places = Numbering(keys)
    sums = np.bincount(places.find(keys), np.append(by_variable.value, by_group.value))
    kept = places.first[sums != 0]
    return Entries(rows[kept], columns[kept], rounded(sums[sums != 0].astype(float)))
