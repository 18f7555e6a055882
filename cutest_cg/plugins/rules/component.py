"""A user's function as a component: it runs as Python, and is compiled where it can be."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import FunctionType
from typing import TYPE_CHECKING, Any, cast, get_args

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import allocating
from cutest_cg.jit.structs import frozen
from cutest_cg.plugins.loading import registration_fingerprint
from cutest_cg.plugins.rules import checking
from cutest_cg.plugins.rules.emitter import Kind, Length, NotCompilable
from cutest_cg.plugins.rules.expressions import Context
from cutest_cg.plugins.rules.outer_values import OuterValues
from cutest_cg.plugins.rules.translation import translate
from cutest_cg.solver.compiling import COMPILING_SECONDS, LOOP
from cutest_cg.solver.components import Component, Values

if TYPE_CHECKING:
    from cutest_cg.jit.build import Compiled

_IN_PLACE = "It may change a read-only vector in place. Begin with a copy, as in `d = v.g.copy()`."
_OURS = "This version of Numba refuses it, although it should not. The results are the same."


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
    notices: set[str] = field(default_factory=set)
    """Those given already."""

    from_user = True

    @property
    def code(self) -> "UserCode":
        """A translation freezes the values of outer names, so it lasts only as long as they do."""
        if not self._codes or not self._codes[0].outer.are_current():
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
    """The translation, which serves both speeds; or else the function as it is, in Python only."""

    def __init__(self, component: UserComponent) -> None:
        checking.refuse_misspelt_names(component)
        self._component, self.outer = component, OuterValues()
        self.has_dry_run = False
        arrays = {name for name, value in component.first_values.items() if np.ndim(value)}
        self._context = Context(checking.title(component), component.state, arrays, self.outer)
        self._own: list[Any] = [component.state] if component.state else []
        self._own += [float] * len(component.parameters)
        self.refusal: NotCompilable | None = None
        try:
            self._translation = translate(
                cast(FunctionType, component.function),
                [*component.interface.arguments, *self._own],
                checking.parameter_names(component),
                _kind_of(component.interface.result),
                self._context,
            )
            self.function = checking.checked(component, self._translation)
        except NotCompilable as refusal:
            self.refusal = refusal
            self.function = checking.checked(component, checking.as_written(component))

    def seconds_to_compile(self) -> float:
        return 0.0 if "compiled" in vars(self) else COMPILING_SECONDS

    @cached_property
    def compiled(self) -> "Compiled | None":
        if LOOP.compiled is None:
            return None
        if self.refusal:
            self._notify(f"{self.refusal.file}, line {self.refusal.line}", str(self.refusal))
            return None
        from cutest_cg.jit.build import Compiled, signature_of

        interface = self._component.interface
        given = [kind if kind is float else frozen(kind) for kind in interface.arguments]
        for helper in self._context.helpers:
            allocating(helper)
        try:
            with warnings.catch_warnings(action="ignore"):
                signature = signature_of(interface.result, *given, *self._own)
                return Compiled(self._translation, signature, None, allocates=True)
        except Exception:  # Python goes on with the translation, so the meaning stays.
            self._notify(
                checking.place(self._component),
                _IN_PLACE if self._context.writes_in_place else _OURS,
            )
            return None

    def _notify(self, place: str, reason: str) -> None:
        notice = (
            f"The {checking.title(self._component)} ({place}) cannot be compiled, so it runs in"
            f" Python, which is slower. {reason}"
        )
        if notice not in self._component.notices:
            self._component.notices.add(notice)
            warnings.warn(notice, stacklevel=3)


def _kind_of(annotation: Any) -> Kind:
    return Length.N if annotation == Vector else get_args(annotation) or annotation
