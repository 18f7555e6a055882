"""The `methods` command."""

from typing import Annotated

import typer

from cutest_cg.cli import options


def methods(
    spec: Annotated[
        str | None, typer.Argument(help="A method to show in full, with its parameters' ranges.")
    ] = None,
    plugin: options.Plugins = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print Markdown tables.")] = False,
) -> None:
    """List the methods, and the components that their options choose."""
    from tabulate import tabulate

    from cutest_cg.bench.solvers.parsing import external_solvers, parse_solver
    from cutest_cg.registry import registered
    from cutest_cg.solver.methods import listing
    from cutest_cg.stopping import STOP_RULES

    options.load_plugins(plugin)
    if spec is not None:
        typer.echo(parse_solver(spec).describe())
    elif markdown:
        typer.echo(listing.as_markdown(), nl=False)
    else:
        rows = [(name, solver.description) for name, solver in external_solvers().items()]
        external = tabulate(rows, ["External solver", "For `run` and `benchmark`"])
        stop_rules = ", ".join([*STOP_RULES, *registered("stop_rule")])
        typer.echo(f"{listing.as_text()}\n\n{external}\n\nStop rules, for --stop: {stop_rules}")
