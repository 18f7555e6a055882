"""The manifest, report.json: which files a report wrote, and what results.csv cannot hold."""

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

MANIFEST_FILE = "report.json"
_FORMAT = 1
_TEXT_MAPS = ("provenance", "method_parameters", "problem_notes", "not_compiled")


def alternatives(name: str) -> Iterator[str]:
    """Where a file goes while users' files have its name: a.tex, a_new.tex, a_new2.tex, ..."""
    path = PurePosixPath(name)
    yield name
    for number in count(1):
        yield str(path.with_stem(f"{path.stem}_new{number if number > 1 else ''}"))


def digest(content: bytes) -> str:
    # Git on Windows changes line ends.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def manifest_text(
    results: Results, rows_digest: str, digests: Mapping[str, str], moved: Mapping[str, str]
) -> str:
    messages = [[*row.key, row.message] for row in results.rows if row.message]
    manifest = {
        "format": _FORMAT,
        "files": sorted(digests),
        "sha256": dict(sorted(digests.items())),
        "written_as": dict(sorted(moved.items())),
        "results_sha256": rows_digest,
        "stop_rule": results.stop_rule,
        **{name: getattr(results, name) for name in _TEXT_MAPS},
        "messages": messages,
    }
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in manifest.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


@dataclass(frozen=True)
class Manifest:
    """What the last report in a folder noted. It has no fields if there was none."""

    name: str = MANIFEST_FILE
    fields: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, folder: Path) -> "Manifest":
        """Another program's report.json is passed over, so `name` is always ours to write."""
        names = alternatives(MANIFEST_FILE)
        while os.path.lexists(folder / (name := next(names))):
            if fields := _read(folder / name):
                return cls(name, fields)
        return cls(name)

    @property
    def files(self) -> list[str]:
        return [name for name in self.fields.get("files", ()) if _is_inside(name)]

    @property
    def digests(self) -> dict[str, str] | None:
        """Of each file as it was written. None in a manifest that has no digests."""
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


def with_manifest(results: Results, rows_file: Path) -> Results:
    """Rows read from `rows_file`, with what the report that wrote exactly this file recorded."""
    manifest = Manifest.of(rows_file.parent)
    if not rows_file.is_file() or not manifest.describes(rows_file):
        return results
    fields: dict[str, Any] = {"not_compiled": {}} | manifest.fields
    try:
        messages = {tuple(key): str(message) for *key, message in fields["messages"]}
        maps = {name: {k: str(text) for k, text in fields[name].items()} for name in _TEXT_MAPS}
        stop_rule = str(fields["stop_rule"])
    except (KeyError, TypeError, ValueError, AttributeError):
        return results
    rows = (replace(r, message=messages[r.key]) if r.key in messages else r for r in results.rows)
    return Results(tuple(rows), stop_rule=stop_rule, **maps)


def _is_inside(name: object) -> bool:
    """A manifest may come from a stranger, so it may name nothing outside its folder."""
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
