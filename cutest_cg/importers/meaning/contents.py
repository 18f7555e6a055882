"""What the cells of a method's column hold, where its heading is only the method's name."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from cutest_cg.importers.cells.table import has_figure
from cutest_cg.importers.headings import field_of, fields_of, is_cost
from cutest_cg.importers.meaning.statuses import is_mark

_COUNTS = ("iterations", "nf", "ng")
_WHOLE = re.compile(r"[+-]?(\d+([.,]0)?|[1-9]\d{0,2}(\s\d{3})+|[1-9]\d{0,2}(,\d{3})+)")
_IN_PROSE = {
    "iterations": r"\biter(s|ations?)?\b|\bnit\b",
    "nf": r"\bf(unction|unc)? ?(eval|call)|\bnf(ev)?\b|\bresults functions\b",
    "ng": r"\bg(rad|radient)? ?(eval|call)|\bn[gj](ev)?\b|\bgradients\b",
    "f": r"\b(obj|objective|function) values?\b",
    "seconds": r"\b(cpu|run|wall)? ?times?\b|\bcpu\b|\bseconds\b",
}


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
