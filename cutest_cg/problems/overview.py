"""What problems exist here, for the `problems` command."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from cutest_cg.errors import UserError
from cutest_cg.problems.catalogue import definitions
from cutest_cg.problems.entry import ProblemEntry, paper_problems
from cutest_cg.problems.lists import list_names, read_list
from cutest_cg.problems.loading import check_source, resolve, resolve_all
from cutest_cg.problems.problem import ResolvedProblem
from cutest_cg.registry import registered


@dataclass(frozen=True)
class Listing:
    entry: ProblemEntry
    problem: ResolvedProblem
    sizes: str
    """The other sizes that it can have, where they are known."""
    lists: tuple[str, ...]

    def fits(self, min_n: int | None, max_n: int | None) -> bool:
        n = self.problem.n
        if n is None:
            return min_n is None and max_n is None
        return (min_n or n) <= n <= (max_n or n)


def own_entries() -> list[ProblemEntry]:
    """The paper's problems, the other built-in ones and those of plugins, at default sizes."""
    names = {*definitions(), *(problem.name for problem in paper_problems().values())}
    return [ProblemEntry(name) for name in [*sorted(names), *sorted(registered("problem"))]]


def overview(
    entries: Sequence[ProblemEntry], source: str, *, strict: bool, skip_unknown: bool = False
) -> list[Listing]:
    """Unless `strict`, an entry that would be refused is listed as unavailable."""
    check_source(source, entries)
    lists_by_name = defaultdict(list)
    for list_name in list_names():
        for name in {entry.name for entry in read_list(list_name)}:
            lists_by_name[name].append(list_name)
    if strict:
        problems = resolve_all(entries, source, skip_unknown=skip_unknown)
    else:
        problems = [_resolved_or_unavailable(entry, source) for entry in entries]
    listings = []
    for entry, problem in zip(entries, problems, strict=True):
        name = "" if entry.file else problem.name.partition(":")[0].upper()
        sized = replace(entry, n=problem.n)
        listings.append(Listing(sized, problem, _sizes(name), tuple(lists_by_name[name])))
    return listings


def _resolved_or_unavailable(entry: ProblemEntry, source: str) -> ResolvedProblem:
    try:
        return resolve(entry, source)
    except UserError as error:
        return ResolvedProblem(entry.name, entry.n, "", unavailable=str(error))


def _sizes(name: str) -> str:
    if registration := registered("problem").get(name):
        return "any" if callable(registration.start) else "fixed"
    if definition := definitions().get(name):
        return definition.sizes.description if definition.sizes else "fixed"
    return ""
