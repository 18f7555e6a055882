"""Stop rules that users add. They run as Python, once a step."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError, describe_exception
from cutest_cg.jit.decorators import Function
from cutest_cg.plugins.loading import registration_fingerprint
from cutest_cg.registry import REGISTERED, register, running_plugin
from cutest_cg.solver.status import Halt
from cutest_cg.stopping import STOP_RULES


@dataclass(frozen=True)
class StopRule:
    name: str
    test: Callable[[Vector, float, Vector, float], Any]
    plugin: Path | str | None

    @property
    def fingerprint(self) -> str:
        return registration_fingerprint(self.test, self.plugin)

    def register_again(self) -> None:
        REGISTERED["stop_rule"][self.name] = self

    def holds(self, x: Vector, f: float, g: Vector, gtol: float) -> bool:
        """The user's function gets copies, which it may keep or change."""
        try:
            verdict = self.test(np.array(x, np.float64), float(f), np.array(g, np.float64), gtol)
        except Halt:  # The time limit of a run.
            raise
        except Exception as error:
            cause = describe_exception(error)
            raise UserError(f"The stop rule '{self.name}' failed: {cause}") from error
        if not isinstance(verdict, bool | np.bool_):
            raise UserError(
                f"The stop rule '{self.name}' must return True or False, not {verdict!r:.80}."
            )
        return bool(verdict)


def stop_rule(name: str) -> Callable[[Function], Function]:
    """Register `test(x, f, g, gtol) -> bool` as `stop=name`.

    A run has converged once the test holds, at x0 or after a step. It takes the place of the test
    of the gradient's norm. `run` and `benchmark` apply it to every solver's returned point too.
    """
    if not isinstance(name, str) or not name.strip():
        raise UserError('The decorator takes the rule\'s name: @cutest_cg.stop_rule("my-name").')
    if name in STOP_RULES:
        raise UserError(f"'{name}' is a built-in stop rule. Give yours a name of its own.")

    def decorate(test: Function) -> Function:
        try:
            inspect.signature(test).bind(*range(4))
        except (TypeError, ValueError):
            raise UserError(
                f"The stop rule '{name}' must be a function of (x, f, g, gtol)."
            ) from None
        register("stop_rule", name, StopRule(name, test, running_plugin()))
        return test

    return decorate
