"""What the harness asks of anything that `--method` can name."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from typing import Any

from cutest_cg.arrays import Vector
from cutest_cg.digests import digest
from cutest_cg.errors import UserError
from cutest_cg.problems.problem import Problem
from cutest_cg.stopping import Stopping


class Solver(ABC):
    """A method of our loop, a library's solver or a user's, with values for its parameters."""

    honours: Collection[str]
    """The options of `Stopping` that it obeys."""
    package = ""
    """The library whose version belongs in the report."""

    @property
    @abstractmethod
    def canonical(self) -> str:
        """Its text, with every default spelt out."""

    @property
    @abstractmethod
    def fingerprint(self) -> str:
        """Changes with the code that it runs."""

    @abstractmethod
    def describe(self) -> str:
        """For the `methods` command."""

    @abstractmethod
    def compile(self) -> str:
        """Compile what can be compiled. Returns why its times include Python's, if they do."""

    @abstractmethod
    def prepare(
        self, problem: Problem, stopping: Stopping, x0: Vector, *, history: bool
    ) -> Callable[[], Any]:
        """Do all set-up, and return the call that is timed, which can be repeated.

        The result of that call has the attributes of an `ExternalResult`.
        """

    @abstractmethod
    def interruption(self) -> BaseException:
        """Raised anywhere within a solve, this makes it return what it has so far."""

    def notices(self, stopping: Stopping, *, history: bool) -> list[str]:
        """What the user should know before it runs under these settings."""
        return []

    def seconds_to_compile(self) -> float:
        """Roughly, for the longest of its functions."""
        return 0.0

    def registrations(self) -> list[tuple[str, str]]:
        """The kinds and names of the users' code that it needs, in the order of registering."""
        return []

    @property
    def key(self) -> str:
        return digest(self.canonical, self.fingerprint)

    def check_stopping(self, stopping: Stopping) -> None:
        for option in stopping.changed():
            if option not in self.honours:
                raise UserError(
                    f"{self.canonical} cannot honour the option {option}. "
                    "Leave out the option, or that method."
                )
