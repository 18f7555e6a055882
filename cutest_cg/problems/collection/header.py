"""What a SIF file says about its problem, read without decoding it."""

import re
from dataclasses import dataclass

from cutest_cg.errors import UserError
from cutest_cg.problems.files import SifText
from cutest_cg.problems.sif.cards import Card

_CLASSIFICATION = re.compile(rb"(?im)^\*.*classification\s+(?:C-C?)?[A-Z]([A-Z])[RI]\d-\w\w-(\w+)-")
_GROUPS_SECTION = re.compile(rb"(?ms)^(?:GROUPS|ROWS|CONSTRAINTS)\b.*?^(?=[A-Z])")
_FORTRAN_UNIT = re.compile(rb"(?im)^ {6}.*\b(SUBROUTINE|FUNCTION)\b")
_CONSTRAINT_CARD = re.compile(rb"(?m)^ ([XZD ][ELG]|[ELG] ) ")


@dataclass(frozen=True)
class Parameter:
    """A value that the file lets its user choose."""

    is_integer: bool
    listed: tuple[float, ...]


@dataclass(frozen=True)
class SifFile:
    text: SifText
    parameters: dict[str, Parameter]
    """By name as the file spells it, in the file's order."""
    has_constraints: bool

    def spellings(self, key: str) -> list[str]:
        """The parameters of this name, in any case."""
        return [name for name in self.parameters if name.upper() == key.upper()]


def constraint_class(text: SifText) -> str:
    """The classification's letter for constraints: U for none. Empty if it is malformed."""
    found = _CLASSIFICATION.search(text.content)
    return found[1].decode().upper() if found else ""


def fortran_line(text: SifText) -> int | None:
    """Where Fortran code is appended to the file, if any is."""
    found = _FORTRAN_UNIT.search(text.content, text.content.rfind(b"\nENDATA"))
    return text.content.count(b"\n", 0, found.start()) + 1 if found else None


def read_header(text: SifText) -> SifFile:
    """Raises UserError if the file is not SIF."""
    data_part, end, _ = text.content.partition(b"\nENDATA")
    if not (end and re.search(rb"(?m)^NAME", data_part)):
        lacking, lines = "NAME" if end else "ENDATA", data_part.count(b"\n") + 1
        raise UserError(f"{text.name} is not a complete SIF file: no {lacking} up to line {lines}")
    groups = _GROUPS_SECTION.findall(data_part + end)
    return SifFile(text, _parameters(data_part), any(map(_CONSTRAINT_CARD.search, groups)))


def _parameters(content: bytes) -> dict[str, Parameter]:
    """A line that is commented out only suggests a value."""
    marked = [line.decode("latin-1") for line in content.splitlines() if b"$-PARAMETER" in line]
    cards = [(line[0] == " ", Card.from_line("", line)) for line in marked]
    parameters = {}
    for name in dict.fromkeys(card.target for _, card in cards):
        own = [(active, card) for active, card in cards if card.is_settable and card.target == name]
        if codes := {card.code for active, card in own if active}:
            values = tuple(card.number for _, card in own if card.number is not None)
            parameters[name] = Parameter("IE" in codes, values)
    return parameters
