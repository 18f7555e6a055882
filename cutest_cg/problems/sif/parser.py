"""Translate the cards of the data part to a program."""

import operator
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from cutest_cg.problems.sif import arithmetic
from cutest_cg.problems.sif.cards import Card, read_cards, to_number
from cutest_cg.problems.sif.limits import MAX_NESTING, too_many
from cutest_cg.problems.sif.model import FunctionType, SifError
from cutest_cg.problems.sif.names import SUFFIX_CHARACTERS, Name
from cutest_cg.problems.sif.program import (
    NO_NAME,
    RESERVED_STEMS,
    Assignment,
    Block,
    Loop,
    Operand,
    Program,
    Statement,
)


def _codes(*kinds: str) -> dict[str, str]:
    """X allows indices in a card's names, and Z also takes its number from a parameter."""
    return {prefix + kind: kind for kind in kinds for prefix in ("", "X", "Z")}


_BOUND_KINDS = {"LO": "L", "UP": "U", "FX": "X", "FR": "R", "MI": "M", "PL": "P"}
_BOUND_KINDS |= {"X" + kind: kind for kind in "LUXRMP"} | {"Z" + kind: kind for kind in "LUX"}
_KINDS = {
    "VARIABLES": _codes(""),
    "GROUPS": _codes("N"),
    "CONSTANTS": _codes("", "N"),
    "RANGES": _codes(""),
    "BOUNDS": _BOUND_KINDS,
    "START POINT": _codes("", "V", "M"),
    "QUADRATIC": _codes(""),
    "ELEMENT USES": _codes("T", "V", "P"),
    "GROUP USES": _codes("T", "E", "P") | {"": "T", "X": "T"},
    "OBJECT BOUND": _BOUND_KINDS,
}
_TYPE_CODES = {"ELEMENT TYPE": ("EV", "IV", "EP"), "GROUP TYPE": ("GV", None, "GP")}
_CONSTRAINT_CODES = {prefix + kind for kind in "ELG" for prefix in ("", "X", "Z", "D")}
_ASSIGNMENT_CODES = {"I" + kind for kind in "EASMDR=+-*/"} | {
    prefix + kind for prefix in "RA" for kind in "EASMDIF=+-*/("
}
_SIGNS = dict(zip("ASMD", "+-*/", strict=True))


@lru_cache(maxsize=2)
def parse(content: bytes, file: str) -> Program:
    cards, function_part = read_cards(content, file)
    parser = _Parser(file, cards)
    return Program(
        file,
        parser.block,
        parser.statements,
        list(parser.stems),
        parser.function_types("ELEMENT TYPE"),
        parser.function_types("GROUP TYPE"),
        function_part,
    )


def _stem(text: str) -> str:
    return text.partition("(")[0].rstrip(SUFFIX_CHARACTERS)


def _integer(text: str) -> str:
    return f"integer parameter {text}"


def _indexed_reals(card: Card) -> Iterator[str]:
    names_variable = (card.section, card.code) == ("ELEMENT USES", "ZV")
    if card.code.startswith("A"):
        yield from (text for text in (card.target, card.first, card.second) if "(" in text)
    elif card.code.startswith("Z") and "(" in card.second and not names_variable:
        yield card.second


