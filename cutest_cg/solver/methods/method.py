"""A method is data: one component for each slot of the loop, and their parameters' values."""

from dataclasses import dataclass, field
from functools import cached_property

from cutest_cg.solver.compiling import LOOP, solver_digest
from cutest_cg.solver.components import Component
from cutest_cg.solver.methods.program import Choice, Program


@dataclass(frozen=True, eq=False)
class Method:
    choices: dict[str, Choice]
    _programs: dict[bool, Program] = field(default_factory=dict, repr=False)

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
        if LOOP.compiled is None:
            return [self.direction.name]
        components = (choice.component for choice in self.choices.values())
        return [
            component.name
            for component in components
            if component.from_user and component.code.compiled is None
        ]

    @property
    def runs_in_python(self) -> bool:
        return bool(self.components_in_python)
