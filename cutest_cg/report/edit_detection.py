"""Which of a report's files are unedited, if its manifest has a digest of results.csv alone.

The other files are judged by their age, by the form that all such reports gave them, and by
report.html, which holds every figure and every word again.
"""

import base64
import csv
import html
import re
import statistics
import unicodedata
from collections import Counter
from collections.abc import Collection
from functools import reduce
from operator import and_
from pathlib import Path

from cutest_cg.manifest import Manifest, digest

_PAGE = "report.html"
_TEXTS = ("table.md", "table.tex", "table_fragment.tex")
# Writing, copying or checking out a folder gives all its files nearly the same time.
_SECONDS_APART = 30

_ROWS_HEADER = b"problem,n,method,source,status,solved,iterations,nf,ng,seconds,f,gnorm"
# The digests of the page's style and script, and of the LaTeX preamble.
_PAGE_FRAME = "d4cbe3bd98c490fb080c4531b72e0cee0c678e1838ac3b5f1012be2d09646628"
_PREAMBLE = "84b9db07b33bb7fae2fb52b953ce0a92495462fc297bbaa05e23be7dc38e6c9f"
_FRAGMENT_NOTE = "% Needs \\usepackage{booktabs,longtable}, and a text width of up to 186 mm.\n"
_PDF_MARK = re.compile(rb"<< /Creator \(Matplotlib[^)]*\)\s+/Producer \(Matplotlib[^)]*\) >>")
_PART = re.compile(r"Part \d+ of \d+\.")
_LATEX_LAYOUT = re.compile(
    r"\\begingroup\\(footnote|script)size\\setlength\{\\tabcolsep\}\{[\d.]+pt\}"
    r"\\setlength\{\\LTcapwidth\}\{\\linewidth\}\n\\begin\{longtable\}\{@\{\}(r|l|p\{[^}]*\})*@\{\}\}"
    r"|\\multicolumn\{\d+\}\{c\}|\\cmidrule\(l\)\{\d+-\d+\}|\\end\{(longtable|document)\}"
    r"|\\keeproom\\subsection|\\Large\\bfseries|\\texttt\{\\char34\}|\{\[\}U\+[\dA-F]+\]"
    r"|\$\^?\\[A-Za-z]+\$|\\(ss|o|O|ae|l|L|text(back|ascii|less|greater|bar)\w*)\{\}"
    r"|\\(top|mid|bottom)rule|\\end(firsthead|head|foot|group)|\\ragged(left|right)"
    r"|\\(caption|textbf|plot|par|tabularnewline|addlinespace)\b"
)


def unedited(folder: Path, manifest: Manifest, names: Collection[str]) -> list[str]:
    """Those of `names` that show no sign of an edit."""
    if not names:
        return []
    times = {name: (folder / name).stat().st_mtime for name in (*names, manifest.name)}
    written = max(times[manifest.name], statistics.median_low(times.values()))
    contents = {name: (folder / name).read_bytes() for name in names}
    texts = {
        name: contents[name].decode(errors="replace").replace("\r\n", "\n")
        for name in (_PAGE, *_TEXTS)
        if name in contents
    }
    edited = _edited_documents(texts)

    def is_unedited(name: str, content: bytes) -> bool:
        if name == "results.csv":
            # The manifest also lists a user's own file, if that was the report's input.
            own = "'Read from': 'results.csv'" in str(manifest.fields.get("provenance"))
            return (
                not own and content.startswith(_ROWS_HEADER) and manifest.describes(folder / name)
            )
        if name.endswith(".png") and _PAGE in texts:
            return f'base64,{base64.b64encode(content).decode()}"' in texts[_PAGE]
        if times[name] > written + _SECONDS_APART:
            return False
        if name.endswith(".pdf"):
            return bool(_PDF_MARK.search(content)) and content.find(b"%%EOF") == len(content) - 6
        return _is_regular_csv(content) if name.endswith(".csv") else name not in edited

    return [name for name, content in contents.items() if is_unedited(name, content)]


def _is_regular_csv(content: bytes) -> bool:
    try:
        header, *rows = csv.reader(content.decode().splitlines())
    except (ValueError, csv.Error):
        return False
    is_header = len(header) > 1 and all(re.fullmatch(r"[a-z][a-z\d_]*", title) for title in header)
    return is_header and content.endswith(b"\n") and all(len(row) == len(header) for row in rows)


def _edited_documents(texts: dict[str, str]) -> set[str]:
    """The documents that have a word that the page lacks, or lack one that it has."""
    page = re.sub(r"(?s)<title>.*</title>|<nav>.*</nav>", "", texts.get(_PAGE, ""))
    start, _, rest = page.partition("<h1>")
    body, _, end = rest.partition("<script>")
    body = re.sub(r'<img alt="([^"]*)"[^>]*>', r"\1 ", body)
    allowed = _page_words(body)
    # The fragment has no titles or figures, and LaTeX merges the headings of columns.
    needed = _page_words(" ".join(re.findall(r"<td.*?</td>|<p>.*?</p>", body, re.DOTALL)))
    words = {name: _document_words(name, texts[name]) for name in _TEXTS if name in texts}
    lacking = {name: needed - found for name, found in words.items()}
    added = {name: found.keys() - allowed.keys() for name, found in words.items()}
    # What all three lack was added to the page.
    all_lack = reduce(and_, lacking.values()) if len(words) == len(_TEXTS) else Counter()
    edited = {name for name in words if added[name] or lacking[name] - all_lack}
    headings = allowed - needed
    vouched = "table.md" in edited or headings.keys() <= words.get("table.md", headings).keys()
    all_add = set.intersection(*added.values()) if added else set()
    if all_lack or all_add or not vouched or digest((start + end).encode()) != _PAGE_FRAME:
        edited.add(_PAGE)
    return edited


def _page_words(markup: str) -> Counter[str]:
    return _words(html.unescape(re.sub(r"<[^!>]*>", " ", markup)))


def _document_words(name: str, text: str) -> Counter[str]:
    if name.endswith(".md"):
        return _words(html.unescape(_PART.sub("", text).replace(".png)", ")")))
    preamble, mark, body = text.partition("\\begin{document}")
    text = body if mark and digest(preamble.encode()) == _PREAMBLE else text
    text = _PART.sub("", text.removeprefix(_FRAGMENT_NOTE).replace("\\allowbreak{}", ""))
    without_accents = re.sub(r"""\\[`'^~=u."rHvc]\{(\w)\}""", r"\1", text)
    return _words(_LATEX_LAYOUT.sub(" ", without_accents))


def _words(text: str) -> Counter[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return Counter(re.findall(r"[A-Za-z]+|[0-9]+", plain))
