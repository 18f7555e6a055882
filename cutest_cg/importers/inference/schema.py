"""Which column of a block holds which field, and of which method."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from cutest_cg.errors import UserError
from cutest_cg.importers.formats.table import error_at, has_figure
from cutest_cg.importers.inference.blocks import Block, Heading
from cutest_cg.importers.inference.columns import (
    CHOSEN,
    Column,
    as_chosen,
    as_counts,
    cell_fields,
    make_column,
    plainest,
)
from cutest_cg.importers.options import Choices
from cutest_cg.importers.references import paper_problem_names
from cutest_cg.importers.vocabulary import COSTS, KEYS, UNSOLVED, is_mark, split_heading
from cutest_cg.prose import listed

NEEDED = (
    f"A table needs a column of problems, and either one of {', '.join(COSTS)} or a column for "
    "each method."
)


class NoRunsError(UserError):
    """A table that holds something other than runs. A document may have such tables too."""


@dataclass(frozen=True)
class Layout:
    """Each row gives a run for each group, from the group's columns and the shared ones."""

    shared: list[Column]
    groups: dict[str, list[Column]]
    labels: str
    """The field that the groups' names give, or "" if a row is one run."""
    unused: list[str]
    guesses: list[str] = field(default_factory=list)

    @property
    def columns(self) -> list[Column]:
        return [*self.shared, *(column for group in self.groups.values() for column in group)]

    def column_of(self, name: str) -> Column | None:
        return next((column for column in self.columns if name in column.fields), None)


def find_layout(block: Block, choices: Choices, origin: str, hint: str) -> Layout:
    """`hint` is the name of the file or sheet, which may say what the cells hold."""
    guesses: list[str] = []
    headings = block.headings or _invented_headings(block, origin, guesses)
    columns = [make_column(index, heading, block) for index, heading in enumerate(headings)]
    titles = {column.index: column.title for column in columns if column.title}
    columns = as_chosen([c for c in columns if c.title or c.sample], choices, origin)
    place = f"{origin}, line {block.line}"

    keys = plainest([c for c in columns if set(c.fields) & set(KEYS)], place)
    rest = [c for c in columns if not set(c.fields) & set(KEYS)]
    named = {name for column in keys for name in column.fields}
    labels = "" if "method" in named else "method"
    if "problem" not in named:
        if not labels and _are_problems(column.title for column in rest):
            labels = "problem"
        else:
            keys.append(_unnamed_problems(rest, place, guesses))
            rest = [column for column in rest if column.index > keys[-1].index]

    groups: dict[str, list[Column]] = {}
    if labels:
        groups = _labelled(rest) or _by_cells(rest, block, choices, hint, guesses)
    if not groups:
        labels, groups = "", {"": rest}
    groups = {
        label: plainest(as_counts([column for column in group if column.fields]), place)
        for label, group in groups.items()
    }
    layout = Layout(keys, groups, labels, [], guesses)
    if not any(column.has_cost for column in layout.columns):
        raise NoRunsError(
            f"{place}: the header has no column {' or '.join(COSTS)}. It has "
            f"{listed(titles.values(), 12)}. Say which is a cost, as in --read nf=HEADING. "
            "A method's own column needs cells such as 31 or 31/77/0.01."
        )
    used = {column.index for column in layout.columns}
    return replace(layout, unused=[title for index, title in titles.items() if index not in used])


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


def _are_problems(titles: Iterable[str]) -> bool:
    known = paper_problem_names()
    found = [title.upper() in known for title in titles]
    return 2 * sum(found) > len(found)


def _unnamed_problems(columns: Sequence[Column], place: str, guesses: list[str]) -> Column:
    """The first column of names, or else the first column, if it numbers the rows."""
    leading = [column for column in columns[:2] if not column.fields and column.sample]
    names = [c for c in leading if not any(map(has_figure, c.sample))]
    found = names or [c for c in leading if c.index == columns[0].index and c.sample[0].isdigit()]
    if not found:
        raise NoRunsError(
            f"{place}: the header has no column problem. {NEEDED} "
            "Say which it is with --read problem=HEADING."
        )
    title = found[0].title or f"column {found[0].index + 1}"
    guesses.append(f"'{title}' is taken for the problems. If not, give --read problem=HEADING.")
    return replace(found[0], title=title, fields=("problem",))


def _labelled(columns: list[Column]) -> dict[str, list[Column]]:
    """Several columns for each method, under its name or with its name in their headings."""
    attempts = [[column for column in columns if column.fields and column.label]]
    if not _has_one_run(columns):
        for at_end in (True, False):
            split = ((c, *split_heading(c.title, at_end)) for c in columns if not c.fields)
            attempts.append([replace(c, label=label, fields=f) for c, label, f in split if f])
    groups: dict[str, list[Column]] = defaultdict(list)
    best = max(attempts, key=len)
    for column in best:
        groups[column.label].append(column)
    for column in columns:
        # A method's name alone may head its statuses.
        if column.title in groups and not column.fields and not any(map(has_figure, column.sample)):
            groups[column.title].append(replace(column, fields=("status",), label=column.title))
    with_cost = {label: group for label, group in groups.items() if any(c.has_cost for c in group)}
    names = [name for column in best for name in column.fields if name]
    is_repeated = len(set(names)) < len(names)
    is_whole = len(best) == sum(bool(column.fields) or column.has_results for column in columns)
    is_list = all(len(column.fields) > 1 for column in best)
    return with_cost if is_repeated or (is_whole and (is_list or len(groups) == 1)) else {}


def _has_one_run(columns: Sequence[Column]) -> bool:
    """Whether the headings already give a cost or a status, and so a row is one run."""
    return any(
        (column.has_cost or column.fields in (("status",), ("solved",), (UNSOLVED,)))
        and not _is_letter(column)
        for column in columns
    )


def _is_letter(column: Column) -> bool:
    """Among methods A, B and so on, F is no value of f."""
    return len(column.title) == 1 and column.title.isupper() and column.rank != CHOSEN


def _by_cells(
    columns: list[Column], block: Block, choices: Choices, hint: str, guesses: list[str]
) -> dict[str, list[Column]]:
    """One column for each method, whose heading does not say what its cells hold."""
    methods = [c for c in columns if c.title and (not c.fields or _is_letter(c)) and c.has_results]
    lists = [c for c in methods if any("/" in cell and has_figure(cell) for cell in c.sample)]
    if lists:
        methods = [c for c in methods if c in lists or all(map(is_mark, c.sample))]
    elif _has_one_run(columns) or all(column.fields for column in methods):
        return {}
    samples = [column.sample for column in methods]
    contents = cell_fields(samples, choices.cell, (block.caption, hint), guesses)
    groups: dict[str, list[Column]] = {}
    for column, fields in zip(methods, contents, strict=True):
        if column.title in groups:
            raise error_at(hint, block.line, f"two columns are headed '{column.title}'.")
        groups[column.title] = [replace(column, fields=fields, label=column.title, rank=CHOSEN)]
    return groups
