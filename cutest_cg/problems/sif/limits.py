"""What the data part of a SIF file may ask for. Anything larger is refused with `SifLimitError`."""

from cutest_cg.problems.sif.model import SifError

MAX_FILE_BYTES = 16_000_000
MAX_LINES = 500_000
MAX_NESTING = 3
"""Of loops, as in the format's definition."""
MAX_INTEGER = 2**31 - 1
MAX_NAMES = 5_000_000
"""Of variables, of groups, of elements and of the members of arrays, each."""
MAX_ENTRIES = 30_000_000
"""Of declarations, coefficients and other data together."""
MAX_STEPS = 300_000_000
"""A step is one card in one pass of a loop."""
FUNCTION_STEPS = 8
"""What a card with a function such as SIN counts in addition."""
SERIAL_STEP = 50
"""What a step counts for if it must wait for the pass before it."""


class SifLimitError(SifError):
    """The file may be correct, but it is too large."""


def too_many(file: str, line: int, things: str, limit: int) -> SifLimitError:
    return SifLimitError(file, line, f"this exceeds the limit of {limit:,} {things}.")
