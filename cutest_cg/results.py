"""The rows that runs produce and reports consume."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

CSV_COLUMNS = (
    "problem",
    "n",
    "method",
    "source",
    "status",
    "solved",
    "iterations",
    "nf",
    "ng",
    "seconds",
    "f",
    "gnorm",
)
"""The first columns of results.csv. `FurtherColumns` names those that follow."""

ACCOUNT = ("calls", "restarts", "fallbacks", "descent")
ACCOUNT_PREFIX, COUNTER_PREFIX = "run.", "counter."

UNAVAILABLE = "unavailable"
"""The status of a row whose problem could not be loaded. Such a problem counts nowhere."""

TOO_LARGE = "too-large"
"""The status of a run whose method refuses a problem of that size."""

PARAMETERS_SET = "its SIF parameters are written into a copy of its file"
"""The remark that vouches for a stored run with SIF parameters of the user's choice."""


@dataclass(frozen=True, slots=True)
class History:
    """A run's progress, at the listed iterations."""

    iterations: tuple[int, ...]
    f: tuple[float, ...]
    gnorm: tuple[float, ...]


class OwnValue(NamedTuple):
    """A method's counter, or a value that a problem computes from the final x, such as a PSNR."""

    name: str
    value: float


OwnFigure = OwnValue
"""The name under which older pickles hold it."""


@dataclass(frozen=True, slots=True)
class Row:
    """One run of one method on one problem. None is a value that was not recorded."""

    problem: str
    n: int | None
    method: str
    source: str
    status: str
    solved: bool
    iterations: int | None = None
    nf: int | None = None
    ng: int | None = None
    seconds: float | None = None
    f: float | None = None
    gnorm: float | None = None
    repeat: int = 0
    """0 starts from x0; k > 0 from its k-th last-digit perturbation."""
    message: str = ""
    history: History | None = None
    """None if none was asked for, and empty if the run could not give one."""
    figures: tuple[OwnValue, ...] = ()
    f_error: float = field(default=0.0, compare=False, repr=False)
    """Half a unit in the last digit of an f that was read from a table of rounded values."""
    calls: int | None = None
    """Points at which f, g or both were evaluated."""
    restarts: int | None = None
    """Steps at which the method's restart rule fired."""
    fallbacks: int | None = None
    """Steps at which the safeguard replaced the rule's direction by steepest descent."""
    descent: float | None = None
    """The greatest g'd / g'g that the rule proposed, before the safeguard."""
    counters: tuple[OwnValue, ...] = ()
    """What the method counted for itself."""

    @property
    def key(self) -> tuple[str, int | None, str, int]:
        """What tells one run from another."""
        return self.problem, self.n, self.method, self.repeat

    def counter(self, name: str) -> float | None:
        """The store holds floats, but a count is given as an integer."""
        value = dict(self.counters).get(name)
        is_count = value is not None and abs(value) < 2**53 and value == math.floor(value)
        return int(value or 0) if is_count else value


def _unpickle(row: Row, values: list[Any]) -> None:
    """An older pickle lacks the last fields, which get their defaults."""
    for index, item in enumerate(fields(row)):
        object.__setattr__(row, item.name, values[index] if index < len(values) else item.default)


# Early releases of Python 3.11 replace a method of this name in the class's body.
Row.__setstate__ = _unpickle  # type: ignore[attr-defined]


@dataclass(frozen=True, slots=True)
class FurtherColumns:
    """The columns after `CSV_COLUMNS`: the problems' own values, the account, and the counters.

    An own value always keeps its name. Where that is taken, a field of the account becomes
    `run.calls` or the like, and a counter `counter.NAME`.
    """

    own_values: tuple[str, ...]
    account: dict[str, str]
    """A field of `Row` to its column."""
    counters: dict[str, str]
    """A counter's name to its column."""

    @classmethod
    def of(cls, own_values: Iterable[str], counters: Iterable[str] = ()) -> "FurtherColumns":
        own = tuple(dict.fromkeys(own_values))
        taken = {*CSV_COLUMNS, "repeat", "message", "time", "nt", *map(str.casefold, own)}

        def free(name: str, prefix: str) -> str:
            return free(prefix + name, prefix) if name.casefold() in taken else name

        account = {name: free(name, ACCOUNT_PREFIX) for name in ACCOUNT}
        taken |= {*account.values(), *(ACCOUNT_PREFIX + name for name in ACCOUNT)}
        columns: dict[str, str] = {}
        for name in dict.fromkeys(counters):
            # A reader removes one prefix, so a name that starts like it needs another.
            column = COUNTER_PREFIX + name if name.startswith(COUNTER_PREFIX) else name
            columns[name] = free(column, COUNTER_PREFIX)
            taken.add(columns[name].casefold())
        return cls(own, account, columns)

    @classmethod
    def of_rows(cls, rows: Iterable[Row]) -> "FurtherColumns":
        rows = list(rows)
        own = (value.name for row in rows for value in row.figures)
        return cls.of(own, (counter.name for row in rows for counter in row.counters))

    @property
    def names(self) -> list[str]:
        return [*self.own_values, *self.account.values(), *self.counters.values()]

    def values(self, row: Row) -> list[float | None]:
        """In the order of `names`."""
        return [
            *map(dict(row.figures).get, self.own_values),
            *(getattr(row, name) for name in self.account),
            *(row.counter(name) for name in self.counters),
        ]


@dataclass(frozen=True, slots=True)
class Results:
    """Rows in display order, and what made them."""

    rows: tuple[Row, ...]
    provenance: dict[str, str] = field(default_factory=dict)
    """Label to text: versions, problem source, stop rule, machine."""
    method_parameters: dict[str, str] = field(default_factory=dict)
    """A row's `method` to the same method with every parameter spelt out."""
    problem_notes: dict[str, str] = field(default_factory=dict)
    """Remarks that belong in a report, such as ignored bounds."""
    stop_rule: str = ""
    """`max-norm`, `two-norm`, `himmelblau` or `relative`; empty if unknown."""
    not_compiled: dict[str, str] = field(default_factory=dict)
    """A method whose times include Python's to a clause on why, such as "it runs in Python"."""


class ResultRow(dict[str, Any]):
    """A row of results.csv, read as `row["nf"]` or as `row.nf`. An empty cell is None."""

    def __getattr__(self, column: str) -> Any:
        if column not in self:
            raise AttributeError(f"A row has no '{column}'. Its columns are {', '.join(self)}.")
        return self[column]
