"""Documents as LaTeX: table.tex, table_fragment.tex, and the files of tex/ for a paper."""

import re
from importlib.resources import files
from itertools import count, pairwise

from cutest_cg.report.document import Document, Figure, Table
from cutest_cg.report.rendering.latex_tables import longtables, table_floats
from cutest_cg.report.rendering.latex_text import escape, escape_breakable
from cutest_cg.report.rendering.pgfplots import figure_floats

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
% Each table starts with a hidden row as wide as its entries, so one pass of pdflatex is enough.
\makeatletter\let\LT@final@warn\relax\makeatother
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\setlength{\emergencystretch}{3em}
\begin{document}"""


def render_latex(document: Document) -> tuple[str, str]:
    """A document that compiles alone, and its tables as a fragment to \\input.

    The document shows the figures whose PDF files lie beside it.
    """
    whole = [_PREAMBLE, rf"{{\Large\bfseries {escape(document.title)}\par}}"]
    fragment = [r"% Needs \usepackage{booktabs,longtable}, and a text width of up to 186 mm."]
    if command := document.command:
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
                whole.append(longtables(block))
                fragment.append(whole[-1])
            else:
                whole.append(escape_breakable(block))
                fragment.append(f"% {escape(block)}")
    whole.append(r"\end{document}")
    return "\n\n".join(whole) + "\n", "\n\n".join(fragment) + "\n"


def render_journal(document: Document) -> dict[str, str]:
    """The preamble, and each table and figure with its caption and label, by file name."""
    remarks = ["Needs preamble.tex.", *(document.command or ())]
    opening = "".join(f"% {line}\n" for remark in remarks for line in remark.splitlines())
    texts = {"preamble": files(__package__).joinpath("preamble.tex").read_text("ascii")}
    for section in document.sections:
        for block in section.blocks:
            if isinstance(block, Table):
                name = _free_name(block.name or _slug(section.title), texts)
                texts[name] = opening + table_floats(block, _caption(block, f"tab:{name}"))
            elif isinstance(block, Figure) and block.plot:
                name = _free_name(block.name, texts)
                texts[name] = opening + figure_floats(block.plot, _caption(block, f"fig:{name}"))
    return {f"tex/{name}.tex": text for name, text in texts.items() if len(texts) > 1}


def _caption(block: Table | Figure, label: str) -> str:
    return rf"\caption{{{escape_breakable(block.caption)}}}\label{{{label}}}"


def _slug(title: str) -> str:
    words = re.findall(r"[a-z0-9]+", title.partition(" (")[0].lower().replace("'", ""))
    return "_".join([word for word in words if word != "the"][:4]) or "table"


def _free_name(name: str, taken: dict[str, str]) -> str:
    folded = {other.lower() for other in taken}
    names = (f"{name}_{number}" if number > 1 else name for number in count(1))
    return next(candidate for candidate in names if candidate.lower() not in folded)
