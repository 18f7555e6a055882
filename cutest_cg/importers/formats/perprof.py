"""perprof-py's files: one solver's runs without a header, under optional settings."""

import re
from pathlib import Path

from cutest_cg.importers.formats.table import SPACES, SourceLine, SourceTable, error_at

# The format's columns in their default order, and the headings that we give them.
_COLUMNS = {
    "col_name": "problem",
    "col_exit": "status",
    "col_time": "time",
    "col_fval": "fval",
    "col_primal": "primal",
    "col_dual": "gradient norm",
}
_SETTINGS = re.compile(r"\s*(?:#.*\n\s*)*+---[ \t]*\n((?:.*\n){0,40}?)---[ \t]*$", re.MULTILINE)
_OLD_NAME = re.compile(r"\s*#Name[ \t]+(\S+)[ \t]*$", re.MULTILINE)
_BARE_ROW = re.compile(r"[^\s,;|&]+\s+[A-Za-z][\w-]*(\s+([-+.\d][-+.\deE]*|(?i:inf|nan))){1,4}")
_FLAGS = re.compile(r"(?im)^\S+[ \t]+(c|d|converged|success|solved|failed|fail|failure)[ \t]")


def tables(path: Path, text: str) -> list[SourceTable]:
    """None, unless the text has the format's settings or nothing but its rows."""
    settings: dict[str, str] = {}
    start = 0
    if block := _SETTINGS.match(text):
        settings, start = _settings(block[1]), block.end()
        if not settings.keys() & {"algname", "success", "free_format", *_COLUMNS}:
            return []
    elif name := _OLD_NAME.match(text):
        settings, start = {"algname": name[1]}, name.end()
    elif not (_BARE_ROW.fullmatch(text[:500].strip().partition("\n")[0]) and _FLAGS.search(text)):
        return []
    first = text.count("\n", 0, start) + 1
    numbered = enumerate(text[start:].split("\n"), first)
    lines = [
        SourceLine(number, cells) for number, line in numbered if (cells := line.split(None, 50))
    ]
    width = max((len(line.cells) for line in lines if line.cells[0][0] not in "#%"), default=3)
    header = SourceLine(first, _header(path, settings, width))
    successes = tuple(filter(None, map(_unquoted, settings.get("success", "").split(","))))
    method = _unquoted(settings.get("algname", ""))
    return [SourceTable([header, *lines], SPACES, method=method, successes=successes)]


def _settings(block: str) -> dict[str, str]:
    """The little YAML that the format uses: a value or a list for each key."""
    block = re.sub(r"\n\s*- ", ",", re.sub(r"(?m)(^|\s)#.*", "", block))
    pairs = (line.partition(":") for line in block.split("\n"))
    return {key.strip().lower(): value.strip() for key, _, value in pairs}


def _header(path: Path, settings: dict[str, str], width: int) -> list[str]:
    header = [f"column {number}" for number in range(1, width + 1)]
    # A column that is placed by a setting takes that place from the default one.
    for default, key in sorted(enumerate(_COLUMNS, 1), key=lambda pair: pair[1] in settings):
        place = settings.get(key, str(default))
        if not re.fullmatch(r"[1-9]\d?", place):
            raise error_at(path, 1, f"{key} is '{place[:40]}', which is not a column's number.")
        if int(place) <= width:
            header[int(place) - 1] = _COLUMNS[key]
    return header


def _unquoted(value: str) -> str:
    return value.strip(" []").strip("'\"")
