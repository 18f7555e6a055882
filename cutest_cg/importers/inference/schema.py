"""Which column of a block holds which field, and of which method."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from cutest_cg.errors import UserError
from cutest_cg.importers.formats.table import error_at, has_number
from cutest_cg.importers.inference.blocks import Block, Heading
from cutest_cg.importers.inference.columns import (
    CHOSEN,
    SourceColumn,
    as_chosen,
    as_counts,
    best_named,
    cell_fields,
    make_column,
    make_columns,
)
from cutest_cg.importers.options import ReadOptions
from cutest_cg.importers.references import paper_problem_names
from cutest_cg.importers.vocabulary import COSTS, KEYS, UNSOLVED, is_placeholder, split_heading
from cutest_cg.prose import listed

NEEDED = (
    f"A table needs a column of problems, and either one of {', '.join(COSTS)} or a column for "
    "each method."
)


class NoRunsError(UserError):
    """A table that holds something other than runs. A document may have such tables too."""


@dataclass(frozen=True)
class Schema:
    """Each row gives a run for each group, from the key columns and the group's own."""

    keys: list[SourceColumn]
    groups: dict[str, list[SourceColumn]]
    group_field: str
    """The field that the groups' names give, or "" if a row is one run."""
    unused: list[str]
    guesses: list[str]
    method: str = ""
    """That of a table that names none."""

    @property
    def columns(self) -> list[SourceColumn]:
        return [*self.keys, *chain(*self.groups.values())]

    def column_of(self, name: str) -> SourceColumn | None:
        return next((column for column in self.columns if name in column.fields), None)


def infer_schema(block: Block, options: ReadOptions, origin: str, hint: str) -> Schema:
    """`hint` is the name of the file or sheet, which may say what the cells hold."""
    guesses: list[str] = []
    columns = make_columns(block.headings or _invented_headings(block, origin, guesses), block)
    titles = {column.index: column.title for column in columns if column.title}
    columns = as_chosen(columns, options, origin)
    place = f"{origin}, line {block.line}"
    keys, rest, group_field = _split_keys(columns, place, guesses)
    groups = group_field and (_labelled(rest) or _by_cells(rest, block, options, hint, guesses))
    if not groups:
        group_field, groups = "", {"": rest}
    groups = {label: best_named(as_counts(group), place) for label, group in groups.items()}
    used = {column.index: column.has_cost for column in chain(keys, *groups.values())}
    if not any(used.values()):
        raise NoRunsError(
            f"{place}: the header has no column {' or '.join(COSTS)}. It has "
            f"{listed(titles.values(), 12)}. Say which is a cost, as in --read nf=HEADING. "
            "A method's own column needs cells such as 31 or 31/77/0.01."
        )
    return Schema(keys, groups, group_field, [titles[i] for i in titles if i not in used], guesses)


def _split_keys(
    columns: list[SourceColumn], place: str, guesses: list[str]
) -> tuple[list[SourceColumn], list[SourceColumn], str]:
    """The columns that say which run a row is, the others, and the key that their headings give."""
    keys = best_named([c for c in columns if set(c.fields) & set(KEYS)], place)
    rest = [c for c in columns if not set(c.fields) & set(KEYS)]
    named = {name for column in keys for name in column.fields}
    if "problem" not in named:
        if "method" in named and _are_problems(rest):
            return keys, rest, "problem"
        keys.append(_unnamed_problems(rest, place, guesses))
        rest = [column for column in rest if column.index > keys[-1].index]
    return keys, rest, "" if "method" in named else "method"


def _invented_headings(block: Block, origin: str, guesses: list[str]) -> list[Heading]:
    """Bare rows can be understood if their cells, such as 31/77/0.01, show the methods."""
    width = max((len(row.cells) for row in block.rows), default=0)
    columns = [make_column(index, (), block) for index in range(min(width, 1000))]
    methods = [c for c in columns[1:] if any("/" in cell for cell in c.sample) and c.has_results]
    keys = columns[: methods[0].index] if methods else []
    titles = {1: ["problem"], 2: ["problem", "n"], 3: ["no", "problem", "n"]}.get(len(keys))
    if not titles:
        raise NoRunsError(
            f"{origin}: no header row is found. {NEEDED} "
            "Add a header, or give one, as in --read header=problem,n,iterations,time."
        )
    if len(keys) == 2 and not keys[1].has_results:
        titles = ["no", "problem"]
    guesses.append(
        "there is no header, so the methods are named after their columns. "
        f"Name them with --read header={','.join(titles)},NAME,..."
    )
    titles += [f"column {column.index + 1}" for column in columns[len(keys) :]]
    return [(title,) for title in titles]


