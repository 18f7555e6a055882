"""The interchangeable components of a method. Each is registered where it is defined."""

import inspect
from collections import ChainMap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import Function
from cutest_cg.jit.structs import Field, Struct, fields_of
from cutest_cg.registry import REGISTERED
from cutest_cg.solver.compiling import Code, builtin_code
from cutest_cg.solver.core.direction import DirectionUpdate, VectorUpdate
from cutest_cg.solver.core.loop import Iteration
from cutest_cg.solver.core.preconditioner import Preconditioning
from cutest_cg.solver.parameters import Parameter, parameters_of

Values: TypeAlias = Mapping[str, float]
Shapes: TypeAlias = Mapping[str, tuple[int, ...] | Vector]

BETA_RULE = fields_of(DirectionUpdate)["beta_rule"]
THREE_TERM_RULE = fields_of(DirectionUpdate)["three_term_rule"]
VECTOR_RULE = fields_of(VectorUpdate)["rule"]


@dataclass(frozen=True, eq=False)
class Component:
    """`function` takes the interface's arguments, then its state if it has one, then parameters."""

    name: str
    function: Callable[..., Any]
    interface: Field
    """The field through which the loop calls it."""
    source: str = ""
    ranges: Mapping[str, str] | None = None
    defaults: str = ""
    """The other components and the values that go with this one, written as options."""
    constraint: tuple[str, Callable[[Values], bool]] | None = None
    """A condition that ties parameters together: its text and its test."""
    state: type[Struct] | None = None
    """What it keeps through a run."""
    shapes: Callable[[int, Values], Shapes] | None = None
    """The shapes at size n, or the first values, of the state's arrays that are not n zeros."""
    recover: tuple[Callable[..., bool], type[Struct]] | None = None
    """A function for `Iteration.recover`, with its state."""
    counters: tuple[str, ...] = ()
    """Fields of the state, whose last values a result reports."""
    allows_uphill: bool = False
    """An uphill direction is searched, and not replaced by -g."""
    keeps_to_alpha_max: bool | None = None
    """Whether its trials honour `max_step`. If None, only a line search is taken not to."""
    detects_noise: bool = False
    """The run ends once it stagnates, even on an objective that works in double precision."""
    f_before_gradient: bool = False
    """The objective is promised that a gradient is asked for only right after f at that point."""

    from_user = False

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        leading = [kind.__name__ for kind in self.interface.arguments]
        if self.state:
            leading.append("state")
        return parameters_of(self.function, leading, self.ranges or {})

    @property
    def formula(self) -> str:
        """The first paragraph of the function's docstring."""
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())

    @property
    def code(self) -> Code:
        state: Any = self.state
        return builtin_code(self.function, self.interface, state, len(self.parameters))

    @property
    def fingerprint(self) -> str:
        """Of code that is not the solver's own."""
        return ""

    @property
    def initial_state(self) -> Values:
        """The numbers of the state that do not begin at zero."""
        return {}

    def dry_run(self) -> None:
        """Raises what a run would, if there is cause to doubt the component."""


@dataclass(frozen=True)
class Slot:
    """A place in the loop, and the components that can fill it."""

    option: str
    noun: str
    interface: Field
    builtin: dict[str, Component] = field(default_factory=dict)

    @property
    def users(self) -> dict[str, Component]:
        return REGISTERED[self.option]

    @property
    def components(self) -> Mapping[str, Component]:
        return ChainMap(self.users, self.builtin)

    def __call__(
        self, name: str, source: str = "", *, interface: Field | None = None, **options: Any
    ) -> Callable[[Function], Function]:
        """A decorator that registers a built-in component. The options are its fields."""

        def register(function: Function) -> Function:
            called_by = interface or self.interface
            self.builtin[name] = Component(name, function, called_by, source, **options)
            return function

        return register


direction = Slot("direction", "method", BETA_RULE)
line_search = Slot("line_search", "line search", fields_of(Iteration)["search"])
first_step = Slot("first_step", "first step", fields_of(Iteration)["first_step"])
restart = Slot("restart", "restart rule", fields_of(DirectionUpdate)["restart_rule"])
preconditioner = Slot("preconditioner", "preconditioner", fields_of(Preconditioning)["apply"])
accelerate = Slot("accelerate", "value of accelerate", fields_of(Iteration)["accelerate"])

SLOTS = {
    slot.option: slot
    for slot in (direction, line_search, first_step, restart, preconditioner, accelerate)
}
