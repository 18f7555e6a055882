"""Read the function part of a SIF file: the formulas of its element types and group types."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cutest_cg.problems.sif.expressions import ExpressionError, Kind, Typed, converted, parse
from cutest_cg.problems.sif.formulas import Builder
from cutest_cg.problems.sif.model import Formula, FunctionType, Indices, Model, SifError

MAX_LINES = 20_000
_KINDS = {"R": Kind.DOUBLE, "I": Kind.INTEGER, "L": Kind.LOGICAL}
_CODES = {
    "TEMPORARIES": ("R", "I", "L", "M", "F"),
    "GLOBALS": ("A", "I", "E"),
    "INDIVIDUALS": ("T", "R", "A", "I", "E", "F", "G", "H"),
}
_FORTRAN = "the file needs Fortran code of its own, which only the source pycutest can compile"


class Statement(NamedTuple):
    line: int
    code: str
    first: str
    second: str
    rest: str
    """From column 25 to 65, with its continuations."""


@dataclass
class _Part:
    """What stands between ELEMENTS or GROUPS and its ENDATA."""

    temporaries: dict[str, Kind] = field(default_factory=dict)
    globals: list[Statement] = field(default_factory=list)
    individuals: dict[str, list[Statement]] = field(default_factory=dict)


def read_formulas(model: Model) -> tuple[dict[int, Formula], dict[int, Formula]]:
    """Of the element types and the group types that are in use, by their positions."""
    parts = _read_parts(model.file, model.function_part)

    def formulas(
        heading: str, types: tuple[FunctionType, ...], used: Indices
    ) -> dict[int, Formula]:
        part = parts.get(heading, _Part())
        positions = np.unique(used[used >= 0]).tolist()
        return {i: _TypeReader(model.file, types[i], part).formula() for i in positions}

    return (
        formulas("ELEMENTS", model.element_types, model.type_of_element),
        formulas("GROUPS", model.group_types, model.type_of_group),
    )


def _cards(file: str, numbered: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """They are counted as they are read, so that long Fortran code is refused as Fortran."""
    kept = ((number, text) for number, text in numbered if text.strip() and text[0] != "*")
    for count, (number, text) in enumerate(kept):
        if count == MAX_LINES:
            raise SifError(file, number, f"the functions have over {MAX_LINES} lines")
        yield number, text


def _read_parts(file: str, numbered: Iterable[tuple[int, str]]) -> dict[str, _Part]:
    parts, lines = {}, _cards(file, numbered)
    for number, text in lines:
        heading = text[:14].rstrip()
        if heading not in ("ELEMENTS", "GROUPS") or heading in parts:
            raise SifError(file, number, f"this line follows the last ENDATA: {_FORTRAN}")
        parts[heading] = _read_part(file, number, lines)
    return parts


def _read_part(file: str, start: int, lines: Iterator[tuple[int, str]]) -> _Part:
    part, section, number = _Part(), "", start
    statements = part.globals
    for number, text in lines:
        if text[0] != " ":
            section = text.split()[0]
            if section == "ENDATA":
                return part
            if section not in _CODES:
                raise SifError(file, number, f"{section!r} is no section of a function part")
            statements = part.globals if section == "GLOBALS" else []
            continue
        code, first, second = text[1:3].strip(), text[4:14].strip(), text[14:24].strip()
        card = Statement(number, code, first, second, text[24:65].ljust(41))
        if statements and card.code == f"{statements[-1].code}+" != "R+":
            statements[-1] = statements[-1]._replace(rest=statements[-1].rest + card.rest)
        elif card.code not in _CODES.get(section, ()):
            raise SifError(file, number, f"a card {card.code!r} cannot stand here")
        elif section == "TEMPORARIES":
            if card.code == "F":
                raise SifError(file, number, f"{card.first} is an external function: {_FORTRAN}")
            part.temporaries |= {card.first.upper(): _KINDS[card.code]} if card.code != "M" else {}
        elif card.code == "T":
            if card.first in part.individuals:
                raise SifError(file, number, f"the type {card.first} is defined twice")
            statements = part.individuals[card.first] = []
        elif section == "INDIVIDUALS" and not part.individuals:
            raise SifError(file, number, "a T card must name the type first")
        else:
            statements.append(card)
    raise SifError(file, number, f"the file ends before the ENDATA of the part from line {start}")


class _TypeReader:
    """Follows a type's statements as CUTEst's Fortran would, on steps in place of numbers."""

    def __init__(self, file: str, declared: FunctionType, part: _Part) -> None:
        self._file, self._type, self._part, self._build = file, declared, part, Builder()
        self._names: dict[str, Typed] = {}
        self._kinds = dict(part.temporaries)
        self._ranges: dict[str, list[tuple[int, float]]] = {
            name.upper(): [] for name in declared.internal_variables
        }
        """Each internal variable as a sum of multiples of elemental ones."""
        self._arguments = [*self._ranges] or [name.upper() for name in declared.variables]
        self._results: dict[str | None, int] = {}
        """The derivative by each argument, and the value under None."""

    def formula(self) -> Formula:
        name, build = self._type.name, self._build
        if name not in self._part.individuals:
            raise SifError(self._file, self._type.line, f"no function is given for the type {name}")
        self._follow(self._part.globals)
        for leaf, names in (
            ("variable", self._type.variables),
            ("parameter", self._type.parameters),
        ):
            for position, each in enumerate(names):
                self._define(each.upper(), build.leaf(leaf, position))
        self._follow(self._part.individuals[name])
        if None not in self._results or len(self._results) == 1:
            cause = f"the type {name} needs an F card for its value, and G cards for its gradient"
            raise SifError(self._file, self._type.line, cause)
        derivatives = [self._results.get(each, build.constant(0.0)) for each in self._arguments]
        if self._ranges:  # The chain rule.
            terms: list[list[int]] = [[] for _ in self._type.variables]
            for derivative, row in zip(derivatives, self._ranges.values(), strict=True):
                for position, coefficient in row:
                    terms[position].append(self._multiple(coefficient, derivative))
            derivatives = [build.total(*each) for each in terms]
        return build.formula(self._results[None], derivatives)

    def _define(self, name: str, position: int) -> None:
        self._names[name], self._kinds[name] = Typed(position, Kind.DOUBLE), Kind.DOUBLE

    def _multiple(self, coefficient: float, x: int) -> int:
        return self._build("neg", x) if coefficient == -1.0 else self._build.scaled(coefficient, x)

    def _follow(self, statements: list[Statement]) -> None:
        for statement in statements:
            try:
                if statement.code == "R":
                    self._add_range(statement)
                elif statement.code in ("F", "G"):
                    self._add_result(statement)
                elif statement.code != "H":
                    self._assign(statement)
            except ExpressionError as error:
                raise SifError(self._file, statement.line, str(error)) from None

    def _value(self, statement: Statement, kind: Kind) -> Typed:
        return converted(parse(statement.rest, self._names, self._build), kind, self._build)

    def _add_range(self, statement: Statement) -> None:
        """The decoder prints a coefficient with five decimals, in single precision."""
        name, rest, build = statement.first.upper(), statement.rest, self._build
        if name not in self._ranges:
            raise ExpressionError(f"{name} is no internal variable of {self._type.name}")
        for variable, number in ((statement.second, rest[:12]), (rest[15:25].strip(), rest[25:37])):
            if not variable or variable[0] == "$":
                break
            if variable not in self._type.variables:
                raise ExpressionError(f"{variable} is no variable of {self._type.name}")
            try:
                value = float(number.upper().replace(" ", "").replace("D", "E"))
            except ValueError:
                value = math.nan
            if not abs(value) < 1e5:
                raise ExpressionError(f"{number.strip()!r} is no number below 1e5")
            coefficient = float(np.float32(f"{value:.5f}"))
            position = self._type.variables.index(variable)
            self._ranges[name] = sorted({**dict(self._ranges[name]), position: coefficient}.items())
        terms = (self._multiple(c, build.leaf("variable", i)) for i, c in self._ranges[name] if c)
        self._define(name, build.total(*terms))

    def _add_result(self, statement: Statement) -> None:
        """The G card of a group names no variable."""
        argument = statement.first.upper() or "".join(self._arguments)
        if statement.code == "G" and argument not in self._arguments:
            raise ExpressionError(f"{argument!r} is no variable of the type {self._type.name}")
        key = argument if statement.code == "G" else None
        self._results[key] = self._value(statement, Kind.DOUBLE).position

    def _assign(self, statement: Statement) -> None:
        """A always assigns, I if its logical is true, and E if that is false."""
        name = (statement.first if statement.code == "A" else statement.second).upper()
        if name not in self._kinds:
            raise ExpressionError(f"{name!r} is not declared under TEMPORARIES")
        value = self._value(statement, self._kinds[name])
        if statement.code != "A":
            test = self._value(statement._replace(rest=statement.first), Kind.LOGICAL).position
            old = (
                self._names[name].position
                if name in self._names
                else self._build.constant(math.nan)
            )
            branches = (value.position, old) if statement.code == "I" else (old, value.position)
            value = Typed(self._build("select", test, *branches), value.kind)
        self._names[name] = value
