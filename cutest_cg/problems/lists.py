"""Problem lists: the shipped ones, and users' files, whether typed or saved from a spreadsheet."""

import csv
import difflib
import os
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from itertools import filterfalse
from pathlib import Path
from typing import TypeAlias

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.paths import PACKAGE, expand_home
from cutest_cg.problems.collection.classification import select_unconstrained
from cutest_cg.problems.entry import NAME, NUMBER, ProblemEntry, make_entries, split_words
from cutest_cg.problems.files import SUFFIX
from cutest_cg.problems.loading import known_names
from cutest_cg.textfile import read_text

CLASSIFIED = "cutest-unconstrained"
"""The list of all that the user's SIF collection classifies as unconstrained."""
MAX_LIST_BYTES = 2_000_000
MAX_ENTRIES = 20_000
_MAX_LINE_LENGTH = 20_000
_MAX_TITLE_LINES = 5

_KnownNames: TypeAlias = Callable[[], set[str]]
"""Only an untidy list needs the names, and finding them imports every built-in problem."""

_NAME_HEADING = re.compile(r"((test|cutest|cute|sif) )?((problem|prob|function)s? ?)?(names?)?")
_SIZE_HEADING = re.compile(
    r"((problem|n) )?(n|sizes?|dims?|dimensions?|ndim|(n|num) ?vars?|vars?|(.* )?variables)( n)?"
)
_COUNTER_HEADING = re.compile(r"|no|nr|num|number|id|index")
_PARAMS_HEADING = re.compile(r"(sif ?)?param(eter)?s")
_TITLE_WORD = re.compile(
    r"(?i)(table|list|sheet|set|problem|test|benchmark|result|experiment)s?\d*|cutest|unconstrained"
)
_SPREADSHEET_ERROR = re.compile(r"N/A\b|(DIV/0|REF|VALUE|NUM)!|NAME\?")
_JOINING_WORDS = {"of", "for", "from", "with", "the", "used", "and", "to"}
_NO_VALUE = {"-", "\u2013", "\u2014", "default", "na", "n/a", "nan", "none", "null"}


def _shipped() -> dict[str, Path]:
    in_wheel = PACKAGE / "sif_lists"
    folder = in_wheel if in_wheel.is_dir() else PACKAGE.parent / "sif_lists"
    return {file.stem: file for file in sorted(folder.glob("*.txt"))}


def list_names() -> list[str]:
    """The names of the shipped lists."""
    return list(_shipped())


def is_list_name(text: str) -> bool:
    """A user's file that is called like the collection's list keeps its meaning."""
    return text.lower() in _shipped() or (text.lower() == CLASSIFIED and not Path(text).is_file())


def classified(min_n: int | None = None, max_n: int | None = None) -> list[ProblemEntry]:
    """The collection's unconstrained problems, with a warning for each doubtful file."""
    selection = select_unconstrained(min_n, max_n)
    for file, reason in selection.skipped.items():
        warnings.warn(f"{file} is left out: {reason.rstrip('.')}.", stacklevel=2)
    return selection.entries


def read_list(name_or_file: str) -> list[ProblemEntry]:
    """The entries of the list with that name, or else of the file with that path."""
    if name_or_file.lower() == CLASSIFIED and is_list_name(name_or_file):
        return classified()
    shipped = _shipped()
    path = shipped.get(name_or_file.lower()) or expand_home(Path(name_or_file))
    if path.name == name_or_file and not os.access(path, os.F_OK):
        nearby = [file.name for file in Path().glob("*") if file.suffix in {".txt", ".csv"}]
        hint = "No file has that name either."
        raise unknown_name("list", name_or_file, [*shipped, CLASSIFIED, *nearby], hint)
    return parse_list(read_text(path, MAX_LIST_BYTES), str(path))


def save_list(path: Path, entries: Iterable[ProblemEntry], title: str) -> None:
    """Write a list file. An existing file with other content is never overwritten."""
    lines = [" ".join([e.file.path if e.file else e.name, *e.settings]) for e in entries]
    content = "\n".join([f"# {title}", *lines, ""]).encode()
    try:
        if path.is_file() and path.read_bytes() != content:
            raise UserError(f"{path} exists already. Remove it, or choose another name.")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}.") from None


