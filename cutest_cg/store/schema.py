"""What the store holds: plans, which say what a command asked for, and records of finished runs."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from cutest_cg.results import UNAVAILABLE, History, OwnValue
from cutest_cg.stopping import Stopping

TIMEOUT = "timeout"
CRASHED = "crashed"
KILLED = "killed"
OUT_OF_MEMORY = "out-of-memory"
ERROR = "error"
FAULTS = frozenset({TIMEOUT, CRASHED, KILLED, OUT_OF_MEMORY, ERROR})
"""The statuses of runs that were cut short, and may end otherwise on another try."""


class RunKey(NamedTuple):
    """A run's identity. Each digest changes with everything that can change the run's numbers."""

    problem: str
    method: str
    settings: str
    repeat: int


@dataclass(frozen=True, slots=True)
class Outcome:
    """How a run ended. None is a value that was not recorded."""

    status: str
    solved: bool = False
    message: str = ""
    iterations: int | None = None
    nf: int | None = None
    ng: int | None = None
    seconds: float | None = None
    f: float | None = None
    gnorm: float | None = None
    history: History | None = None
    figures: tuple[OwnValue, ...] = ()
    calls: int | None = None
    restarts: int | None = None
    fallbacks: int | None = None
    descent: float | None = None
    counters: tuple[OwnValue, ...] = ()

    @property
    def is_possible(self) -> bool:
        history = self.history or History((), (), ())
        account = self.calls, self.restarts, self.fallbacks
        counts = self.iterations, self.nf, self.ng, *account, *history.iterations
        can_be_solved = self.status not in {*FAULTS, UNAVAILABLE} and math.isfinite(self.f or 0.0)
        return (
            all(0 <= count < 2**63 for count in filter(None, counts))
            and 0 <= (self.seconds or 0.0) < math.inf
            and not (self.gnorm or 0.0) < 0
            and len(history.iterations) == len(history.f) == len(history.gnorm)
            and (can_be_solved or not self.solved)
        )


@dataclass(frozen=True, slots=True)
class RunRecord:
    """A finished run and its circumstances."""

    key: RunKey
    problem: str
    method: str
    n: int | None
    timeout: float
    outcome: Outcome
    machine: str = ""
    note: str = ""

    @property
    def is_possible(self) -> bool:
        """Whether a run can have given these values. A record that none can give is damaged."""
        has_size = self.n is None or 0 < self.n < 2**63
        return (
            has_size
            and 0 <= self.key.repeat < 2**63
            and self.timeout > 0
            and self.outcome.is_possible
        )

    def holds_under(self, timeout: float) -> bool:
        """Whether the run would have ended the same way with this time limit."""
        if self.outcome.status == TIMEOUT:
            return timeout <= self.timeout
        return timeout >= self.timeout or (self.outcome.seconds or 0.0) <= timeout


@dataclass(frozen=True, slots=True)
class PlannedProblem:
    key: str
    name: str
    source: str
    history: bool


@dataclass(frozen=True, slots=True)
class PlannedMethod:
    key: str
    name: str
    parameters: str
    not_compiled: str = ""
    """Why its times include Python's, as a clause."""


@dataclass(frozen=True, slots=True)
class PlannedSettings:
    key: str
    stopping: Stopping
    """In the file, its options stand among the other fields."""
    timeout: float
    repeats: int
    versions: str
    shared: str = ""
    """The options that the command gave to every method."""


@dataclass(frozen=True, slots=True)
class Plan:
    """Every method on every problem, from x0 and from each perturbed start."""

    problems: tuple[PlannedProblem, ...]
    methods: tuple[PlannedMethod, ...]
    settings: PlannedSettings

    @property
    def size(self) -> int:
        return len(self.problems) * len(self.methods) * (self.settings.repeats + 1)

    def runs_of(self, problem: PlannedProblem) -> list[tuple[PlannedMethod, RunKey]]:
        return [
            (method, RunKey(problem.key, method.key, self.settings.key, repeat))
            for method in self.methods
            for repeat in range(self.settings.repeats + 1)
        ]
