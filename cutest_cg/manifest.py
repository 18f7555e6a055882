"""report.json: which files a report wrote, and what its results.csv has no columns for."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

from cutest_cg.csv_files import REPEATS_FILE, RESULTS_FILE
from cutest_cg.results import Results

RECORD_FILE = "report.json"
_FORMAT = 1
_TEXT_MAPS = ("provenance", "method_parameters", "problem_notes")


def alternatives(name: str) -> Iterator[str]:
    """Where a file goes while users' files have its name: a.tex, a_new.tex, a_new2.tex, ..."""
    path = PurePosixPath(name)
    yield name
    for number in count(1):
        yield str(path.with_stem(f"{path.stem}_new{number if number > 1 else ''}"))


def digest(content: bytes) -> str:
    # Git on Windows changes line ends.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def record_text(
    results: Results, rows_digest: str, digests: Mapping[str, str], moved: Mapping[str, str]
) -> str:
    messages = [[r.problem, r.n, r.method, r.repeat, r.message] for r in results.rows if r.message]
    record = {
        "format": _FORMAT,
        "files": sorted(digests),
        "sha256": dict(sorted(digests.items())),
        "written_as": dict(sorted(moved.items())),
        "results_sha256": rows_digest,
        "stop_rule": results.stop_rule,
        **{name: getattr(results, name) for name in _TEXT_MAPS},
        "not_compiled": results.not_compiled,
        "messages": messages,
    }
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


@dataclass(frozen=True)
class Record:
    """What the last report in a folder noted. It has no fields if there was none."""

    name: str = RECORD_FILE
    fields: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, folder: Path) -> "Record":
        """Another program's report.json is passed over, so `name` is always ours to write."""
        names = alternatives(RECORD_FILE)
        while os.path.lexists(folder / (name := next(names))):
            if fields := _read(folder / name):
                return cls(name, fields)
        return cls(name)

    @property
    def files(self) -> list[str]:
        return [name for name in self.fields.get("files", ()) if _is_inside(name)]

    @property
    def digests(self) -> dict[str, str] | None:
        """Of each file as it was written. The first release recorded none."""
        digests = self.fields.get("sha256")
        return digests if isinstance(digests, dict) else None

    @property
    def moved(self) -> dict[str, str]:
        """The name under which a file was written, if a user's file had its own."""
        moved = self.fields.get("written_as")
        pairs = moved.items() if isinstance(moved, dict) else ()
        return {name: place for name, place in pairs if _is_inside(place)}

    def row_files(self) -> list[str]:
        """The names of results.csv and repeats.csv."""
        return [self.moved.get(name, name) for name in (RESULTS_FILE, REPEATS_FILE)]

    def describes(self, rows_file: Path) -> bool:
        return bool(self.fields) and (
            self.fields.get("results_sha256") == digest(rows_file.read_bytes())
        )


def with_record(results: Results, rows_file: Path) -> Results:
    """Rows read from `rows_file`, with what the report that wrote exactly this file recorded."""
    record = Record.of(rows_file.parent)
    if not rows_file.is_file() or not record.describes(rows_file):
        return results
    fields = record.fields
    try:
        messages = {tuple(key): str(message) for *key, message in fields["messages"]}
        maps = [{key: str(text) for key, text in fields[name].items()} for name in _TEXT_MAPS]
        not_compiled = {key: str(text) for key, text in fields.get("not_compiled", {}).items()}
        stop_rule = str(fields["stop_rule"])
    except (KeyError, TypeError, ValueError, AttributeError):
        return results
    rows = tuple(
        replace(row, message=message)
        if (message := messages.get((row.problem, row.n, row.method, row.repeat)))
        else row
        for row in results.rows
    )
    return Results(rows, maps[0], maps[1], maps[2], stop_rule, not_compiled)


def _is_inside(name: object) -> bool:
    """A record comes with its folder, perhaps from a stranger, and may name nothing outside it."""
    if not isinstance(name, str) or "\0" in name:
        return False
    return bool(name) and not Path(name).anchor and ".." not in Path(name).parts


def _read(path: Path) -> dict[str, Any]:
    try:
        fields = json.loads(path.read_bytes()) if path.is_file() else None
    except (OSError, ValueError, RecursionError):
        return {}
    if not isinstance(fields, dict) or fields.get("format") != _FORMAT:
        return {}
    return fields if isinstance(fields.get("files"), list) and "results_sha256" in fields else {}