@dataclass(frozen=True)
class _Columns:
    """What a header row says about the rows below it."""

    delimiter: str
    count: int
    wanted: tuple[int, ...]
    """The name's column, then those of the size and the SIF parameters."""
    unused: tuple[str, ...]

    def note(self) -> str:
        sizes = " Sizes are read from a column n." if len(self.wanted) == 1 else ""
        return f"columns not used: {', '.join(self.unused)}.{sizes}"

    def select(self, line: str) -> str:
        cells = _cells(line, self.delimiter)
        if len(cells) == 1 or self.wanted == tuple(range(self.count)):
            return line
        if self.delimiter == " " and len(cells) < self.count:
            raise UserError(f"The header has {self.count} columns, but this row has {len(cells)}.")
        return ";".join(cells[column] for column in self.wanted if column < len(cells))


def parse_list(text: str, origin: str) -> list[ProblemEntry]:
    """The entries in `text`, with names in capitals. `origin` is the list's path."""
    parser = _Parser(origin)
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            parser.read(number, line)
        except UserError as error:
            raise UserError(f"{origin}, line {number}: {error}") from None
    if not parser.line_numbers:
        raise UserError(f"{origin} names no problem. Write one NAME, or NAME N, on each line.")
    for number, note in parser.notes.items():
        warnings.warn(f"{origin}, line {number}: {note}", stacklevel=2)
    return list(parser.line_numbers)


class _Parser:
    """Takes each line for a header, a title or entries."""

    def __init__(self, origin: str) -> None:
        self.origin = origin
        self.line_numbers: dict[ProblemEntry, int] = {}
        self.notes: dict[int, str] = {}
        self.columns: _Columns | None = None
        self.known = cache(_known_names)

    def read(self, number: int, raw: str) -> None:
        if not (line := _content(raw, may_be_header=not self.line_numbers)):
            return
        if len(line) > _MAX_LINE_LENGTH:
            raise UserError(f"The line is past the limit of {_MAX_LINE_LENGTH:,} characters.")
        at_top = not (self.line_numbers or self.columns) and len(self.notes) < _MAX_TITLE_LINES
        if SUFFIX.search(line):  # A path's words may look like a header's or a title's.
            self._add_entries(number, line)
        elif header := _header(line):
            if header != self.columns and header.unused:
                self.notes[number] = header.note()
            self.columns = header
        elif at_top and _is_title(line, self.known):
            self.notes[number] = f"skipped as a title: '{line.strip()[:60]}'."
        else:
            self._add_entries(number, line)

    def _add_entries(self, number: int, line: str) -> None:
        wanted = self.columns.select(line) if self.columns else line
        for entry in _entries(wanted, self.known, Path(self.origin).parent):
            if entry in self.line_numbers:
                raise UserError(f"{entry} is already on line {self.line_numbers[entry]}.")
            self.line_numbers[replace(entry, origin=f"{self.origin}, line {number}")] = number
        if len(self.line_numbers) > MAX_ENTRIES:
            raise UserError(f"The list is past the limit of {MAX_ENTRIES:,} problems.")


def _content(raw: str, may_be_header: bool) -> str:
    """The line without its comment; empty if it holds only separators or a rule."""
    line = re.sub(r"[\u200b-\u200f\u2060]", "", unicodedata.normalize("NFKC", raw))
    if may_be_header and re.match(r"#[,;\t]", line) and _header(numbered := f"no{line[1:]}"):
        return numbered
    line, mark, comment = line.partition("#")
    if mark and (failure := _SPREADSHEET_ERROR.match(comment)):
        raise UserError(f"A cell holds the spreadsheet error #{failure[0]}.")
    is_excel_hint = re.fullmatch(r'(?is)"?sep=."?[,;\s]*', line)
    return line if re.search(r"[^\W_]", line) and not is_excel_hint else ""


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise UserError(f"The row is not valid CSV: {error}.") from None


def _header(line: str) -> _Columns | None:
    delimiter = next((mark for mark in "\t;,|" if mark in line), " ")
    cells = _headings(line, delimiter)
    names, sizes = _matching(cells, _NAME_HEADING), _matching(cells, _SIZE_HEADING)
    if not names or any(map(str.isdigit, cells)):
        return None
    if delimiter == " " and _is_prose(cells, names[0], bool(sizes)):
        return None
    if len(sizes) > 1:
        raise UserError("The header has several columns of sizes. Keep one problem on each row.")
    name = cells.index("name") if "name" in cells else names[0]
    wanted = (name, *sizes, *_matching(cells, _PARAMS_HEADING))
    others = (cell for column, cell in enumerate(cells) if column not in wanted)
    unused = tuple(filterfalse(_COUNTER_HEADING.fullmatch, others))
    return _Columns(delimiter, len(cells), wanted, unused)


