"""What a user says, with --read, about how a table is to be read."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.importers.vocabulary import FIELDS, field_of

NONE = "none"

_LISTS = ("success", "failure", "skip")
_WORDS = {"blank": ("failed", "missing"), "decimal": ("point", "comma")}
_KEYS = (*FIELDS, *_LISTS, *_WORDS, "cell", "header", "limit", "gtol", "table")


@dataclass(frozen=True)
class Choices:
    """The choices for one file. docs/reading.md explains each."""

    columns: dict[str, str] = field(default_factory=dict)
    """A field to the heading or number of its column."""
    skip: tuple[str, ...] = ()
    header: tuple[str, ...] = ()
    cell: tuple[str, ...] = ()
    success: tuple[str, ...] = ()
    failure: tuple[str, ...] = ()
    limit: float | None = None
    gtol: float | None = None
    blank: str = ""
    decimal: str = ""
    table: str = ""

    @classmethod
    def parse(cls, texts: Sequence[str], path: Path) -> "Choices":
        """From each KEY=VALUE, and each FILE:KEY=VALUE that names `path`."""
        choices = cls()
        for scope, key, value in sorted(map(_split, texts), key=lambda parts: bool(parts[0])):
            if not scope or _names(scope, path):
                choices = choices._with(key, value)
        return choices

    def _with(self, key: str, value: str) -> "Choices":
        items = tuple(item.strip() for item in value.split(","))
        match key:
            case "success":
                return replace(self, success=(*self.success, value, *items))
            case "failure":
                return replace(self, failure=(*self.failure, value, *items))
            case "skip":
                return replace(self, skip=(*self.skip, *items))
            case "header":
                return replace(self, header=items)
            case "cell":
                return replace(self, cell=tuple(map(_figure, re.split("[/,]", value))))
            case "limit":
                limit = math.inf if value.lower() == NONE else _positive(key, value)
                return replace(self, limit=limit)
            case "gtol":
                return replace(self, gtol=_positive(key, value))
            case "blank":
                return replace(self, blank=_word(key, value))
            case "decimal":
                return replace(self, decimal=_word(key, value))
            case "table":
                return replace(self, table=value)
        return replace(self, columns=self.columns | {key: value})


def check_choices(texts: Sequence[str], paths: Sequence[Path]) -> None:
    """Refuse a choice that is malformed, or that applies to none of the files."""
    files = [path for path in paths if not path.is_dir()]
    for text in texts:
        scope = _split(text)[0]
        if not files:
            raise UserError(f"--read {text} applies to files of results, and none is given.")
        if scope and not any(_names(scope, path) for path in files):
            raise unknown_name("file in --read", scope, map(str, files))


def _split(text: str) -> tuple[str, str, str]:
    before, _, value = text.partition("=")
    scope, _, key = before.rpartition(":")
    if not value.strip():
        raise UserError(f"--read takes KEY=VALUE, such as nf=evals. It is '{text}'.")
    key = {"cost": "cell"}.get(key := key.strip().lower(), key)
    if key not in _KEYS and not (key := field_of(key)):
        raise unknown_name("key of --read", before, _KEYS, f"The keys are {', '.join(_KEYS)}.")
    return scope, key, value.strip()


def _names(scope: str, path: Path) -> bool:
    return scope in (path.name, path.stem) or Path(scope) == path


def _figure(name: str) -> str:
    if name.strip() == "-":
        return ""
    if (found := field_of(name)) in ("", "problem", "n", "method", "source", "repeat"):
        known = ("iterations", "nf", "ng", "time", "f", "gnorm")
        raise unknown_name("figure in --read cell", name, known, "A dash skips a figure.")
    return found


def _positive(key: str, value: str) -> float:
    try:
        if float(value) > 0:
            return float(value)
    except ValueError:
        pass
    raise UserError(f"--read {key} takes a positive number. It is '{value}'.")


def _word(key: str, value: str) -> str:
    if value.lower() not in _WORDS[key]:
        raise UserError(f"--read {key} takes {' or '.join(_WORDS[key])}. It is '{value}'.")
    return value.lower()
