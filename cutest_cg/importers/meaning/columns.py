"""The columns of a block, each with the field that its heading or the user gives it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.importers.cells.table import has_figure
from cutest_cg.importers.choices import NONE, Choices
from cutest_cg.importers.headings import (
    LOOSE,
    fields_of,
    is_cost,
    ranked,
    stored_as,
)
from cutest_cg.importers.meaning.blocks import Block, Heading
from cutest_cg.importers.meaning.statuses import is_mark

_SAMPLE_ROWS = 500
CHOSEN = -1
"""The rank of a column that no other may displace."""
_NOT_METHODS = {"no", "nr", "#", "id", "index", "num", "number", "m", "ncon", "best", "ratio"}
_NOT_METHODS |= {"speedup", "total", "mean", "average", "min", "max", "winner", "seed", "run"}
_NOT_METHODS |= {"f0", "f(x0)", "x0", "ref", "reference", "tol", "gtol", "tolerance"}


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
