"""A method's parts plugged into the loop: the memory from which each of its runs starts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from cutest_cg.jit.structs import Field, Memory, Struct, fields_of, reachable
from cutest_cg.solver.core.evaluator import Evaluator, evaluate
from cutest_cg.solver.core.line import Line, Trial
from cutest_cg.solver.core.loop import Run
from cutest_cg.solver.core.scaling import Scaling
from cutest_cg.solver.core.step import Step, Vectors
from cutest_cg.solver.core.turning import Turn, VectorTurn, propose
from cutest_cg.solver.methods.linking import LOOP, Code, own_code
from cutest_cg.solver.methods.parts import BETA_RULE, THREE_TERM_RULE, VECTOR_RULE, Part, Values

_IDLE = {"preconditioner": "none", "restart": "none", "accelerate": "false"}
_EVALUATE = fields_of(Line)["evaluate"]
_CORE = {*reachable([Run, VectorTurn])}


@dataclass(frozen=True)
class Choice:
    part: Part
    values: Values


def _named(record: type[Struct], names: str) -> list[Field]:
    return [fields_of(record)[name] for name in names.split()]


class Program:
    def __init__(self, choices: Mapping[str, Choice], scaled_by_caller: bool) -> None:
        used = {
            slot: choice
            for slot, choice in choices.items()
            if choice.part.name != _IDLE.get(slot)
            or (slot == "preconditioner" and scaled_by_caller)
        }
        socket = used["direction"].part.socket
        self._vectors = [
            *_named(Line, "x g d"),
            *_named(Trial, "x g"),
            *_named(Evaluator, "x_best"),
        ]
        if "preconditioner" in used:
            self._vectors += _named(Scaling, "z z_old" + " operand" * scaled_by_caller)
        glue: dict[Field, tuple[Any, Any]] = {_EVALUATE: (evaluate, Evaluator)}
        if socket is VECTOR_RULE:
            glue[fields_of(Turn)["propose"]] = (propose, VectorTurn)
            self._vectors += _named(Vectors, "s y" + " py" * ("preconditioner" in used))
            self._vectors += _named(Turn, "proposal")
        glue |= {fields_of(Run)["recover"]: c.part.recover for c in used.values() if c.part.recover}

        states = [choice.part.state for choice in used.values() if choice.part.state]
        self.memory = memory = Memory([Run, VectorTurn, *states])
        self.codes: dict[Field, Code] = {}
        for field, (function, state) in glue.items():
            self.codes[field] = own_code(function, field, state)
            memory.link(field, function, state)
        for choice in used.values():
            part = choice.part
            self.codes[part.socket] = code = part.code
            memory.link(part.socket, code.function, part.state, [*choice.values.values()])
            for name, value in part.start.items():
                setattr(memory[part.state or Struct], name, value)

        line, search = memory[Line], used["line_search"].values
        line.preconditioned = "preconditioner" in used
        line.scaled_by_caller = memory[Scaling].given = scaled_by_caller
        memory[Step].sigma = search.get("sigma", search.get("sigma1", 0.1))
        memory[Turn].kind = (BETA_RULE, THREE_TERM_RULE, VECTOR_RULE).index(socket)
        memory[Scaling].needs_py = socket is not BETA_RULE
        self._own_arrays = [
            (choice, [field for field in _own_fields(choice.part) if field.holds_array])
            for choice in used.values()
        ]
        self._users_parts = [choice.part for choice in used.values() if choice.part.from_user]
        self.rounds_alike = all(code.rounds_alike for code in self.codes.values())
        self.arrays = lru_cache(maxsize=8)(self._arrays)
        self.is_compiled = False
        self.demanded = False
        """Someone has asked for machine code, so no run begins in Python."""

    def _arrays(self, n: int, joint: bool) -> list[tuple[int, Any]]:
        """The places and shapes of the arrays that a run of size n needs."""
        found: list[tuple[Field, Any]] = [(field, (n,)) for field in self._vectors]
        for choice, fields in self._own_arrays:
            values = {**choice.values, "joint": joint}
            shapes = choice.part.shapes(n, values) if choice.part.shapes else {}
            found += [(field, shapes.get(field.name, (n,))) for field in fields]
        return [(self.memory.place(f) + i, shape) for f, shape in found for i in range(f.size)]

    def is_stale(self) -> bool:
        """Whether a user's part has changed, through a name that it refers to."""
        return any(part.code is not self.codes[part.socket] for part in self._users_parts)

    def seconds_to_compile(self) -> float:
        return sum(code.seconds_to_compile() for code in (LOOP, *self.codes.values()))

    def compile(self) -> None:
        _ = LOOP.compiled
        for field, code in reversed(self.codes.items()):  # The evaluator last: `point` asks for it.
            if code.compiled:
                self.memory.point(field, code.compiled.address)
        self._in_python = [field for field, code in self.codes.items() if not code.compiled]
        self.is_compiled = True

    def point(self, memory: Memory) -> None:
        """Let the compiled loop reach the parts in a copy, which may be older than the code."""
        for field in self._in_python if memory.has_code(_EVALUATE) else self.codes:
            compiled = self.codes[field].compiled
            memory.point(field, compiled.address if compiled else 0)


def _own_fields(part: Part) -> list[Field]:
    records = dict.fromkeys(reachable([part.state] if part.state else []))
    return [f for record in records if record not in _CORE for f in fields_of(record).values()]
