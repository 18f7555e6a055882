"""A method of our own loop as a `Solver`. Its components may be built in, or a user's."""

from collections.abc import Callable
from typing import Any

from cutest_cg.arrays import Vector
from cutest_cg.bench.solvers.interface import Solver
from cutest_cg.problems.problem import Problem
from cutest_cg.registry import REGISTERED
from cutest_cg.solver.compiling import LOOP
from cutest_cg.solver.components import SLOTS
from cutest_cg.solver.driver.run import prepare
from cutest_cg.solver.methods.spec import parse_method, split_spec
from cutest_cg.solver.status import Halt, Status
from cutest_cg.stopping import Stopping

COMPONENT_OPTIONS = SLOTS.keys() - {"direction"}


class LoopSolver(Solver):
    def __init__(self, text: str) -> None:
        self._text, self._method = text, parse_method(text)

    @property
    def canonical(self) -> str:
        return self._method.canonical

    @property
    def fingerprint(self) -> str:
        return self._method.fingerprint

    def check_stopping(self, stopping: Stopping) -> None:
        self._method.check_stopping(stopping)

    def option_names(self) -> set[str]:
        return COMPONENT_OPTIONS | {
            key
            for slot, choice in self._method.choices.items()
            for parameter in choice.values
            for key in (parameter, f"{slot}.{parameter}")
        }

    def describe(self) -> str:
        from cutest_cg.solver.methods import listing  # Workers do without tabulate.

        return listing.describe(self._text)

    def seconds_to_compile(self) -> float:
        codes = LOOP, *self._method.program().codes.values()
        return max(code.seconds_to_compile() for code in codes)

    def compile(self) -> str:
        self._method.compile()
        in_python = [f"'{name}'" for name in self._method.components_in_python]
        verb = "run" if len(in_python) > 1 else "runs"
        return f"{' and '.join(in_python)} {verb} in Python" if in_python else ""

    def prepare(
        self, problem: Problem, stopping: Stopping, x0: Vector, *, history: bool
    ) -> Callable[[], Any]:
        return prepare(problem, self._method, stopping, x0, history=history)

    def interruption(self) -> BaseException:
        return Halt(Status.MAXFEV)  # As at the end of any budget, it returns its lowest point.

    def registrations(self) -> list[tuple[str, str]]:
        # A rule comes last, since it cannot be registered without the search of its defaults.
        usual = split_spec(f":{self._method.direction.defaults}")[1].get("line_search", "")
        used = [("line_search", usual), ("line_search", usual.lower())]
        used += [(slot, c.component.name) for slot, c in reversed(self._method.choices.items())]
        found = [(slot, name) for slot, name in dict.fromkeys(used) if name in REGISTERED[slot]]
        for slot, name in found:
            _ = REGISTERED[slot][name].code  # Attaches its helpers' source, which workers lack.
        return found
