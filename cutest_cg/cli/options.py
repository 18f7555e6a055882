"""What the commands that compute runs have in common."""

from pathlib import Path
from typing import Annotated

import typer

from cutest_cg.problems.entry import SOURCES


def option(name: str, metavar: str, text: str) -> object:
    return typer.Option(name, metavar=metavar, help=text)


Source = Annotated[str, option("--source", "|".join(SOURCES), "Where the problems come from.")]
Plugins = Annotated[
    list[Path] | None,
    option("--plugin", "FILE.py", "A file that adds methods or problems. Can be repeated."),
]
Timeout = Annotated[
    float, option("--timeout", "SECONDS", "The time limit of one run; inf for none.")
]
Repeats = Annotated[
    int, option("--repeats", "K", "Also run from K last-digit perturbations of x0.")
]
Jobs = Annotated[int | None, option("--jobs", "N", "Worker processes. Default: one per core.")]
Scheduler = Annotated[
    str | None, option("--scheduler", "ADDRESS", "Run on the workers of this Dask scheduler.")
]
RetryFailed = Annotated[
    bool,
    typer.Option("--retry-failed", help="Repeat the runs that timed out, crashed or raised."),
]
SkipUnknown = Annotated[
    bool,
    typer.Option("--skip-unknown", help="List unknown problems as unavailable, and go on."),
]
Fresh = Annotated[
    bool, typer.Option("--fresh", help="Set the stored runs aside and compute all anew.")
]


def load_plugins(files: list[Path] | None) -> None:
    from cutest_cg.plugins import trial

    trial.load_plugins(files or ())
