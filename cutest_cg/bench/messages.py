"""The work that is handed to worker processes, and the messages that they answer with."""

import enum
from dataclasses import dataclass

from cutest_cg.bench.settings import Settings
from cutest_cg.bench.starts import Start
from cutest_cg.plugins.transport import PickledRegistration, PluginFile
from cutest_cg.problems.entry import ProblemEntry
from cutest_cg.store.schema import RunKey


@dataclass(frozen=True)
class Setup:
    """What a worker needs once, and must agree with. It answers with the kind of its machine."""

    settings: Settings
    plugins: tuple[PluginFile, ...]
    registrations: tuple[PickledRegistration, ...]
    """What the methods and the stop rule need from the calling notebook or script."""
    methods: dict[str, str]
    """A method's name to its text."""
    keys: dict[str, str]
    """By name, the key of each method whose code the worker must find for itself."""
    versions: str
    settings_key: str
    switches: dict[str, str]
    """The command's environment variables for debugging."""
    stop_rule_key: str = ""
    """The fingerprint of a user's stop rule, if the worker must find its code for itself."""


@dataclass(frozen=True)
class Load:
    entry: ProblemEntry
    source: str
    key: str
    name: str
    n: int | None
    start: Start
    registrations: tuple[PickledRegistration, ...]
    """The problem itself, if it is one of the notebook or script that gives the command."""


@dataclass(frozen=True)
class Run:
    key: RunKey
    method: str
    history: bool


@dataclass(frozen=True)
class Task:
    """The missing runs of one problem."""

    problem: Load
    runs: tuple[Run, ...]


@dataclass(frozen=True)
class LoadedProblem:
    n: int
    note: str
    repeats_note: str


class Stage(enum.Enum):
    """Where a run is. Each stage has a time limit of its own."""

    PREPARING = enum.auto()
    SOLVING = enum.auto()
    CHECKING = enum.auto()
