"""A method is data: one component for each slot of the loop, and their parameters' values."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from cutest_cg.errors import UserError
from cutest_cg.jit.optional import can_compile
from cutest_cg.jit.structs import Field, Memory, Struct, fields_of, reachable
from cutest_cg.solver.compiling import LOOP, Code, builtin_code, solver_digest
from cutest_cg.solver.components import (
    BETA_RULE,
    SLOTS,
    THREE_TERM_RULE,
    VECTOR_RULE,
    Component,
    Values,
)
from cutest_cg.solver.core.direction import DirectionUpdate, VectorUpdate, propose
from cutest_cg.solver.core.evaluator import Evaluator, evaluate
from cutest_cg.solver.core.line import Line, Trial
from cutest_cg.solver.core.loop import Iteration
from cutest_cg.solver.core.precision import Precision
from cutest_cg.solver.core.preconditioner import Preconditioner, Preconditioning, precondition
from cutest_cg.solver.core.step import Step, Vectors
from cutest_cg.stopping import Stopping

_NO_OPS = {"preconditioner": "none", "restart": "none", "accelerate": "false"}
_EVALUATE = fields_of(Line)["evaluate"]
_ROOTS = (Iteration, VectorUpdate, Preconditioning)
_CORE = {*reachable(_ROOTS)}


@dataclass(frozen=True)
class Choice:
    component: Component
    values: Values


class Program:
    """A method's components linked to the loop: the memory from which each of its runs starts."""

    def __init__(self, choices: Mapping[str, Choice], has_user_preconditioner: bool) -> None:
        # A component that does nothing is left unlinked, which saves its call and its compiling.
        self._choices = {
            slot: choice
            for slot, choice in choices.items()
            if choice.component.name != _NO_OPS.get(slot)
            or (slot == "preconditioner" and has_user_preconditioner)
        }
        components = [choice.component for choice in self._choices.values()]
        self._users_components = [component for component in components if component.from_user]
        self._interface = choices["direction"].component.interface
        self.memory = Memory([*_ROOTS, *(each.state for each in components if each.state)])
        self.codes: dict[Field, Code] = {}
        self._configure(has_user_preconditioner)
        self._link()
        self.counters = _counters(self._choices)
        self.rounding_remedy = _rounding_remedy(choices["line_search"])
        self.f_before_gradient = any(component.f_before_gradient for component in components)
        self._work_places = self._places(self._work_vectors())
        self._state_places = [
            (choice, self._places(_state_arrays(choice.component)))
            for choice in self._choices.values()
            if choice.component.state
        ]
        self.arrays = lru_cache(maxsize=8)(self._arrays)
        self.is_compiled = False
        self.demanded = False
        """Someone has asked for machine code, so no run begins in Python."""

    def _configure(self, has_user_preconditioner: bool) -> None:
        memory, search = self.memory, self._choices["line_search"].values
        line, update = memory[Line], memory[DirectionUpdate]
        line.preconditioned = "preconditioner" in self._choices
        line.has_user_preconditioner = memory[Preconditioner].given = has_user_preconditioner
        memory[Step].sigma = search.get("sigma", search.get("sigma1", 0.1))
        memory[Preconditioning].needs_py = self._interface is not BETA_RULE
        update.descent = -math.inf
        update.kind = (BETA_RULE, THREE_TERM_RULE, VECTOR_RULE).index(self._interface)
        memory[Precision].always_watched = any(
            c.component.detects_noise for c in self._choices.values()
        )
        update.allows_uphill = any(c.component.allows_uphill for c in self._choices.values())

    def _link(self) -> None:
        self._link_builtin(_EVALUATE, evaluate, Evaluator)
        update = fields_of(DirectionUpdate)
        if "preconditioner" in self._choices:
            self._link_builtin(update["precondition"], precondition, Preconditioning)
        if self._interface is VECTOR_RULE:
            self._link_builtin(update["propose"], propose, VectorUpdate)
        for choice in self._choices.values():
            component, values = choice.component, [*choice.values.values()]
            self.codes[component.interface] = code = component.code
            self.memory.link(component.interface, code.function, component.state, values)
            for name, value in component.initial_state.items():
                setattr(self.memory[component.state or Struct], name, value)
            if component.recover:
                self._link_builtin(fields_of(Iteration)["recover"], *component.recover)

    def _link_builtin(self, field: Field, function: Callable[..., Any], state: Any) -> None:
        self.codes[field] = builtin_code(function, field, state)
        self.memory.link(field, function, state)

    def _work_vectors(self) -> list[Field]:
        """The loop's own vectors that this method uses."""
        line = self.memory[Line]
        used = [(Line, "x g d"), (Trial, "x g"), (Evaluator, "x_best")]
        if line.preconditioned:
            used.append((Preconditioner, "z z_old"))
        if line.has_user_preconditioner:
            used.append((Preconditioner, "operand"))
        if self._interface is VECTOR_RULE:
            used += [(Vectors, "s y py" if line.preconditioned else "s y")]
            used += [(DirectionUpdate, "proposal")]
        return [fields_of(struct)[name] for struct, names in used for name in names.split()]

    def _places(self, fields: list[Field]) -> list[tuple[int, str]]:
        return [(self.memory.place(f) + i, f.name) for f in fields for i in range(f.size)]

    def _arrays(self, n: int, only_value_and_gradient: bool) -> list[tuple[int, Any]]:
        """The places and shapes of the arrays that a run of size n needs."""
        vector = (n,)
        found: list[tuple[int, Any]] = [(at, vector) for at, _ in self._work_places]
        for choice, places in self._state_places:
            values = {**choice.values, "only_value_and_gradient": only_value_and_gradient}
            shapes = choice.component.shapes(n, values) if choice.component.shapes else {}
            found += [(at, shapes.get(name, vector)) for at, name in places]
        return found

    def is_stale(self) -> bool:
        """Whether a user's component has changed, through a name that it refers to."""
        users = self._users_components
        return bool(users) and any(each.code is not self.codes[each.interface] for each in users)

    def seconds_to_compile(self) -> float:
        return sum(code.seconds_to_compile() for code in (LOOP, *self.codes.values()))

    def compile(self) -> None:
        _ = LOOP.compiled
        for field, code in reversed(self.codes.items()):  # The evaluator last: see `bind`.
            if code.compiled:
                self.memory.point(field, code.compiled.address)
        self._in_python = [field for field, code in self.codes.items() if not code.compiled]
        self.is_compiled = True

    def bind(self, memory: Memory) -> None:
        """Let the compiled loop reach the components in a copy, which may predate their code."""
        for field in self._in_python if memory.has_code(_EVALUATE) else self.codes:
            compiled = self.codes[field].compiled
            memory.point(field, compiled.address if compiled else 0)