def _are_problems(columns: Sequence[SourceColumn]) -> bool:
    known = paper_problem_names()
    return 2 * sum(column.title.upper() in known for column in columns) > len(columns)


def _unnamed_problems(
    columns: Sequence[SourceColumn], place: str, guesses: list[str]
) -> SourceColumn:
    """The first column of names, or else the first column, if it numbers the rows."""
    leading = [column for column in columns[:2] if not column.fields and column.sample]
    names = [c for c in leading if not any(map(has_number, c.sample))]
    found = names or [c for c in leading if c.index == columns[0].index and c.sample[0].isdigit()]
    if not found:
        raise NoRunsError(
            f"{place}: the header has no column problem. {NEEDED} "
            "Say which it is with --read problem=HEADING."
        )
    title = found[0].title or f"column {found[0].index + 1}"
    guesses.append(f"'{title}' is taken for the problems. If not, give --read problem=HEADING.")
    return replace(found[0], title=title, fields=("problem",))


def _labelled(columns: list[SourceColumn]) -> dict[str, list[SourceColumn]]:
    """Several columns for each method, under its name or with its name in their headings."""
    labelled = max(_labellings(columns), key=len)
    if not _is_convincing(labelled, columns):
        return {}
    groups: dict[str, list[SourceColumn]] = defaultdict(list)
    for column in labelled:
        groups[column.label].append(column)
    for column in columns:
        # A method's name alone may head its statuses.
        if column.title in groups and not column.fields and not any(map(has_number, column.sample)):
            groups[column.title].append(replace(column, fields=("status",), label=column.title))
    return {label: group for label, group in groups.items() if any(c.has_cost for c in group)}


def _labellings(columns: list[SourceColumn]) -> Iterator[list[SourceColumn]]:
    """The columns that have a method: in an upper heading, before their field, or after it."""
    yield [column for column in columns if column.fields and column.label]
    if not _has_one_run(columns):
        for at_end in (True, False):
            split = ((c, *split_heading(c.title, at_end)) for c in columns if not c.fields)
            yield [replace(c, label=label, fields=f) for c, label, f in split if f]


def _is_convincing(labelled: list[SourceColumn], columns: list[SourceColumn]) -> bool:
    """Labels are methods if a field recurs under them, or if they cover all the results."""
    names = [name for column in labelled for name in column.fields if name]
    covers_all = len(labelled) == sum(bool(c.fields) or c.has_results for c in columns)
    is_plain = all(len(c.fields) > 1 for c in labelled) or len({c.label for c in labelled}) == 1
    return len(set(names)) < len(names) or (covers_all and is_plain)


def _has_one_run(columns: Sequence[SourceColumn]) -> bool:
    """Whether the headings already give a cost or a status, and so a row is one run."""
    outcomes = (("status",), ("solved",), (UNSOLVED,))
    return any((c.has_cost or c.fields in outcomes) and not c.is_letter for c in columns)


def _by_cells(
    columns: list[SourceColumn], block: Block, options: ReadOptions, hint: str, guesses: list[str]
) -> dict[str, list[SourceColumn]]:
    """One column for each method, whose heading does not say what its cells hold."""
    if not (methods := _method_columns(columns)):
        return {}
    samples = [column.sample for column in methods]
    contents = cell_fields(samples, options.cell, (block.caption, hint), guesses)
    groups: dict[str, list[SourceColumn]] = {}
    for column, fields in zip(methods, contents, strict=True):
        if column.title in groups:
            raise error_at(hint, block.line, f"two columns are headed '{column.title}'.")
        groups[column.title] = [replace(column, fields=fields, label=column.title, rank=CHOSEN)]
    return groups


def _method_columns(columns: list[SourceColumn]) -> list[SourceColumn]:
    methods = [c for c in columns if c.may_be_method]
    if lists := [c for c in methods if any("/" in cell and has_number(cell) for cell in c.sample)]:
        return [c for c in methods if c in lists or all(map(is_placeholder, c.sample))]
    return [] if _has_one_run(columns) or all(c.fields for c in methods) else methods
