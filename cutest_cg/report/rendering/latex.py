"""Documents as LaTeX: table.tex, table_fragment.tex, and the files of tex/ for a paper."""

import re
from collections.abc import Iterable, Sequence
from importlib.resources import files
from itertools import count, groupby, pairwise, zip_longest

from cutest_cg.report.command import Command
from cutest_cg.report.document import Cell, Column, Document, Figure, Table, column_parts, split
from cutest_cg.report.rendering.latex_tables import table_floats
from cutest_cg.report.rendering.latex_text import escape, escape_breakable, width
from cutest_cg.report.rendering.pgfplots import figure_floats

# Widths are in points. TeX measures nothing before a longtable is set, so they are estimated.
_PAGE_WIDTH = 526.0
_COLUMN_GAP = 7.0
_DIGIT_WIDTHS = {r"\footnotesize": 4.25, r"\scriptsize": 4.0}
# In digits: a longer heading or name wraps.
_LONGEST_HEADING = 20.0
_LONGEST_NAME = 34.0
_NARROWEST_PROSE = 24.0
_WIDEST_PIECE = 8.5  # In ems: what fits the narrowest column that wraps.
_MOST_ROWS_UNBROKEN = 10
_WIDEST_TRIED = 8
_ZEROS = str.maketrans("123456789", "0" * 9)

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[hmargin=12mm,vmargin=20mm]{geometry}
\usepackage{booktabs,longtable,graphicx}
\newcommand{\keeproom}{\par\penalty0 \ifdim\dimexpr\pagegoal-\pagetotal<12\baselineskip\newpage\fi}
\newsavebox{\plotbox}
\newcommand{\plot}[2]{\IfFileExists{./#1.pdf}{\sbox{\plotbox}{\includegraphics{./#1.pdf}}%
  \ifdim\ht\plotbox>.88\textheight
    \sbox{\plotbox}{\includegraphics[height=.88\textheight]{./#1.pdf}}\fi
  \parbox[t]{\wd\plotbox}{\vspace{0pt}\usebox{\plotbox}\par\footnotesize\raggedright#2\par
    \vspace{8pt}}\hfil\penalty0\clubpenalty=0 }{}}
% Each table starts with hidden rows of its widest entries, so one pass of pdflatex is enough.
\makeatletter\let\LT@final@warn\relax\makeatother
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\setlength{\emergencystretch}{3em}
\begin{document}"""

FOLDER = "tex"


def render_latex(document: Document, command: Command | None = None) -> tuple[str, str]:
    """A document that compiles alone, and its tables as a fragment to \\input.

    The document shows the figures whose PDF files lie beside it.
    """
    whole = [_PREAMBLE, rf"{{\Large\bfseries {escape(document.title)}\par}}"]
    fragment = [r"% Needs \usepackage{booktabs,longtable}, and a text width of up to 186 mm."]
    if command:
        # Computer Modern's typewriter font keeps the straight quote in slot 13.
        line = r"\char13{}".join(map(escape_breakable, command.line.split("'")))
        whole += [command.introduction, rf"{{\ttfamily\frenchspacing\raggedright {line}\par}}"]
    for section in document.sections:
        if section.blocks:
            whole.append(rf"\keeproom\subsection*{{{escape(section.title)}}}")
        for previous, block in pairwise(["", *section.blocks]):
            if isinstance(block, Figure):
                # Figures in one paragraph stand side by side.
                before = whole.pop() + "%\n" if isinstance(previous, Figure) else ""
                whole.append(rf"{before}\plot{{{block.name}}}{{{escape_breakable(block.caption)}}}")
            elif isinstance(block, Table):
                whole.append(latex_table(block))
                fragment.append(whole[-1])
            else:
                whole.append(escape_breakable(block))
                fragment.append(f"% {escape(block)}")
    whole.append(r"\end{document}")
    return "\n\n".join(whole) + "\n", "\n\n".join(fragment) + "\n"


def latex_table(table: Table) -> str:
    """The table in the larger type if that takes no more parts than the smaller."""
    natural = [
        (_length(Cell(column.title)), max((_length(cell) for cell in _widest(cells)), default=0))
        for column, *cells in zip(table.columns, *table.rows, strict=True)
    ]
    lengths = [_fitted(c, *both) for c, both in zip(table.columns, natural, strict=True)]
    layouts = []
    for size, digit in _DIGIT_WIDTHS.items():
        widths = [length * digit + _COLUMN_GAP for length in lengths]
        layouts.append((size, widths, column_parts(widths, table.key_columns, _PAGE_WIDTH)))
    size, widths, parts = min(layouts, key=lambda layout: len(layout[2]))
    wraps = [max(both) > length for both, length in zip(natural, lengths, strict=True)]
    return "\n\n".join(
        _longtable(part, size, [widths[i] for i in indices], [wraps[i] for i in indices])
        for part, indices in zip(split(table, parts), parts, strict=True)
    )


def _widest(cells: Iterable[Cell]) -> list[Cell]:
    """One of each shape, as all digits are equally wide."""
    shapes = {(cell.text.translate(_ZEROS), cell.bold) for cell in cells}
    return sorted((Cell(*shape) for shape in sorted(shapes)), key=_length)[-_WIDEST_TRIED:]


def _length(cell: Cell) -> float:
    """In widths of a digit."""
    return width(cell.text) / width("0") * (1.15 if cell.bold else 1)


def _fitted(column: Column, heading: float, body: float) -> float:
    longest = _NARROWEST_PROSE if column.kind == "prose" else _LONGEST_NAME
    return max(min(heading, _LONGEST_HEADING), min(body, longest))


def _longtable(table: Table, size: str, widths: Sequence[float], wraps: Sequence[bool]) -> str:
    stretching = [
        w and column.kind == "prose" for w, column in zip(wraps, table.columns, strict=True)
    ]
    spare = max(0.0, _PAGE_WIDTH - sum(widths)) / max(1, sum(stretching))
    # A narrow table can afford wider gaps.
    room = 0.0 if any(stretching) else spare / len(widths) / 2
    gap = _COLUMN_GAP + min(room, _COLUMN_GAP)
    layout, prefixes = "", []
    for column, points, wrap, stretch in zip(table.columns, widths, wraps, stretching, strict=True):
        number = column.kind == "number"
        if stretch:
            layout += f"p{{{(points - _COLUMN_GAP + spare) / _PAGE_WIDTH:.3f}\\linewidth}}"
        else:
            layout += f"p{{{points - _COLUMN_GAP:.0f}pt}}" if wrap else "r" if number else "l"
        prefixes.append((r"\raggedleft " if number else r"\raggedright ") if wrap else "")
    # \raggedright redefines \\, and the array package that would mend it is not required.
    end = r" \tabularnewline" if wraps[-1] else r" \\"

    if len(table.rows) <= _MOST_ROWS_UNBROKEN and sum(stretching) <= 1:
        end += "*"

    def line(cells: Sequence[Cell], end: str = end) -> str:
        texts = []
        for prefix, cell in zip(prefixes, cells, strict=True):
            text = escape_breakable(cell.text, _WIDEST_PIECE) if prefix else escape(cell.text)
            texts.append(prefix + (rf"\textbf{{{text}}}" if cell.bold else text))
        return " & ".join(texts) + end

    # Rows of several wrapped paragraphs would run into each other.
    between = "\n\\addlinespace\n" if sum(stretching) > 1 else "\n"
    head = [
        r"\toprule",
        *_group_headings(table.columns),
        line([Cell(column.title) for column in table.columns]),
        r"\midrule",
    ]
    # longtable sets the head before it has seen the rows, and learns their widths from \kill.
    widest = [
        [] if wrap else _widest(cells) for wrap, *cells in zip(wraps, *table.rows, strict=True)
    ]
    hidden = [line(row, r" \kill") for row in zip_longest(*widest, fillvalue=Cell(""))]
    return "\n".join(
        [
            rf"\begingroup{size}\setlength{{\tabcolsep}}{{{gap / 2:.1f}pt}}"
            r"\setlength{\LTcapwidth}{\linewidth}",
            rf"\begin{{longtable}}{{@{{}}{layout}@{{}}}}",
            *hidden,
            rf"\caption{{{escape_breakable(table.caption)}}} \\",
            *head,
            r"\endfirsthead",
            *head,
            r"\endhead",
            r"\bottomrule",
            r"\endfoot",
            between.join(map(line, table.rows)),
            r"\end{longtable}",
            r"\endgroup",
        ]
    )


def _group_headings(columns: Sequence[Column]) -> list[str]:
    headings, rules, first = [], "", 1
    for group, members in groupby(column.group for column in columns):
        span = len(list(members))
        headings.append(rf"\multicolumn{{{span}}}{{c}}{{{escape(group)}}}")
        if group:
            rules += rf"\cmidrule(l){{{first}-{first + span - 1}}}"
        first += span
    return [" & ".join(headings) + r" \\", rules] if rules else []


def render_journal(document: Document, command: Command | None = None) -> dict[str, str]:
    """The preamble, and each table and figure with its caption and label, by file name."""
    remarks = ["Needs preamble.tex.", *(command or ())]
    opening = "".join(f"% {line}\n" for remark in remarks for line in remark.splitlines())
    texts = {"preamble": files(__package__).joinpath("preamble.tex").read_text("ascii")}
    for section in document.sections:
        for block in section.blocks:
            if isinstance(block, Table) and block.rows:
                name = _free_name(block.name or _slug(section.title), texts)
                texts[name] = opening + table_floats(block, _caption(block, f"tab:{name}"))
            elif isinstance(block, Figure) and block.plot:
                name = _free_name(block.name, texts)
                texts[name] = opening + figure_floats(block.plot, _caption(block, f"fig:{name}"))
    return {f"{FOLDER}/{name}.tex": text for name, text in texts.items() if len(texts) > 1}


def _caption(block: Table | Figure, label: str) -> str:
    return rf"\caption{{{escape_breakable(block.caption)}}}\label{{{label}}}"


def _slug(title: str) -> str:
    words = re.findall(r"[a-z0-9]+", title.partition(" (")[0].lower().replace("'", ""))
    return "_".join([word for word in words if word != "the"][:4]) or "table"


def _free_name(name: str, taken: dict[str, str]) -> str:
    folded = {other.lower() for other in taken}
    names = (f"{name}_{number}" if number > 1 else name for number in count(1))
    return next(candidate for candidate in names if candidate.lower() not in folded)