def _counters(choices: Mapping[str, Choice]) -> dict[str, Field]:
    """By the name in a result. Of two with one name, the later is known as `slot.name`."""
    found: dict[str, Field] = {}
    for slot, choice in choices.items():
        for name in choice.component.counters:
            field = fields_of(choice.component.state or Struct)[name]
            found[f"{slot}.{name}" if name in found else name] = field
    return found


def _rounding_remedy(search: Choice) -> str:
    """What would help where rounding in f defeats this search, as a sentence."""
    if "switch" in search.values or search.component.detects_noise:
        return ""
    slack = "the option slack=1e-10 or " if search.values.get("slack") == 0.0 else ""
    return f" Try {slack}line_search=approximate-wolfe."


def _state_arrays(component: Component) -> list[Field]:
    structs = dict.fromkeys(reachable([component.state] if component.state else []))
    own = (fields_of(struct).values() for struct in structs if struct not in _CORE)
    return [field for fields in own for field in fields if field.holds_array]


@dataclass(frozen=True, eq=False)
class Method:
    choices: dict[str, Choice]
    _programs: dict[bool, Program] = dataclasses.field(default_factory=dict, repr=False)

    @property
    def direction(self) -> Component:
        return self.choices["direction"].component

    @cached_property
    def canonical(self) -> str:
        """A spec for this method that relies on no default."""
        options, claimed = [], set()
        for slot, choice in self.choices.items():
            unused = (slot, choice.component.name) == ("accelerate", "false")
            if slot != "direction" and not (unused and slot not in self.direction.defaults):
                options.append(f"{slot}={choice.component.name}")
            for parameter in choice.component.parameters:
                key = f"{slot}.{parameter.name}" if parameter.name in claimed else parameter.name
                options.append(f"{key}={parameter.format(choice.values[parameter.name])}")
                claimed.add(parameter.name)
        return f"{self.direction.name}:{','.join(options)}"

    @property
    def fingerprint(self) -> str:
        """Changes with any code that the method runs."""
        return solver_digest() + "".join(c.component.fingerprint for c in self.choices.values())

    def check_stopping(self, stopping: Stopping) -> None:
        if stopping.max_step is None:
            return
        for slot, choice in self.choices.items():
            keeps = choice.component.keeps_to_alpha_max
            if not (slot != "line_search" if keeps is None else keeps):
                raise UserError(
                    f"{self.direction.name} cannot honour max_step, because of its"
                    f" {SLOTS[slot].noun} '{choice.component.name}'. The line searches that can are"
                    " interpolating-wolfe, armijo and armijo-quartic."
                )

    def program(self, has_user_preconditioner: bool = False) -> Program:
        program = self._programs.get(has_user_preconditioner)
        if program is None or program.is_stale():
            self._programs[has_user_preconditioner] = program = Program(
                self.choices, has_user_preconditioner
            )
        return program

    def compile(self) -> None:
        """Compile the method, or load it from the cache. From now on no run begins in Python."""
        program = self.program()
        program.compile()
        if not program.demanded:
            for choice in self.choices.values():
                choice.component.dry_run()
        program.demanded = True

    @property
    def components_in_python(self) -> list[str]:
        """The names of the components that cannot be compiled: all of them where Numba is off."""
        if LOOP.compiled is None or not can_compile():
            return [self.direction.name]
        components = (choice.component for choice in self.choices.values())
        return [
            component.name
            for component in components
            if component.from_user and component.code.compiled is None
        ]
