"""Documents as one HTML page that works offline."""

import base64
import math
from html import escape
from importlib.resources import files

from cutest_cg.report.document import Cell, Document, Figure, Table


def render_page(document: Document) -> str:
    assets = files(__package__)
    links = " ".join(
        f'<a href="#section-{number}">{escape(section.title)}</a>'
        for number, section in enumerate(document.sections, 1)
    )
    lines = [
        "<!DOCTYPE html>",
        '<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(document.title)}</title>",
        f"<style>\n{assets.joinpath('page.css').read_text('utf-8')}</style></head><body>",
        f"<h1>{escape(document.title)}</h1><nav>{links}</nav>",
    ]
    if command := document.command:
        lines.append(f"<p>{escape(command.introduction)}</p><pre>{escape(command.line)}</pre>")
    for number, section in enumerate(document.sections, 1):
        lines.append(f'<section id="section-{number}"><h2>{escape(section.title)}</h2>')
        for block in section.blocks:
            if isinstance(block, Table):
                lines.append(_table(block))
            elif isinstance(block, Figure):
                lines.append(_figure(block))
            else:
                lines.append(f"<p>{escape(block)}</p>")
        lines.append("</section>")
    lines.append(
        f"<script>\n{assets.joinpath('page.js').read_text('utf-8')}</script></body></html>"
    )
    return "\n".join(lines) + "\n"


def _table(table: Table) -> str:
    classes = ["" if c.kind == "number" else f' class="{c.kind}"' for c in table.columns]
    headings = "".join(
        f'<th scope="col"{kind}><button>{escape(f"{c.group} {c.title}".strip())}</button></th>'
        for c, kind in zip(table.columns, classes, strict=True)
    )
    rows = (f"<tr>{''.join(map(_cell, row, classes))}</tr>" for row in table.rows)
    return "\n".join(
        [
            f'<div class="table"><p>{escape(table.caption)}</p>',
            f'<div class="scroll"><table><thead><tr>{headings}</tr></thead><tbody>',
            *rows,
            "</tbody></table></div></div>",
        ]
    )


def _cell(cell: Cell, kind: str) -> str:
    text = f"<strong>{escape(cell.text)}</strong>" if cell.bold else escape(cell.text)
    if cell.order is None:
        return f"<td{kind}>{text}</td>"
    order = f"{cell.order:.12g}" if math.isfinite(cell.order) else "last"
    return f'<td{kind} data-order="{order}">{text}</td>'


def _figure(figure: Figure) -> str:
    # Shown at half its pixels, so it is sharp on a dense screen. Bytes 16-19 hold a PNG's width.
    width = int.from_bytes(figure.png[16:20]) // 2
    picture = base64.b64encode(figure.png).decode()
    return (
        f'<figure style="width:{width}px"><img alt="{escape(figure.name)}" '
        f'src="data:image/png;base64,{picture}">'
        f"<figcaption>{escape(figure.caption)}</figcaption></figure>"
    )
