"""What a user says, with --read, about how a table is to be read."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.importers.vocabulary import FIELDS, field_of

NONE = "none"

_LISTS = ("success", "failure", "skip")
_PARSERS: dict[str, Callable[[str], object]] = {
    "blank": lambda value: _one_of("blank", value, "failed", "missing"),
    "decimal": lambda value: _one_of("decimal", value, "point", "comma"),
    "cell": lambda value: tuple(map(_cell_field, re.split("[/,]", value))),
    "header": lambda value: _items(value),
    "limit": lambda value: math.inf if value.lower() == NONE else _positive("limit", value),
    "gtol": lambda value: _positive("gtol", value),
    "table": str,
}
_KEYS = (*FIELDS, *_LISTS, *_PARSERS)


@dataclass(frozen=True)
class ReadOptions:
    """The options for one file. docs/reading.md explains each."""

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
    def parse(cls, texts: Sequence[str], path: Path) -> "ReadOptions":
        """From each KEY=VALUE, and each FILE:KEY=VALUE that names `path`. The latter win."""
        given: dict[str, Any] = {"columns": {}, **dict.fromkeys(_LISTS, ())}
        for scope, key, value in sorted(map(_split, texts), key=lambda parts: bool(parts[0])):
            if scope and not _names(scope, path):
                continue
            if key in _LISTS:
                # A status may itself hold commas.
                given[key] += _items(value) if key == "skip" else (value, *_items(value))
            elif key in _PARSERS:
                given[key] = _PARSERS[key](value)
            else:
                given["columns"][key] = value
        return cls(**given)


def check_read_options(texts: Sequence[str], paths: Sequence[Path]) -> None:
    """Refuse an option that is malformed, or that applies to none of the files."""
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


def _cell_field(name: str) -> str:
    if name.strip() == "-":
        return ""
    if (found := field_of(name)) in ("", "problem", "n", "method", "source", "repeat"):
        known = ("iterations", "nf", "ng", "time", "f", "gnorm")
        raise unknown_name("field in --read cell", name, known, "A dash skips a value.")
    return found


def _items(value: str) -> tuple[str, ...]:
    return tuple(item.strip() for item in value.split(","))


def _positive(key: str, value: str) -> float:
    with suppress(ValueError):
        if float(value) > 0:
            return float(value)
    raise UserError(f"--read {key} takes a positive number. It is '{value}'.")


def _one_of(key: str, value: str, *words: str) -> str:
    if value.lower() not in words:
        raise UserError(f"--read {key} takes {' or '.join(words)}. It is '{value}'.")
    return value.lower()
