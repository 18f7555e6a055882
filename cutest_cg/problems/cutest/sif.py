"""What a SIF file says about its problem, read without decoding it."""

import hashlib
import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from cutest_cg.errors import UserError
from cutest_cg.problems.cutest.counting import Block, Card, nest

_CLASSIFICATION = re.compile(rb"(?im)^\*.*classification\s+(?:C-C?)?[A-Z]([A-Z])[RI]\d-\w\w-(\w+)-")
_END_OF_BOUNDS = re.compile(
    rb"(?m)^(START POINT|QUADRATIC|HESSIAN|ELEMENT|GROUP [TU]|OBJECT|ENDATA)"
)
_SECTIONS = {"COLUMNS": "VARIABLES", "ROWS": "GROUPS", "CONSTRAINTS": "GROUPS"}
_CONSTRAINT_CODE = re.compile(r"[XZD]?[ELG]")
_BOUND_CODES = {"LO", "UP", "XL", "XU", "ZL", "ZU"}


@dataclass(frozen=True)
class Parameter:
    """A value that the file lets its user choose."""

    is_integer: bool
    listed: tuple[float, ...]


@dataclass(frozen=True)
class SifFile:
    path: Path
    digest: str
    parameters: dict[str, Parameter]
    """By name as the file spells it, in the file's order."""
    has_constraints: bool
    has_bounds: bool
    program: Block
    """The cards that decide the number of variables."""

    def spellings(self, key: str) -> list[str]:
        """The parameters of this name, in any case."""
        return [name for name in self.parameters if name.upper() == key.upper()]


def constraint_class(path: Path) -> str:
    """The classification's letter for constraints: U for none. Empty if it is malformed."""
    found = _CLASSIFICATION.search(_content(path))
    return found[1].decode().upper() if found else ""


def read_sif(path: Path) -> SifFile:
    """Raises UserError if the file cannot be read or is not SIF."""
    return _parse(path, _content(path))


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None


@lru_cache(maxsize=16)
def _parse(path: Path, content: bytes) -> SifFile:
    end = _END_OF_BOUNDS.search(content)
    if end is None or b"\nENDATA" not in content or not re.search(rb"(?m)^NAME", content):
        raise UserError(f"{path} is not a complete SIF file: it lacks NAME or ENDATA")
    cards = _cards(content[: end.start()].decode("latin-1"))
    return SifFile(
        path,
        hashlib.sha256(content).hexdigest(),
        _parameters(content),
        has_constraints=any(
            card.section == "GROUPS" and _CONSTRAINT_CODE.fullmatch(card.code) for card in cards
        ),
        has_bounds=any(card.section == "BOUNDS" and card.code in _BOUND_CODES for card in cards)
        or constraint_class(path) == "B",
        program=nest(cards),
    )


def _cards(text: str) -> list[Card]:
    cards, section = [], ""
    for line in text.splitlines():
        if line.startswith(" ") and line.strip():
            cards.append(Card.from_line(section, line))
        elif line[:1].isalpha():
            section = _SECTIONS.get(line.split()[0], line.split()[0])
    return cards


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
