"""The `problems` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cutest_cg.cli import options
from cutest_cg.errors import UserError

if TYPE_CHECKING:
    from cutest_cg.problems.overview import Listing


def problems(
    list_name: Annotated[
        str | None, typer.Option("--list", metavar="NAME|FILE", help="Show only this list.")
    ] = None,
    cutest: Annotated[
        bool, typer.Option("--cutest", help="Show all that CUTEst classifies as unconstrained.")
    ] = False,
    min_n: Annotated[int | None, typer.Option(min=1, help="The fewest variables.")] = None,
    max_n: Annotated[int | None, typer.Option(min=1, help="The most variables.")] = None,
    source: options.Source = "auto",
    plugin: options.Plugins = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write what is shown as a list file.")
    ] = None,
    skip_unknown: options.SkipUnknown = False,
) -> None:
    """List the problems, with their sizes, sources and lists."""
    from cutest_cg.problems.lists import classified, read_list, save_list
    from cutest_cg.problems.overview import overview, own_entries

    if cutest and list_name is not None:
        raise UserError("Give --cutest or --list, not both.")
    if min_n and max_n and min_n > max_n:
        raise UserError(f"--min-n {min_n} is above --max-n {max_n}.")
    options.load_plugins(plugin)
    if cutest:
        entries, title = classified(min_n, max_n), "CUTEst's unconstrained problems"
    elif list_name is not None:
        entries, title = read_list(list_name), f"Problems of {Path(list_name).name}"
    else:
        entries, title = own_entries(), "Problems of cutest_cg"
    listings = [
        listing
        for listing in overview(
            entries, source, strict=list_name is not None, skip_unknown=skip_unknown
        )
        if listing.fits(min_n, max_n)
    ]
    if not listings:
        raise UserError("No problem has a size in that range.")
    _show(listings)
    if save is not None:
        title += f", n >= {min_n}" * bool(min_n) + f", n <= {max_n}" * bool(max_n)
        save_list(save, [listing.entry for listing in listings], title)
        typer.echo(f"Saved as {save}, for `run --list`.")


def _show(listings: "list[Listing]") -> None:
    from tabulate import tabulate

    rows = [
        (
            listing.problem.name,
            listing.problem.n or "?",
            "unavailable" if listing.problem.unavailable else listing.problem.source,
            ", ".join(listing.lists),
            listing.problem.unavailable or listing.sizes,
        )
        for listing in listings
    ]
    headers = ("Problem", "n", "Source", "Lists", "Sizes, or why it is unavailable")
    typer.echo(tabulate(rows, headers, disable_numparse=True, colalign=("left", "right")))
    unavailable = sum(bool(listing.problem.unavailable) for listing in listings)
    typer.echo(f"\nProblems: {len(listings)}. Unavailable: {unavailable}.")
