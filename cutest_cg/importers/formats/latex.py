"""The tables in a LaTeX document, or bare rows that were meant for one."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from cutest_cg.importers.formats.table import SourceLine, SourceTable

# A group in braces, with up to three more inside it.
_GROUP = r"\{(?:\\.|[^{}\\])*+\}"
for _ in range(3):
    _GROUP = rf"\{{(?:\\.|[^{{}}\\]|{_GROUP})*+\}}"
_OPTIONS = r"(?:\s*\[[^\[\]]*\])*"
_TABULAR = r"(?:tabular[x*y]?|longtable|supertabular|xltabular|longtabu|tblr|array)"
_BEGIN = rf"\\begin\{{{_TABULAR}\}}(?:{_OPTIONS}\s*{_GROUP}(?!\s*&))+"
_END = rf"\\end\{{{_TABULAR}\}}"
_ROW_END = r"(?:\\\\|\\tabularnewline|\\cr\b)\*?(?:\[[^\[\]]*\])?"
_TOKEN = re.compile(rf"(?P<open>{_BEGIN}|\{{)|(?P<close>{_END}|\}})|(?P<row>{_ROW_END})|&|\\.")
_BARE_ROW = re.compile(rf"^[^&\n]*&.*{_ROW_END}\s*(\\[a-z]+\S*\s*)*$", re.MULTILINE)
_CAPTION = re.compile(rf"\\caption\*?{_OPTIONS}\s*({_GROUP})")
_FLOAT_EDGE = re.compile(r"\\(?:begin|end)\{(?:sideways)?table\*?\}|\\end\{longtable\}")
_NEAR = 2000
_SPAN = re.compile(r"\\multicolumn\s*\{?(\d{1,3})")
_LAYOUT = re.compile(
    rf"{_BEGIN}|\\(?:multicolumn|multirow|setlength|rule|renewcommand)\*?"
    rf"(?:{_OPTIONS}\s*(?:{_GROUP}|\*)){{2}}{_OPTIONS}"
    r"|\\(?:begin|end|caption|label|cline|cmidrule|hhline|(?:row|cell|text)?color|[hv]space|cite"
    r"|footnote|tnote|[hv]?phantom|noalign|rotatebox|parbox|raisebox)\*?"
    rf"{_OPTIONS}(?:\([a-z]*\))?\s*{_GROUP}"
    r"|\\(?:hline|hdashline|(?:top|mid|bottom)rule|addlinespace|end(?:first|last)?(?:head|foot)"
    rf"|makecell|shortstack|newpage|pagebreak|centering|kill|ragged[a-z]+)\b{_OPTIONS}"
    r"|\\allowbreak\\\\"  # Our own tables break a line within a word so.
)
_PIECE = re.compile(
    r"\\([`'^\"~=])\{?(\w)\}?|\\([a-zA-Z]+)\s*|\\(.)"
    r"|\^\{?(?=\\d?dagger|\+(?!\d))|[{}$~]"
)
_SYMBOLS = {
    **{"times": "\xd7", "cdot": "\xd7", "dagger": "†", "ddagger": "‡", "dag": "†", "ddag": "‡"},
    **{"infty": "∞", "nabla": "∇", "pm": "±", "ast": "*", "star": "*", "checkmark": "✓"},
    **dict.fromkeys(("|", "Vert", "lVert", "rVert"), "‖"),
    **{"textless": "<", "textgreater": ">", "textbar": "|", "textbackslash": "\\"},
    **{"textasciitilde": "~", "textasciicircum": "^", "textendash": "-", "textemdash": "-"},
    **dict.fromkeys(("(", ")", ",", "!", ";", "-", "/"), ""),
    "\\": " ",
}
_ACCENTS = dict(zip("`'^\"~=", "\u0300\u0301\u0302\u0308\u0303\u0304", strict=True))


def tables(text: str) -> list[SourceTable]:
    """None, unless the text has a tabular environment or a row that ends as LaTeX's do."""
    if "&" not in text or "\\" not in text:
        return []
    text = re.sub(r"(\\.)|%.*", r"\1", text)
    found: list[SourceTable] = []
    position, line = 0, 1
    for begin in re.finditer(_BEGIN, text):
        if begin.start() >= position:
            line += text.count("\n", position, begin.end())
            rows = list(_rows(text, begin.end()))
            before = text[max(position, begin.start() - _NEAR) : begin.start()]
            position = rows[-1][1]
            after = text[position : position + _NEAR]
            caption = _caption(before, text[begin.start() : position], after)
            if found and not caption and "continued" in before.lower():
                caption = found[-1].caption
            found.append(SourceTable(_lines(rows, line), "&", caption))
            line += text.count("\n", begin.end(), position)
    if not found and _BARE_ROW.search(text):
        return [SourceTable(_lines(list(_rows(text, 0)), 1), "&", _caption("", text, ""))]
    return found


@lru_cache(maxsize=4096)
def plain(source: str) -> str:
    """What a cell shows, as text."""
    source = _LAYOUT.sub("", source)
    text = " ".join(_PIECE.sub(_shown, source).split())
    # An author's own macro, such as \ours, is all the name that we have.
    if not text and (macro := re.fullmatch(r"[\s{$]*\\([a-zA-Z]+)[\s{}$]*", source)):
        return "" if re.search("text|math|bf|size|small|strut|quad", macro[1]) else macro[1]
    return unicodedata.normalize("NFC", text)


def _shown(piece: re.Match[str]) -> str:
    if piece[1]:
        return piece[2] + _ACCENTS[piece[1]]
    if not (name := piece[3] or piece[4]):
        return " " if piece[0] == "~" else ""
    if name in _SYMBOLS or piece[4]:
        return _SYMBOLS.get(name, name)
    letter = name.removeprefix("var").lower().replace("lambda", "lamda")
    case = "SMALL" if name.islower() else "CAPITAL"
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {letter}")
    except KeyError:
        return ""


def _rows(text: str, start: int) -> Iterator[tuple[list[str], int]]:
    """The source of each row's cells and the place where it ends, up to the table's end."""
    depth, cells = 0, []
    for token in _TOKEN.finditer(text, start):
        depth += (token.lastgroup == "open") - (token.lastgroup == "close")
        if depth < 0 and token[0] == "}":
            depth = 0
        elif depth < 0 or (depth == 0 and (token.lastgroup == "row" or token[0] == "&")):
            cells.append(text[start : token.start()])
            start = token.end()
            if token[0] != "&":
                yield cells, start
                cells = []
            if depth < 0:
                return
    yield [*cells, text[start:]], len(text)


def _lines(rows: list[tuple[list[str], int]], number: int) -> list[SourceLine]:
    lines = []
    for sources, _ in rows:
        cells = []
        for source in sources:
            span = _SPAN.search(source)
            cells += [plain(source), *[""] * (int(span[1]) - 1 if span else 0)]
        if any(cells):
            lines.append(SourceLine(number + sources[0].rstrip(" ").count("\n"), cells))
        number += sum(source.count("\n") for source in sources)
    return lines


def _caption(before: str, table: str, after: str) -> str:
    """The caption within the table, or else next to it in the same float."""
    below = _FLOAT_EDGE.split(after)
    is_in_float = len(below) > 1 and not table.startswith(r"\begin{long")
    for text in (table[:_NEAR], _FLOAT_EDGE.split(before)[-1], below[0] if is_in_float else ""):
        if captions := _CAPTION.findall(text):
            return plain(captions[-1])
    return ""
