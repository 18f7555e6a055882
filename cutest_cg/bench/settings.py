"""What a command asks for, and its limits. `--help` imports this, so it loads no NumPy."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.paths import expand_home
from cutest_cg.problems.entry import SOURCES
from cutest_cg.problems.files import SUFFIX
from cutest_cg.stopping import NO_LIMIT, Stopping

MAX_REPEATS = 1000
MAX_ITERATIONS = 10**9
TABLE_2_METHODS = ("cg_descent", "dprp", "mprp", "prp+")
_FLAGS = {"shared": "--with", "starts": "--start"}


def flag(option: str) -> str:
    return _FLAGS.get(option, f"--{option.replace('_', '-')}")


@dataclass(frozen=True)
class Settings:
    """The choices that all runs of one command share."""

    source: str = "auto"
    stopping: Stopping = Stopping()  # noqa: RUF009 (frozen)
    timeout: float = 3600.0
    """Seconds on the clock for one solve. May be infinite."""
    repeats: int = 0
    """Further runs from perturbed starts."""
    history: tuple[str, ...] = ()
    """The problems whose convergence histories are kept, or "all"."""
    shared: str = ""
    """Options for every method, as `--with` takes them."""
    starts: tuple[str, ...] = ()
    """Where every problem starts, as `--start` takes them. With none, at x0."""

    def arguments(self) -> list[str]:
        """The words that give these settings on the command line."""
        changed: dict[str, object] = {}
        for name, value in vars(self).items():
            if value != getattr(Settings, name):
                changed |= value.changed() if name == "stopping" else {name: value}
        return [
            word
            for name, value in changed.items()
            for item in (value if isinstance(value, tuple) else [value])
            for word in (flag(name), str(item))
        ]

    def __post_init__(self) -> None:
        if self.source not in SOURCES:
            raise unknown_name("source", self.source, SOURCES)
        # External solvers take less than `minimize` does.
        if self.stopping.gtol == math.inf:
            raise UserError("--gtol must be a finite number, not inf.")
        if self.stopping.maxiter > MAX_ITERATIONS:
            raise UserError(f"--maxiter must be from 0 to {MAX_ITERATIONS}.")
        if self.stopping.maxfev == NO_LIMIT:
            raise UserError("--maxfev must be below 2^62.")
        if not self.timeout > 0:
            raise UserError(f"--timeout must be above 0, or inf for none, not {self.timeout:g}.")
        if not 0 <= self.repeats <= MAX_REPEATS:
            raise UserError(f"--repeats must be from 0 to {MAX_REPEATS}, not {self.repeats}.")


@dataclass(frozen=True)
class Request:
    """The options of `run` and of `benchmark`."""

    lists: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()
    methods: tuple[str, ...] = TABLE_2_METHODS
    plugins: tuple[Path, ...] = ()
    settings: Settings = field(default_factory=Settings)
    out: Path | None = None
    jobs: int | None = None
    scheduler: str | None = None
    retry_failed: bool = False
    fresh: bool = False
    skip_unknown: bool = False
    filter: str | float | None = None
    columns: tuple[str, ...] | None = None
    cost: str | None = None

    @property
    def folder(self) -> Path:
        usual = "+".join(Path(name).stem for name in self.lists) or "problems"
        return expand_home(self.out or Path("results") / usual)

    def command(self) -> list[str | Path]:
        """The command that gives the same runs, with Paths for files and folders."""
        from cutest_cg.problems.lists import is_list_name

        repeated: dict[str, tuple[str | Path, ...]] = {
            "--list": tuple(n if is_list_name(n) else Path(n) for n in self.lists),
            "--problem": tuple(
                expand_home(Path(p)) if SUFFIX.search(p) else p for p in self.problems
            ),
            "--plugin": self.plugins,
            "--method": self.methods,
        }
        words: list[str | Path] = ["cutest-cg", "run"]
        for option, values in repeated.items():
            words += [word for value in values for word in (option, value)]
        words += [*self.settings.arguments(), *["--skip-unknown"] * self.skip_unknown]
        return [*words, "--out", self.folder]