def _headings(line: str, delimiter: str) -> list[str]:
    """The cells in lower case, without punctuation."""
    cells = [re.sub(r"[\W_]+", " ", cell).strip().lower() for cell in _cells(line, delimiter)]
    if delimiter == " ":
        return re.sub(r"\b(problem|function) name\b", "name", " ".join(cells)).split()
    return cells


def _matching(cells: list[str], heading: re.Pattern[str]) -> list[int]:
    return [column for column, cell in enumerate(cells) if cell and heading.fullmatch(cell)]


def _is_prose(words: list[str], name: int, has_size: bool) -> bool:
    """Without delimiters, "My test problems" is a title, and "problem iterations" a header."""
    if any(word in _JOINING_WORDS for word in words):
        return True
    if has_size and len(words) <= 4:
        return False
    leads = all(_COUNTER_HEADING.fullmatch(word) for word in words[:name])
    return not leads or any(_TITLE_WORD.fullmatch(word) for word in words[name + 1 :])


def _is_title(line: str, known: _KnownNames) -> bool:
    """Whether a line above the first entry is prose. What may be a problem's name is not."""
    words = list(filter(_is_word, re.findall(r"[\w.+=/\\-]+", line)))
    if not words or (len(words) == 1 and not _TITLE_WORD.fullmatch(words[0])):
        return False
    if not known().isdisjoint([words[0].upper(), *words]):
        return False
    return bool(_TITLE_WORD.fullmatch(words[0])) or not _looks_like_entry(line, words, known)


def _is_word(text: str) -> bool:
    is_value = "=" in text or NUMBER.fullmatch(text) or text.lower() in _NO_VALUE
    return not is_value and bool(re.search(r"[^\W\d_]", text))


def _looks_like_entry(line: str, words: list[str], known: _KnownNames) -> bool:
    """Whether a line that names no known problem seems meant to."""
    first, *rest = map(str.upper, words)
    if re.search(r'^\W*[A-Z0-9_]+[\s,;:"]+\d|[,;\t]"?\d+\W*$', line) or _resembles(first, known):
        return True
    if any(_TITLE_WORD.fullmatch(word) or word.lower() in _JOINING_WORDS for word in words):
        return False
    # Papers spell names out: "Extended Rosenbrock 1000".
    has_size = re.search(r"[\s(:=/]\d+\W*$", line)
    return bool(has_size) or any(_resembles(name, known) for name in rest)


def _resembles(name: str, known: _KnownNames) -> bool:
    bare = {*known(), *(other.partition("_")[2] for other in known())}
    return bool(difflib.get_close_matches(name, bare, n=1, cutoff=0.8))


def _entries(line: str, known: _KnownNames, folder: Path) -> list[ProblemEntry]:
    fillers = {*_NO_VALUE, "*", "\u2022"}
    words = [word for word in split_words(line, folder) if word.lower() not in fillers]
    if words[1:] and re.fullmatch(r"\W*\d+\.?", words[0]) and not NUMBER.fullmatch(words[1]):
        del words[0]  # A row's number.
    groups: list[list[str]] = []
    for word in words:
        if not groups or _starts_entry(word, groups[-1], known):
            groups.append([])
        groups[-1].append(word)
    entries = [
        entry for name, *settings in groups for entry in make_entries(name, settings, folder)
    ]
    return [replace(entry, name=entry.name.upper()) for entry in entries]


def _starts_entry(word: str, before: list[str], known: _KnownNames) -> bool:
    """Whether a word in the middle of a line begins another entry."""
    if SUFFIX.search(word):
        return True
    if NUMBER.fullmatch(word) or not NAME.fullmatch(word):
        return False
    if word.upper() in known():
        return True
    if len(before) == 1 and before[0].upper() not in known() and not SUFFIX.search(before[0]):
        hint = "A name is one word, as `cutest-cg problems` shows it. A comment starts with #."
        raise unknown_name("problem", f"{before[0]} {word}", known(), hint)
    raise unknown_name("problem or size", word, known(), "A comment starts with #.")


def _known_names() -> set[str]:
    return {name.upper() for name in known_names()}
