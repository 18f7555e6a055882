"""The `methods` command."""

from pathlib import Path
from typing import Annotated

import typer

from cutest_cg.cli.options import load_plugins


def methods(
    spec: Annotated[
        str | None, typer.Argument(help="A method to show in full, with its parameters' ranges.")
    ] = None,
    plugin: Annotated[
        list[Path] | None, typer.Option(help="A Python file that adds rules. Repeatable.")
    ] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print Markdown tables.")] = False,
) -> None:
    """List the methods, and the components that their options choose."""
    from tabulate import tabulate

    from cutest_cg.bench.solvers.parsing import external_solvers, parse_solver
    from cutest_cg.solver.methods import listing

    load_plugins(plugin)
    if spec is not None:
        typer.echo(parse_solver(spec).describe())
    elif markdown:
        typer.echo(listing.as_markdown(), nl=False)
    else:
        rows = [(name, solver.description) for name, solver in external_solvers().items()]
        external = tabulate(rows, ["External solver", "For `run` and `benchmark`"])
        typer.echo(f"{listing.as_text()}\n\n{external}")
