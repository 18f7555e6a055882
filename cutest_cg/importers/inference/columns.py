"""The columns of a block, each with the fields that its heading, its cells or the user give it."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.importers.formats.table import has_figure
from cutest_cg.importers.inference.blocks import Block, Heading
from cutest_cg.importers.options import NONE, Choices
from cutest_cg.importers.vocabulary import (
    LOOSE,
    field_of,
    fields_of,
    is_cost,
    is_mark,
    ranked,
    stored_as,
)

_SAMPLE_ROWS = 500
CHOSEN = -1
"""The rank of a column that no other may displace."""
_NOT_METHODS = {"no", "nr", "#", "id", "index", "num", "number", "m", "ncon", "best", "ratio"}
_NOT_METHODS |= {"speedup", "total", "mean", "average", "min", "max", "winner", "seed", "run"}
_NOT_METHODS |= {"f0", "f(x0)", "x0", "ref", "reference", "tol", "gtol", "tolerance"}

_COUNTS = ("iterations", "nf", "ng")
_WHOLE = re.compile(r"[+-]?(\d+([.,]0)?|[1-9]\d{0,2}(\s\d{3})+|[1-9]\d{0,2}(,\d{3})+)")
_IN_PROSE = {
    "iterations": r"\biter(s|ations?)?\b|\bnit\b",
    "nf": r"\bf(unction|unc)? ?(eval|call)|\bnf(ev)?\b|\bresults functions\b",
    "ng": r"\bg(rad|radient)? ?(eval|call)|\bn[gj](ev)?\b|\bgradients\b",
    "f": r"\b(obj|objective|function) values?\b",
    "seconds": r"\b(cpu|run|wall)? ?times?\b|\bcpu\b|\bseconds\b",
}


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    sample: Sequence[str]
    """Its first cells that are not empty."""
    fields: tuple[str, ...] = ()
    """What a cell holds, between slashes."""
    label: str = ""
    """The method that the column belongs to."""
    rank: int = LOOSE

    @cached_property
    def has_cost(self) -> bool:
        return any(map(is_cost, self.fields))

    @property
    def has_results(self) -> bool:
        results = sum(has_figure(cell) or is_mark(cell) for cell in self.sample)
        return 2 * results > len(self.sample) and self.title.lower().strip(".") not in _NOT_METHODS

    @property
    def is_counter(self) -> bool:
        numbers = [str(number) for number in range(len(self.sample) + 1)]
        return len(self.sample) > 1 and list(self.sample) in (numbers[1:], numbers[:-1])


def make_column(index: int, heading: Heading, block: Block) -> Column:
    cells = (row.cells[index] for row in block.rows[:_SAMPLE_ROWS] if index < len(row.cells))
    column = Column(index, " ".join(heading), list(filter(None, cells)))
    # Papers number their problems under N.
    if index == 0 and column.is_counter and fields_of(column.title) == ("n",):
        return column
    for parts in ([column.title], heading):
        # Of two headings that name fields, one is a method with a name such as F.
        named = sorted(filter(fields_of, parts), key=lambda p: any(map(is_cost, fields_of(p))))
        if named:
            label = " ".join(part for part in parts if part != named[-1])
            rank = ranked(named[-1])[0]
            return replace(column, fields=fields_of(named[-1]), label=label, rank=rank)
    return column


def as_chosen(columns: list[Column], choices: Choices, origin: str) -> list[Column]:
    """The columns with the fields that the user gave them."""

    def find(wanted: str) -> list[Column]:
        return (
            [c for c in columns if wanted == c.title]
            or [c for c in columns if wanted.casefold() == c.title.casefold()]
            or [c for c in columns if wanted == str(c.index + 1)]
        )

    def refusal(wanted: str) -> UserError:
        hint = f"It is wanted in {origin}; --read FILE:KEY=VALUE applies to one file alone."
        return unknown_name("column", wanted, [c.title for c in columns if c.title], hint)

    changed: dict[int, Column | None] = {}
    for name, wanted in choices.columns.items():
        found = [] if wanted.lower() == NONE else find(wanted)
        if not found and wanted.lower() != NONE and name != "method":
            raise refusal(wanted)
        # A column `solved` would decide over the chosen status.
        displaced = {(name,), ("solved",) if name == "status" else (name,)}
        if found or name != "method" or wanted.lower() == NONE:
            changed = {c.index: None for c in columns if c.fields in displaced} | changed
        changed |= {c.index: replace(c, fields=(name,), rank=CHOSEN) for c in found[:1]}
    for wanted in choices.skip:
        if not (found := find(wanted)):
            raise refusal(wanted)
        changed |= dict.fromkeys(column.index for column in found)
    return [kept for column in columns if (kept := changed.get(column.index, column))]


def plainest(columns: Sequence[Column], place: str) -> list[Column]:
    """For each field, the column that names it most plainly."""
    taken: dict[str, Column] = {}
    for column in sorted(columns, key=lambda c: (c.rank, not c.sample)):
        names = [stored for name in column.fields for stored in stored_as(name)]
        if not (rivals := [name for name in names if name in taken]):
            taken |= dict.fromkeys(filter(None, names), column)
            continue
        first = taken[rivals[0]]
        if first.rank == column.rank and (column.rank < LOOSE or first.title == column.title):
            raise UserError(
                f"{place}: the columns '{first.title}' and '{column.title}' both give {rivals[0]}. "
                f"Choose one, as in --read {rivals[0]}={first.index + 1}."
            )
    return sorted({c.index: c for c in taken.values()}.values(), key=lambda c: c.index)


def as_counts(columns: list[Column]) -> list[Column]:
    """Columns F and G count evaluations if G holds nothing but counts."""
    for gradient in (c for c in columns if c.fields == ("gnorm",) and c.rank == LOOSE):
        cells = [cell for cell in gradient.sample if not is_mark(cell)]
        if cells and all(cell.isdigit() and cell != "0" for cell in cells):
            counts: dict[tuple[str, ...], tuple[str, ...]] = {("f",): ("nf",), ("gnorm",): ("ng",)}
            return [replace(c, fields=counts.get(c.fields, c.fields)) for c in columns]
    return columns


def cell_fields(
    columns: Sequence[Sequence[str]],
    chosen: tuple[str, ...],
    texts: Sequence[str],
    guesses: list[str],
) -> list[tuple[str, ...]]:
    """Each column's fields: those `chosen`, those that one of `texts` names, or else a guess."""
    if chosen:
        return [chosen] * len(columns)
    cells = [[cell.split("/") for cell in column if not is_mark(cell)] for column in columns]
    by_size: dict[int, list[list[str]]] = defaultdict(list)
    for parts in (parts for column in cells for parts in column):
        by_size[len(parts)].append(parts)
    usual = max(by_size, key=lambda size: len(by_size[size]), default=1)
    sizes = [Counter(map(len, own)).most_common(1)[0][0] if own else usual for own in cells]
    fields = {size: _fields(by_size[size], size, texts, guesses) for size in dict.fromkeys(sizes)}
    return [fields[size] for size in sizes]