class _Parser:
    def __init__(self, file: str, cards: list[Card]) -> None:
        self.file = file
        self.block: Block = []
        self.statements: list[Statement] = []
        self.stems = {stem: number for number, stem in enumerate(RESERVED_STEMS)}
        self._arrays = {_stem(text) for card in cards for text in _indexed_reals(card)}
        self._types: dict[tuple[str, str], list[Card]] = {}
        self._loops: list[Loop] = []
        self._sections: set[str] = set()
        section = ""
        for self._card in cards:
            if self._card.section != section:
                self._check_loops_ended()
                section = self._card.section
                self._sections.add(section)
            self._read(self._card)
        self._check_loops_ended()

    def function_types(self, section: str) -> tuple[FunctionType, ...]:
        return tuple(
            self._function_type(cards) for key, cards in self._types.items() if key[0] == section
        )

    def _function_type(self, cards: list[Card]) -> FunctionType:
        self._card = head = cards[0]
        variables, internal, parameters = (
            tuple(name for c in cards if c.code == code for name in (c.first, c.second) if name)
            for code in _TYPE_CODES[head.section]
        )
        if any(len(set(names)) < len(names) for names in (variables + parameters, internal)):
            raise self._error(f"the type {head.target} declares a name twice.")
        if not variables or (head.section == "GROUP TYPE" and len(variables) > 1):
            raise self._error(f"the type {head.target} cannot have {len(variables)} variables.")
        return FunctionType(head.target, head.line, variables, internal, parameters)

    def _error(self, cause: str) -> SifError:
        return SifError(self.file, self._card.line, cause)

    def _check_loops_ended(self) -> None:
        if self._loops:
            raise SifError(self.file, self._loops[-1].line, "this loop has no OD or ND.")

    def _add(self, item: Assignment | Statement | Loop) -> None:
        (self._loops[-1].body if self._loops else self.block).append(item)

    def _read(self, card: Card) -> None:
        if card.code in _ASSIGNMENT_CODES:
            self._assignment(card)
        elif card.code in {"DO", "DI", "OD", "ND"}:
            self._loop_card(card)
        elif card.code in _TYPE_CODES.get(card.section, ()):
            self._types.setdefault((card.section, card.target), []).append(card)
        elif card.code in _KINDS.get(card.section, ()):
            if self._loops and not card.code.startswith(("X", "Z")):
                raise self._error("the code of a card in a loop must begin with X or Z.")
            self._data(card, _KINDS[card.section][card.code])
        elif card.section == "GROUPS" and card.code in _CONSTRAINT_CODES:
            raise self._error(
                "this is a general constraint, and only unconstrained problems can be solved. "
                "To minimize its violation, make it a group of kind N with a square as its type."
            )
        else:
            raise self._error(f"the code {card.code!r} is unknown in the section {card.section}.")

    def _loop_card(self, card: Card) -> None:
        if card.code == "DO":
            if len(self._loops) == MAX_NESTING:
                raise too_many(self.file, card.line, "nested loops", MAX_NESTING)
            index, start, stop = map(_integer, (card.target, card.first, card.second))
            self._add(loop := Loop(card.line, index, start, stop))
            self._loops.append(loop)
        elif card.code == "ND":
            self._loops.clear()
        elif not self._loops:
            raise self._error(f"{card.code} stands outside any loop.")
        elif card.code == "OD":
            self._loops.pop()
        elif self._loops[-1].index == _integer(card.target):
            self._loops[-1].step = _integer(card.first)
        else:
            raise self._error(f"{card.target} is not the index of the innermost loop.")

    def _number(self, digits: str, blank: float = 0.0) -> float:
        number = to_number(digits) if digits else blank
        if number is None:
            raise self._error(f"{digits!r} is not a number.")
        return number

    def _name(self, text: str) -> Name:
        if not text:
            raise self._error("a name is missing. Are the columns right?")
        indices: tuple[str, ...] = ()
        if "(" in text and self._card.code.startswith(("X", "Z", "A")):
            text, _, rest = text.partition("(")
            if ")" not in rest:
                raise self._error(f"{text}({rest} lacks its closing bracket.")
            indices = tuple(_integer(i.strip()) for i in rest.partition(")")[0].split(",") if i)
        stem = text.rstrip(SUFFIX_CHARACTERS)
        return Name(self.stems.setdefault(stem, len(self.stems)), text[len(stem) :], indices)

    def _real(self, text: str) -> str | Name:
        name = self._name(text)
        if name.indices or (name.suffix and _stem(text) in self._arrays):
            return name
        return f"real parameter {text}"

    def _assignment(self, card: Card) -> None:
        is_integer, kind = card.code[0] == "I", card.code[1]
        parameter: Callable[[str], str | Name] = _integer if is_integer else self._real
        operations = arithmetic.INTEGER_OPERATIONS if is_integer else arithmetic.REAL_OPERATIONS
        operands: list[Operand] = []
        if kind in "EFASMD":
            operands.append(number := self._number(card.first_digits))
            if is_integer and not number.is_integer():
                raise self._error(f"{card.first_digits} is not an integer.")
        if kind in "=ASMD+-*/":
            operands.append(parameter(card.first))
        if kind in "(+-*/":
            operands.append(parameter(card.second))
        function: Callable[..., Any] = operations.get(_SIGNS.get(kind, kind), operator.pos)
        if kind == "R":
            operands = [self._real(card.first)]
        elif kind == "I":
            function, operands = arithmetic.to_real, [_integer(card.first)]
        elif kind in "F(":
            if card.first not in arithmetic.FUNCTIONS:
                raise self._error(f"the function {card.first!r} is unknown.")
            function = arithmetic.FUNCTIONS[card.first]
        target, setting = parameter(card.target), card.target if card.is_settable else None
        self._add(Assignment(card.line, target, function, tuple(operands), is_integer, setting))

    def _pairs(self, card: Card, blank: float = 0.0) -> list[tuple[str, Operand]]:
        """The names on a card, each with its value."""
        if not card.first:
            return []
        if card.code.startswith("Z"):
            return [(card.first, self._real(card.second))]
        pairs = (card.first, card.first_digits), (card.second, card.second_digits)
        return [(name, self._number(digits, blank)) for name, digits in pairs if name]

    def _state(
        self, kind: str, first: str, second: str = "", value: Operand = 0.0, label: str = ""
    ) -> None:
        place = len(self.statements), self._card.line, self._card.section
        names = self._name(first), self._name(second) if second else NO_NAME
        self.statements.append(Statement(*place, kind, label, *names, value))
        self._add(self.statements[-1])

    def _data(self, card: Card, kind: str) -> None:
        match card.section:
            case "VARIABLES" | "GROUPS":
                self._declaration(card)
            case "BOUNDS":
                value = self._pairs(card)[0][1] if card.first and kind in "LUX" else 0.0
                self._state(kind, card.first, value=value, label=card.target)
            case "CONSTANTS" | "START POINT":
                for name, value in self._pairs(card):
                    self._state(kind, name, value=value, label=card.target)
            case "QUADRATIC":
                for name, value in self._pairs(card):
                    self._state(kind, card.target, name, value)
            case "ELEMENT USES" | "GROUP USES":
                self._use(card, kind)

    def _declaration(self, card: Card) -> None:
        pairs = self._pairs(card)
        if card.first == "'SCALE'":
            self._state("scale", card.target, value=pairs[0][1])
            return
        entries = [(name, value) for name, value in pairs if value != 0.0]
        if entries and not {"VARIABLES", "GROUPS"} <= self._sections:
            raise self._error(f"{card.first} is used before it is declared.")
        for name, value in entries:
            self._state("entry", card.target, name, value)
        if not entries:
            self._state("name", card.target)

    def _use(self, card: Card, kind: str) -> None:
        if kind == "T" or card.target == "'DEFAULT'":
            self._state("T", card.target, label=card.first)
        elif kind == "V":
            self._state(kind, card.target, card.second, label=card.first)
        elif kind == "E":
            for name, weight in self._pairs(card, blank=1.0):
                self._state(kind, card.target, name, weight)
        else:
            for name, value in self._pairs(card):
                self._state(kind, card.target, value=value, label=name)
