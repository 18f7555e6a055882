"""The columns that only our own results.csv has: problems' values, the account and counters."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cutest_cg.csv_files import unguarded
from cutest_cg.importers.formats.table import SourceLine
from cutest_cg.importers.inference.blocks import Block
from cutest_cg.importers.options import ReadOptions
from cutest_cg.results import (
    ACCOUNT,
    ACCOUNT_PREFIX,
    COUNTER_PREFIX,
    CSV_COLUMNS,
    OwnValue,
    Row,
)

_OUR_HEADINGS = [(name,) for name in CSV_COLUMNS]


def is_ours(block: Block) -> bool:
    return block.headings[: len(_OUR_HEADINGS)] == _OUR_HEADINGS


def without_account(block: Block, options: ReadOptions) -> tuple[Block, list[str]]:
    """What is left to infer, and the titles taken out: a counter may be named like a cost."""
    start, titles = _account_start(block), _titles(block)
    taken = {*map(str.casefold, titles[start:]), *(str(i + 1) for i in range(start, len(titles)))}
    if taken.intersection(map(str.casefold, [*options.columns.values(), *options.skip])):
        return block, []
    rows = [SourceLine(line, [*cells[:start], *cells[len(titles) :]]) for line, cells in block.rows]
    return replace(block, headings=block.headings[:start], rows=rows), titles[start:]


def with_own_columns(
    rows: list[Row], lines: Sequence[int], block: Block, titles: Sequence[str]
) -> tuple[list[Row], list[str]]:
    """Our own rows with the numbers under `titles`, and the titles that have something else."""
    cells, start, others = dict(block.rows), _account_start(block), []
    found: list[dict[str, Any]] = [{"figures": (), "counters": ()} for _ in rows]
    for title in titles:
        column, name = _titles(block).index(title), unguarded(title)
        texts = ("".join(cells[line][column : column + 1]) for line in lines)
        try:
            values = [(own, float(text)) for own, text in zip(found, texts, strict=True) if text]
        except ValueError:
            others.append(title)
            continue
        for own, value in values:
            if column < start:
                own["figures"] += (OwnValue(name, value),)
            elif column >= start + len(ACCOUNT):
                own["counters"] += (OwnValue(name.removeprefix(COUNTER_PREFIX), value),)
            else:
                field = ACCOUNT[column - start]
                own[field] = value if field == "descent" else int(value)
    return [replace(row, **own) for row, own in zip(rows, found, strict=True)], others


def _titles(block: Block) -> list[str]:
    return [" ".join(heading) for heading in block.headings]


def _account_start(block: Block) -> int:
    """The first of the account's four columns, or the number of columns if there is no account.

    In a file without one, a problem's own values may have these very names. They are written as
    floats, such as 7.0, and the account's counts as integers. pandas may add ".0" to some.
    """
    names = [title.rpartition(ACCOUNT_PREFIX)[2] for title in _titles(block)]
    for start in reversed(range(len(CSV_COLUMNS), len(names))):
        if tuple(names[start : start + len(ACCOUNT)]) == ACCOUNT:
            counts = {text for _, cells in block.rows for text in cells[start : start + 3] if text}
            are_whole = all(
                text.removesuffix(".0").isdecimal() and len(text) < 20 for text in counts
            )
            if are_whole and (not counts or any(map(str.isdecimal, counts))):
                return start
    return len(names)