def _fields(
    cells: Sequence[Sequence[str]], size: int, texts: Sequence[str], guesses: list[str]
) -> tuple[str, ...]:
    figures = [[c[i].strip() for c in cells if has_figure(c[i])] for i in range(size)]
    whole = [all(map(_WHOLE.fullmatch, column)) for column in figures]
    for text in texts:
        named = _named(text, size)
        if named and all(
            is_whole or n not in _COUNTS for n, is_whole in zip(named, whole, strict=True)
        ):
            return named
    counts, reals = iter(_COUNTS), iter(("seconds", "gnorm", "f"))
    guess = tuple(next(counts if is_whole else reals, "") or next(reals, "") for is_whole in whole)
    guesses.append(
        f"nothing says what a cell holds, so it is taken for {spelt(guess)}. If that is wrong, "
        f"give it, as in --read cell={'nf' if size == 1 else spelt(guess)}."
    )
    return guess


def spelt(fields: Sequence[str]) -> str:
    return "/".join(name or "-" for name in fields)


def _named(text: str, size: int) -> tuple[str, ...]:
    """The figures that a caption or a file's name gives, as in "Iter/Nf/Ng of each run"."""
    if size > 1:
        lists = re.findall(r"[^\s/,;:\"']+(?: ?/ ?[^\s/,;:\"']+)+", text[:2000])
        return next((found for words in lists if len(found := fields_of(words)) == size), ())
    if is_cost(whole := field_of(text)):
        return (whole,)
    sentence = re.sub(r"(?i)^table \d+\.", "", text).partition(". ")[0]
    words = re.sub(r"[\W_]+", " ", sentence).lower()
    found = tuple(name for name, pattern in _IN_PROSE.items() if re.search(pattern, words))
    return found if len(found) == 1 else ()
