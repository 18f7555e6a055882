"""The tables in a Markdown page."""

import html
import re
from itertools import groupby

from cutest_cg.importers.formats import latex
from cutest_cg.importers.formats.table import SourceLine, SourceTable

_LONGEST_CELL = 2000
_RULE = re.compile(r"^(?=.*\|)(?=.*-)[ \t|:+=-]++$", re.MULTILINE)
_CELL = re.compile(r"((?:\\.|[^|\\])*\\?)\|")
_EMPHASIS = re.compile(r"(?<![\\\w*])(\*\*|__|\*|_|`)(?=[^\s*_/])(.+?)(?<![\s\\])\1(?![\w*])")
_MATHS = re.compile(r"(?<!\\)\$(.+?)(?<!\\)\$")
_LINK = re.compile(r"(?<!\\)\[([^\[\]]*)\]\([^()]*\)")
_TAG = re.compile(r"</?(b|i|em|strong|sub|sup|code)>")


def tables(text: str) -> list[SourceTable]:
    """None, unless a rule such as |---|---| stands under a line of cells."""
    if "|" not in text or not _RULE.search(text):
        return []
    found: list[SourceTable] = []
    caption = ""
    numbered = enumerate(text.split("\n"), 1)
    for is_table, group in groupby(numbered, lambda line: bool(re.search(r"\||\+-", line[1]))):
        texts = {number: line for number, line in group if line.strip()}
        if is_table and any(map(_RULE.match, texts.values())):
            lines = [_line(n, line) for n, line in texts.items() if re.search(r"[^\W_]", line)]
            found.append(SourceTable(lines, "|", caption))
            caption = ""
        elif is_table and found and len(_line(*min(texts.items())).cells) > 2 and not caption:
            found[-1].lines.extend(map(_line, texts, texts.values()))  # After a blank line.
        elif texts:
            caption = _plain(texts[max(texts)][:_LONGEST_CELL])
    return found


def _line(number: int, line: str) -> SourceLine:
    line = line.strip().removeprefix("|")
    closed = line if line.endswith("|") and not line.endswith("\\|") else line + "|"
    return SourceLine(number, list(map(_plain, _CELL.findall(closed))))


def _plain(cell: str) -> str:
    if len(cell) <= _LONGEST_CELL and re.search(r"[\\*_`$\[<&]", cell):
        cell = _MATHS.sub(lambda maths: latex.plain(maths[1]), cell)
        cell = _EMPHASIS.sub(r"\2", _LINK.sub(r"\1", _TAG.sub("", cell)))
        cell = re.sub(r"\\([^\w\s]|_)", r"\1", html.unescape(re.sub(r"<br ?/?>", " ", cell)))
    return cell.strip()
