"""The columns of a block, each with the fields that its heading, its cells or the user give it."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.importers import vocabulary
from cutest_cg.importers.formats.table import has_number
from cutest_cg.importers.inference.blocks import Block, Heading
from cutest_cg.importers.options import NONE, ReadOptions
from cutest_cg.importers.vocabulary import LOOSE, field_of, fields_of, is_cost, is_placeholder

_SAMPLE_ROWS = 500
CHOSEN = -1
"""The rank of a column that no other may displace."""
_NOT_METHODS = {"no", "nr", "#", "id", "index", "num", "number", "m", "ncon", "best", "ratio"}
_NOT_METHODS |= {"speedup", "total", "mean", "average", "min", "max", "winner", "seed", "run"}
_NOT_METHODS |= {"f0", "f(x0)", "x0", "ref", "reference", "tol", "gtol", "tolerance"}

_COUNTS = ("iterations", "nf", "ng")
_INTEGER = re.compile(r"[+-]?(\d+([.,]0)?|[1-9]\d{0,2}(\s\d{3})+|[1-9]\d{0,2}(,\d{3})+)")
_IN_PROSE = {
    "iterations": r"\biter(s|ations?)?\b|\bnit\b",
    "nf": r"\bf(unction|unc)? ?(eval|call)|\bnf(ev)?\b|\bresults functions\b",
    "ng": r"\bg(rad|radient)? ?(eval|call)|\bn[gj](ev)?\b|\bgradients\b",
    "f": r"\b(obj|objective|function) values?\b",
    "seconds": r"\b(cpu|run|wall)? ?times?\b|\bcpu\b|\bseconds\b",
}


@dataclass(frozen=True)
class SourceColumn:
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
        results = sum(has_number(cell) or is_placeholder(cell) for cell in self.sample)
        return 2 * results > len(self.sample) and self.title.lower().strip(".") not in _NOT_METHODS

    @property
    def is_letter(self) -> bool:
        """Among methods A, B and so on, F is no value of f."""
        return len(self.title) == 1 and self.title.isupper() and self.rank != CHOSEN

    @property
    def may_be_method(self) -> bool:
        return bool(self.title) and (not self.fields or self.is_letter) and self.has_results

    @property
    def is_counter(self) -> bool:
        numbers = [str(number) for number in range(len(self.sample) + 1)]
        return len(self.sample) > 1 and list(self.sample) in (numbers[1:], numbers[:-1])


def make_columns(headings: Sequence[Heading], block: Block) -> list[SourceColumn]:
    """Those that are not empty."""
    columns = (make_column(index, heading, block) for index, heading in enumerate(headings))
    return [column for column in columns if column.title or column.sample]


def make_column(index: int, heading: Heading, block: Block) -> SourceColumn:
    cells = (row.cells[index] for row in block.rows[:_SAMPLE_ROWS] if index < len(row.cells))
    column = SourceColumn(index, " ".join(heading), list(filter(None, cells)))
    # Papers number their problems under N.
    if index == 0 and column.is_counter and fields_of(column.title) == ("n",):
        return column
    for parts in ([column.title], heading):
        # Of two headings that name fields, one is a method with a name such as F.
        named = sorted(filter(fields_of, parts), key=lambda p: any(map(is_cost, fields_of(p))))
        if named:
            label = " ".join(part for part in parts if part != named[-1])
            rank = vocabulary.match_heading(named[-1])[0]
            return replace(column, fields=fields_of(named[-1]), label=label, rank=rank)
    return column


def as_chosen(columns: list[SourceColumn], options: ReadOptions, origin: str) -> list[SourceColumn]:
    """The columns with the fields that the user gave them."""
    changed: dict[int, SourceColumn | None] = {}
    for name, wanted in options.columns.items():
        is_none = wanted.lower() == NONE
        # A method that is no column is the name of the table's only method.
        found = [] if is_none else _find(columns, wanted, origin, required=name != "method")
        # A column `solved` would decide over the chosen status.
        displaced = {(name,), ("solved",) if name == "status" else (name,)}
        if found or is_none:
            changed = {c.index: None for c in columns if c.fields in displaced} | changed
        changed |= {c.index: replace(c, fields=(name,), rank=CHOSEN) for c in found[:1]}
    changed |= {c.index: None for wanted in options.skip for c in _find(columns, wanted, origin)}
    return [kept for column in columns if (kept := changed.get(column.index, column))]


def _find(
    columns: list[SourceColumn], wanted: str, origin: str, required: bool = True
) -> list[SourceColumn]:
    found = (
        [c for c in columns if wanted == c.title]
        or [c for c in columns if wanted.casefold() == c.title.casefold()]
        or [c for c in columns if wanted == str(c.index + 1)]
    )
    if required and not found:
        hint = f"It is wanted in {origin}; --read FILE:KEY=VALUE applies to one file alone."
        raise unknown_name("column", wanted, [c.title for c in columns if c.title], hint)
    return found


def best_named(columns: Sequence[SourceColumn], place: str) -> list[SourceColumn]:
    """For each field, the column that names it most plainly."""
    taken: dict[str, SourceColumn] = {}
    for column in sorted(columns, key=lambda c: (c.rank, not c.sample)):
        names = [stored for name in column.fields for stored in vocabulary.stored_as(name)]
        if not (conflicts := [name for name in names if name in taken]):
            taken |= dict.fromkeys(filter(None, names), column)
            continue
        name, first = conflicts[0], taken[conflicts[0]]
        if first.rank == column.rank and (column.rank < LOOSE or first.title == column.title):
            raise UserError(
                f"{place}: the columns '{first.title}' and '{column.title}' both give {name}. "
                f"Choose one, as in --read {name}={first.index + 1}."
            )
    return sorted({c.index: c for c in taken.values()}.values(), key=lambda c: c.index)


def as_counts(columns: list[SourceColumn]) -> list[SourceColumn]:
    """Columns F and G count evaluations if G holds nothing but counts."""
    for gradient in (c for c in columns if c.fields == ("gnorm",) and c.rank == LOOSE):
        cells = [cell for cell in gradient.sample if not is_placeholder(cell)]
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
    cells = [[cell.split("/") for cell in column if not is_placeholder(cell)] for column in columns]
    by_size: dict[int, list[list[str]]] = defaultdict(list)
    for parts in (parts for column in cells for parts in column):
        by_size[len(parts)].append(parts)
    usual = max(by_size, key=lambda size: len(by_size[size]), default=1)
    sizes = [Counter(map(len, own)).most_common(1)[0][0] if own else usual for own in cells]
    fields = {
        size: _inferred_fields(by_size[size], size, texts, guesses) for size in dict.fromkeys(sizes)
    }
    return [fields[size] for size in sizes]


def _inferred_fields(
    cells: Sequence[Sequence[str]], size: int, texts: Sequence[str], guesses: list[str]
) -> tuple[str, ...]:
    numbers = [[c[i].strip() for c in cells if has_number(c[i])] for i in range(size)]
    integral = [all(map(_INTEGER.fullmatch, column)) for column in numbers]
    for text in texts:
        named = _named(text, size)
        if named and all(integral[i] for i, name in enumerate(named) if name in _COUNTS):
            return named
    counts, floats = iter(_COUNTS), iter(("seconds", "gnorm", "f"))
    guess = tuple(next(counts if is_int else floats, "") or next(floats, "") for is_int in integral)
    guesses.append(
        f"nothing says what a cell holds, so it is taken for {slashed(guess)}. If that is wrong, "
        f"give it, as in --read cell={'nf' if size == 1 else slashed(guess)}."
    )
    return guess


def slashed(fields: Sequence[str]) -> str:
    return "/".join(name or "-" for name in fields)


def _named(text: str, size: int) -> tuple[str, ...]:
    """The fields that a caption or a file's name gives, as in "Iter/Nf/Ng of each run"."""
    if size > 1:
        lists = re.findall(r"[^\s/,;:\"']+(?: ?/ ?[^\s/,;:\"']+)+", text[:2000])
        return next((found for words in lists if len(found := fields_of(words)) == size), ())
    if is_cost(field_of(text)):
        return (field_of(text),)
    sentence = re.sub(r"(?i)^table \d+\.", "", text).partition(". ")[0]
    words = re.sub(r"[\W_]+", " ", sentence).lower()
    found = tuple(name for name, pattern in _IN_PROSE.items() if re.search(pattern, words))
    return found if len(found) == 1 else ()
