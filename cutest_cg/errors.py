"""Errors that are the user's to fix. The command line prints them without a traceback."""

import difflib
import traceback
from collections.abc import Iterable
from pathlib import Path

from cutest_cg.paths import PACKAGE, is_library


class UserError(ValueError):
    """Bad input. The message names the cause and, where it can, the remedy."""


def unknown_name(kind: str, name: str, known: Iterable[str], hint: str = "") -> UserError:
    """The error for a misspelt `kind` of thing, with the nearest known names."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=4, cutoff=0.5)
    message = f"Unknown {kind} '{name}'."
    if nearest:
        message += f" Nearest: {', '.join(by_folded[match] for match in nearest)}."
    elif 0 < len(by_folded) <= 15:
        message += f" Choose from: {', '.join(by_folded.values())}."
    return UserError(f"{message} {hint}".rstrip())


def describe_exception(error: BaseException) -> str:
    """The error's type and message, with the innermost line of the user's own code."""
    kind = type(error).__name__
    if isinstance(error, SyntaxError) and error.filename:
        return f"{kind}: {error.msg} ({error.filename}, line {error.lineno})"
    text = str(error) if isinstance(error, UserError) else f"{kind}: {error}".removesuffix(": ")
    frames = [
        (Path(frame.f_code.co_filename), line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not frame.f_code.co_filename.startswith("<frozen")
    ]
    foreign = [(file, line) for file, line in frames if not file.is_relative_to(PACKAGE)]
    # An installed plugin lies among the libraries; it is then the first code that we called.
    places = [(file, line) for file, line in foreign if not is_library(file)] or foreign[:1]
    return "{} ({}, line {})".format(text, *places[-1]) if places else text
