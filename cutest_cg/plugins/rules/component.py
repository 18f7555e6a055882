"""A user's function as a component: it runs as Python, and is compiled where it can be."""

import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import FunctionType
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from cutest_cg.jit.decorators import allocating
from cutest_cg.jit.structs import frozen
from cutest_cg.plugins.loading import registration_fingerprint
from cutest_cg.plugins.rules import rewriting
from cutest_cg.plugins.rules.checking import checked, place, refuse_misspelt_names, title
from cutest_cg.solver.compiling import COMPILING_SECONDS, LOOP
from cutest_cg.solver.components import Component, Values

if TYPE_CHECKING:
    from cutest_cg.jit.build import Compiled


@dataclass(frozen=True, eq=False, kw_only=True)
class UserComponent(Component):
    slot: str
    plugin: Path | str | None
    """The plugin that registered it; None for a script or a notebook."""
    register_again: Callable[[], object]
    """Does the same in another process, after cloudpickle has carried it there."""
    short_run: Callable[[], object]
    """A short run with this component."""
    first_values: Mapping[str, Any]
    """The first values in its state."""
    _codes: list["UserCode"] = field(default_factory=list)

    from_user = True

    @property
    def code(self) -> "UserCode":
        """Machine code freezes the values of outer names, so it lasts only as long as they do."""
        if not self._codes or not self._codes[0].is_current():
            self._codes[:] = [UserCode(self)]
        return self._codes[0]

    @property
    def fingerprint(self) -> str:
        state = self.state and self.state.__annotations__, dict(self.first_values)
        return registration_fingerprint((self.function, state), self.plugin)

    @property
    def initial_state(self) -> Values:
        return {name: value for name, value in self.first_values.items() if np.ndim(value) == 0}

    def dry_run(self) -> None:
        code = self.code
        if code.compiled is None and not code.has_dry_run:
            code.has_dry_run = True
            self.short_run()


class UserCode:
    def __init__(self, component: UserComponent) -> None:
        refuse_misspelt_names(component)
        original = cast(FunctionType, component.function)
        self._part, self._originals = component, rewriting.with_helpers(original)
        self._outer = self._outer_values()
        self._rewritten = rewriting.rewritten(original)
        self.function = checked(component, self._rewritten)
        self.rounds_alike = all(
            rewriting.syntax_of(f) for f in self._originals if rewriting.may_round_differently(f)
        )
        self.has_dry_run = False

    def _outer_values(self) -> list[Any]:
        values = (v for f in self._originals for v in rewriting.outer_values(f).values())
        return [_comparable(value) for value in values]

    def is_current(self) -> bool:
        # Python looks values up as it goes, and needs new code for new helpers only.
        in_python = vars(self).get("compiled", True) is None
        if in_python:
            return self._originals == rewriting.with_helpers(self._originals[0])
        return self._outer == self._outer_values()

    def seconds_to_compile(self) -> float:
        return 0.0 if "compiled" in vars(self) else COMPILING_SECONDS

    @cached_property
    def compiled(self) -> "Compiled | None":
        if LOOP.compiled is None:
            return None
        from cutest_cg.jit.build import Compiled, signature_of

        component, interface = self._part, self._part.interface
        given = [kind if kind is float else frozen(kind) for kind in interface.arguments]
        own: list[Any] = [component.state] if component.state else []
        own += [float] * len(component.parameters)
        for helper in rewriting.with_helpers(self._rewritten)[1:]:
            allocating(helper)
        try:
            with warnings.catch_warnings(action="ignore"):
                signature = signature_of(interface.result, *given, *own)
                return Compiled(self._rewritten, signature, None, allocates=True)
        except Exception as error:
            complaint = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
        lines = [line.strip() for line in complaint.splitlines() if line.strip()]
        reason = next((line for line in lines if not line.startswith("Failed in")), "")
        file = Path(component.function.__code__.co_filename).name
        line = re.search(rf'{re.escape(file)}", line (\d+)', complaint)
        warnings.warn(
            f"The {title(component)} ({place(component, line and line[1])}) cannot be compiled, so"
            f" it runs in Python, which is slower. The compiler said: {reason[:200]}",
            stacklevel=2,
        )
        return None


def _comparable(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, tuple):
        return [*map(_comparable, value)]
    return repr(value) if isinstance(value, float | int | str | np.generic) else id(value)
