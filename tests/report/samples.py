"""Small sets of rows, and readers of what a report writes."""

import csv

from cutest_cg.report.options import DEFAULTS
from cutest_cg.report.write import build_document, render_files
from cutest_cg.results import Results, Row

F = None
AWKWARD_NAMES = ("cg_descent", "a&b 5%", "x|y", "β+", "<b>", "=1+1", "_u$x$\\", "[é]*--~^#{共}")
LONG_NAMES = (
    "hz+:line_search=generalized-wolfe,sigma=0.1,delta=0.01,restart=powell",
    "A long name that describes a method in words",
    "W" * 45,
)


def run(problem, method, cost, **fields):
    """A run with one cost on every metric. F fails."""
    solved = cost is not F
    defaults = {"n": 2, "source": "builtin", "solved": solved, "f": 0.0, "gnorm": 1e-7}
    defaults["status"] = "converged" if solved else "maxiter"
    if solved:
        defaults |= {"iterations": cost, "nf": cost, "ng": cost, "seconds": float(cost)}
    return Row(problem=problem, method=method, **defaults | fields)


def rows_of(*costs, methods=("A", "B"), **fields):
    """One tuple of costs per problem."""
    return tuple(
        run(f"P{number}", method, cost, **fields)
        for number, per_method in enumerate(costs, 1)
        for method, cost in zip(methods, per_method, strict=True)
    )


def document_of(rows, methods=None, options=DEFAULTS, **described):
    """The report and its notices."""
    results = Results(rows, **described)
    return build_document(options.grid(rows, methods, results.not_compiled), results, (), options)


def texts_of(rows, **described):
    files = render_files(document_of(rows, **described)[0])
    return {n: content.decode() for n, content in files.items() if n[-3:] not in ("png", "pdf")}


def records(text):
    return list(csv.DictReader(text.splitlines()))


def cells(table):
    return [[cell.text for cell in row] for row in table.rows]


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
