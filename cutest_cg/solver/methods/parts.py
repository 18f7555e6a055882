"""The interchangeable parts of a method. Each is registered where it is defined."""

import inspect
from collections import ChainMap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import Function
from cutest_cg.jit.structs import Field, Struct, fields_of
from cutest_cg.solver.core.loop import Run
from cutest_cg.solver.core.turning import Turn, VectorTurn
from cutest_cg.solver.methods.linking import Code, own_code
from cutest_cg.solver.methods.parameters import Parameter, parameters_of

Values: TypeAlias = Mapping[str, float]
Shapes: TypeAlias = Mapping[str, tuple[int, ...] | Vector]

BETA_RULE = fields_of(Turn)["beta_rule"]
THREE_TERM_RULE = fields_of(Turn)["three_term_rule"]
VECTOR_RULE = fields_of(VectorTurn)["rule"]


@dataclass(frozen=True, eq=False)
class Part:
    """`function` takes the socket's arguments, then its state if it has one, then parameters."""

    name: str
    function: Callable[..., Any]
    socket: Field
    """The field through which the loop calls it."""
    source: str = ""
    ranges: Mapping[str, str] | None = None
    defaults: str = ""
    """The other parts and the values that go with this one, written as options."""
    constraint: tuple[str, Callable[[Values], bool]] | None = None
    """A condition that ties parameters together: its text and its test."""
    state: type[Struct] | None = None
    """What it keeps through a run."""
    shapes: Callable[[int, Values], Shapes] | None = None
    """The shapes at size n, or the first values, of the state's arrays that are not n zeros."""
    recover: tuple[Callable[..., bool], type[Struct]] | None = None
    """A function for `Run.recover`, with its state."""

    from_user = False

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        leading = [kind.__name__ for kind in self.socket.arguments] + ["state"] * bool(self.state)
        return parameters_of(self.function, leading, self.ranges or {})

    @property
    def formula(self) -> str:
        """The first paragraph of the function's docstring."""
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())

    @property
    def code(self) -> Code:
        state: Any = self.state
        return own_code(self.function, self.socket, state, len(self.parameters))

    @property
    def fingerprint(self) -> str:
        """Of code that is not the solver's own."""
        return ""

    @property
    def start(self) -> Values:
        """The numbers of the state that do not begin at zero."""
        return {}

    def rehearse(self) -> None:
        """Raises what a run would, if there is cause to doubt the part."""


@dataclass(frozen=True)
class Registry:
    """The parts of one kind, by name."""

    kind: str
    socket: Field
    builtin: dict[str, Part] = field(default_factory=dict)
    users: dict[str, Part] = field(default_factory=dict)

    @property
    def parts(self) -> Mapping[str, Part]:
        return ChainMap(self.users, self.builtin)

    def __call__(
        self, name: str, source: str = "", *, socket: Field | None = None, **options: Any
    ) -> Callable[[Function], Function]:
        """A decorator that registers a built-in part. The options are the fields of `Part`."""

        def register(function: Function) -> Function:
            self.builtin[name] = Part(name, function, socket or self.socket, source, **options)
            return function

        return register


direction = Registry("method", BETA_RULE)
line_search = Registry("line search", fields_of(Run)["search"])
first_step = Registry("first step", fields_of(Run)["first_step"])
restart = Registry("restart rule", fields_of(Turn)["restart_rule"])
preconditioner = Registry("preconditioner", fields_of(Turn)["precondition"])
accelerate = Registry("value of accelerate", fields_of(Run)["accelerate"])

REGISTRIES = {
    "direction": direction,
    "line_search": line_search,
    "first_step": first_step,
    "restart": restart,
    "preconditioner": preconditioner,
    "accelerate": accelerate,
}
"""By the name of the option that chooses the part: its slot."""
