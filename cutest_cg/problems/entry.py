"""How a problem is requested: by name, size, SIF parameters and source. This imports no NumPy."""

import csv
import math
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from pathlib import Path, PureWindowsPath
from typing import TypeAlias

from cutest_cg.errors import UserError
from cutest_cg.paths import PACKAGE
from cutest_cg.problems.files import (
    SUFFIX,
    SifText,
    is_in_collection,
    own_file,
    read_sif_text,
    split_at_paths,
)
from cutest_cg.sweeps import MAX_SWEEP, sweep_values

SifParams: TypeAlias = tuple[tuple[str, int | float], ...]

SOURCES = ("auto", "pycutest", "builtin", "sif")
NAME = re.compile(r"(?=.*[^\W\d_])\w[\w.+-]*")
NUMBER = re.compile(r"[+-]?(\d{1,30}\.?\d*|\.\d+)([eEdD][+-]?\d+)?")
_GROUPED_DIGITS = re.compile(r"(?<![\w.=])[1-9]\d{0,2}([., '_]\d{3})+(?![\w.=])")
_FORMS = "Write NAME, NAME:N or NAME:KEY=VALUE,..."


@dataclass(frozen=True)
class ProblemEntry:
    """A problem's name, with its number of variables and SIF parameters where they are chosen."""

    name: str
    n: int | None = None
    sif_params: SifParams = ()
    origin: str = field(default="", compare=False, repr=False)
    """The file and line of a list's entry, for messages."""
    file: SifText | None = None
    """The user's own file, if the problem was named by a path."""

    @property
    def label(self) -> str:
        """The name in reports, which has the SIF parameters but not the size."""
        return str(replace(self, n=None, file=None))

    @property
    def settings(self) -> list[str]:
        size = [] if self.n is None else [str(self.n)]
        return [*size, *(f"{key}={value}" for key, value in self.sif_params)]

    def __str__(self) -> str:
        name = self.file.path if self.file else self.name
        return f"{name}:{','.join(self.settings)}" if self.settings else name


@dataclass(frozen=True)
class PaperProblem:
    """One of Li, Feng and Liu's 159 problems, with the default size that their paper gives it."""

    name: str
    n: int
    sif_name: str
    """The name in current collections. Older ones use `name`."""
    sif_params: SifParams


@cache
def paper_problems() -> dict[str, PaperProblem]:
    """By either of their names."""
    table = (PACKAGE / "data" / "problems.csv").read_text(encoding="utf-8")
    problems = {}
    for row in csv.DictReader(table.splitlines()):
        params = _make_entry(row["name"], row["sif_params"].split()).sif_params
        problem = PaperProblem(row["name"], int(row["n"]), row["sif_name"], params)
        problems[problem.name] = problems[problem.sif_name] = problem
    return problems


def canonical_name(name: str) -> str:
    """In capitals, and in the paper's spelling if CUTEst has since renamed the problem."""
    paper = paper_problems().get(name.upper())
    return paper.name if paper else name.upper()


def parse_entry(text: str) -> ProblemEntry:
    """Read `NAME`, `NAME:N` or `NAME:KEY=VALUE,...`. NAME may be the path of a SIF file."""
    first, *others = parse_entries(text)
    if others:
        raise UserError(f"'{text}' is a sweep of several problems. Name one here, such as {first}.")
    return first


def parse_entries(text: str) -> list[ProblemEntry]:
    """Like `parse_entry`, but a size or value may be a sweep: `TRIDIA:1000/2000/.../10000`."""
    if suffix := SUFFIX.search(text):
        path = text[: suffix.end()].lstrip(" \"'")
        return make_entries(path, _split_plain(text[suffix.end() :]), Path())
    name, *settings = _split_plain(text) or [""]
    return make_entries(name, settings, Path())


def make_entries(name: str, settings: Iterable[str], folder: Path) -> list[ProblemEntry]:
    """An entry for each combination of the swept settings. A path starts from `folder`."""
    name, file = _name_and_file(name, folder) if SUFFIX.search(name) else (name, None)
    axes = []
    for setting in settings:
        key, equals, values = setting.rpartition("=")
        swept = sweep_values(values, f"{name}:{key}{equals}")
        axes.append([f"{key}{equals}{value}" for value in swept])
    if math.prod(map(len, axes)) > MAX_SWEEP:
        raise UserError(f"The sweeps of {name} make more than {MAX_SWEEP} problems, the limit.")
    entries = dict.fromkeys(_make_entry(name, chosen) for chosen in product(*axes))
    return [replace(entry, file=file) for entry in entries]


def _name_and_file(typed: str, folder: Path) -> tuple[str, SifText | None]:
    """A path into the collection is only a name, as is one from another machine."""
    path = own_file(typed, folder)
    if path and not is_in_collection(path):
        file = read_sif_text(path)
        return file.stem.upper(), file
    spelling = PureWindowsPath(typed)  # It takes both kinds of slash.
    if not path and not NAME.fullmatch(spelling.stem):
        raise UserError(f"There is no file {typed}.")
    if not path and spelling.name != typed:
        warnings.warn(
            f"There is no file {typed}, so {spelling.stem} is looked up by its name.", stacklevel=2
        )
    return spelling.stem, None


def split_words(text: str, folder: Path) -> list[str]:
    """Split into names, paths, sizes and KEY=VALUE pairs, at any separator that people use."""
    pieces = split_at_paths(text, folder)
    return [word for before, path in pieces for word in [*_split_plain(before), path] if word]


def _split_plain(text: str) -> list[str]:
    text = " ".join(text.split()).replace(" =", "=").replace("= ", "=")
    text = re.sub(r"(?<=[\d.\N{HORIZONTAL ELLIPSIS}]) ?/ ?", "/", text)
    text = re.sub(r"(=[+-]?\d+),(\d+(?:[eE][+-]?\d+)?)(?![\w/=])", r"\1.\2", text)  # Decimal comma.
    if grouped := _GROUPED_DIGITS.search(text):
        raise UserError(f"The size '{grouped[0]}' is ambiguous. Write it with digits only.")
    return re.findall(r"""[^\s,;:|"'()\[\]“”\u2018\u2019]+""", text)


def _make_entry(name: str, settings: Iterable[str]) -> ProblemEntry:
    """The entry for a name and the words after it: a size and KEY=VALUE pairs."""
    if not NAME.fullmatch(name):
        raise UserError(f"'{name}' is not a problem's name. {_FORMS}")
    n = None
    params: dict[str, int | float] = {}
    for setting in settings:
        key, equals, value = setting.rpartition("=")
        if not equals or key == "n":
            if n is not None:
                raise UserError(f"{name} has the size {n}, and then '{setting}'. {_FORMS}")
            n = _size(name, value)
        elif not key or (number := _number(value)) is None:
            raise UserError(f"'{setting}' of {name} must be KEY=VALUE, with a number for VALUE.")
        elif key.upper() in params:
            raise UserError(f"{name} has the SIF parameter {key} twice.")
        else:
            params[key.upper()] = number
    return ProblemEntry(name, n, tuple(sorted(params.items())))


def _size(name: str, text: str) -> int:
    n = _number(text)
    if not isinstance(n, int) or n < 1:
        raise UserError(f"The size of {name} must be a positive whole number, not '{text}'.")
    return n


def _number(text: str) -> int | float | None:
    if not NUMBER.fullmatch(text):
        return None
    value = float(text.lower().replace("d", "e"))
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() and abs(value) < 2**63 else value
