"""The choices that all runs of one command share, and their limits."""

import math
import sys
from dataclasses import dataclass, fields, replace

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.problems.entry import SOURCES

STOP_RULES = ("max-norm", "two-norm", "himmelblau", "relative")
MAX_REPEATS = 1000
MAX_ITERATIONS = 10**9
_OPTIONS = {"shared": "--with", "starts": "--start"}


@dataclass(frozen=True)
class Settings:
    source: str = "auto"
    stop: str = "max-norm"
    gtol: float = 1e-6
    maxiter: int = 10_000
    timeout: float = 3600.0
    """Seconds on the clock for one solve. May be infinite."""
    repeats: int = 0
    """Further runs from perturbed starts."""
    history: tuple[str, ...] = ()
    """The problems whose convergence histories are kept, or "all"."""
    maxfev: int | None = None
    shared: str = ""
    """Options for every method, as `--with` takes them."""
    starts: tuple[str, ...] = ()
    """Where every problem starts, as `--start` takes them. With none, at x0."""

    def arguments(self) -> list[str]:
        """The words that give these settings on the command line."""
        words = []
        for field in fields(self):
            if (value := getattr(self, field.name)) != field.default:
                option = _OPTIONS.get(field.name, f"--{field.name}")
                for item in value if isinstance(value, tuple) else [value]:
                    words += [option, str(item)]
        return words

    @property
    def norm_order(self) -> float:
        """Of the norm that the stop rule applies to the gradient."""
        return math.inf if self.stop in ("max-norm", "relative") else 2

    def absolute(self, first_gnorm: float) -> "Settings":
        """The relative rule as a tolerance for max|g|, which every method and peer knows."""
        scale = first_gnorm if 1 < first_gnorm < math.inf else 1.0
        return replace(self, stop="max-norm", gtol=min(self.gtol * scale, sys.float_info.max))

    def __post_init__(self) -> None:
        if self.source not in SOURCES:
            raise unknown_name("source", self.source, SOURCES)
        if self.stop not in STOP_RULES:
            raise unknown_name("stop rule", self.stop, STOP_RULES)
        if not 0 <= self.gtol < math.inf:
            raise UserError(f"--gtol must be a finite number, 0 or more, not {self.gtol}.")
        if not 0 <= self.maxiter <= MAX_ITERATIONS:
            raise UserError(f"--maxiter must be from 0 to {MAX_ITERATIONS}, not {self.maxiter}.")
        if self.maxfev is not None and not 1 <= self.maxfev < 2**62:
            raise UserError(f"--maxfev must be 1 or more, and below 2^62, not {self.maxfev}.")
        if not self.timeout > 0:
            raise UserError(f"--timeout must be above 0, or inf for none, not {self.timeout:g}.")
        if not 0 <= self.repeats <= MAX_REPEATS:
            raise UserError(f"--repeats must be from 0 to {MAX_REPEATS}, not {self.repeats}.")
