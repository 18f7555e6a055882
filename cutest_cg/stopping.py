"""The options that say when a run stops, and how far it may step.

A field of `Stopping` is all that declares an option. The keywords of `minimize`, `solve` and
`benchmark`, the flags of `run`, the stored plan, the key of a stored run and a report's account of
it all derive from that field. The loop's test for it belongs in `solver/core/stopping.py`.
"""

import inspect
import math
import numbers
from collections.abc import Callable
from dataclasses import Field, dataclass, field, fields
from functools import lru_cache, partial
from operator import attrgetter
from typing import Any, TypeVar

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.registry import registered

Function = TypeVar("Function", bound=Callable[..., Any])

HIMMELBLAU_TOLERANCE = 1e-5
_RULE_TEXTS = {
    "max-norm": "max|g| <= {:g}",
    "two-norm": "2-norm of g <= {:g}",
    "himmelblau": "Himmelblau: 2-norm of g <= {:g}, "
    f"or a change in f below {HIMMELBLAU_TOLERANCE}",
    "relative": "max|g| <= {:g} max(1, max|g| at the start)",
}
STOP_RULES = tuple(_RULE_TEXTS)
NO_LIMIT = 2**62
"""An infinite count, which still fits a machine word."""


def _tolerance(name: str, value: Any) -> float:
    if not (isinstance(value, numbers.Real) and float(value) >= 0):
        raise UserError(f"{name} must be a number that is not negative, not {value!r}.")
    return float(value)


def _length(name: str, value: Any) -> float | None:
    if not (isinstance(value, numbers.Real) and float(value) > 0):
        raise UserError(f"{name} must be a positive number, not {value!r}.")
    return float(value) if float(value) < math.inf else None


def _count(least: int, name: str, value: Any) -> int:
    is_integer = isinstance(value, numbers.Real) and (value == math.inf or value % 1 == 0)
    if not is_integer or value < least:
        raise UserError(f"{name} must be a whole number, at least {least}, not {value!r}.")
    return int(min(value, NO_LIMIT))


def _stop_rule(_name: str, value: Any) -> str:
    """A plugin may yet register the name, so `Stopping.user_rule` checks that."""
    if not isinstance(value, str):
        raise UserError(
            f"stop must be the name of a stop rule, not {value!r:.80}. To use a function, register"
            ' it with @cutest_cg.stop_rule("name").'
        )
    return value


def _option(
    default: Any, check: Callable[[str, Any], Any], metavar: str, meaning: str, counts: str = ""
) -> Any:
    """`metavar` and `meaning` are for `--help`. A limit says what it `counts`, for the report."""
    metadata = {"check": check, "metavar": metavar, "help": meaning, "counts": counts}
    return field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Stopping:
    """Values are checked and normalised, so equal requests give equal objects.

    None stands for an option's default.
    """

    gtol: float = _option(1e-6, _tolerance, "NUMBER", "The tolerance for the gradient's norm.")
    maxiter: int = _option(
        10000, partial(_count, 0), "N", "The most iterations of one run.", "iterations"
    )
    maxfev: int | None = _option(
        None,
        partial(_count, 1),
        "N",
        "The most evaluations of f in one run.",
        "function evaluations",
    )
    stop: str = _option(
        "max-norm", _stop_rule, "|".join(STOP_RULES), "The stop rule, which may also be a plugin's."
    )
    ftol: float | None = _option(
        None, _tolerance, "NUMBER", "Also stop once a step changes f by at most this, relatively."
    )
    max_step: float | None = _option(
        None, _length, "NUMBER", "No trial moves a variable further than this."
    )

    def __post_init__(self) -> None:
        values = vars(self)
        for name, option in STOPPING_OPTIONS.items():
            if values[name] is None:
                values[name] = option.default
            elif values[name] is not option.default:
                values[name] = option.metadata["check"](name, values[name])

    @classmethod
    def from_keywords(cls, function: str, keywords: dict[str, Any]) -> "Stopping":
        if not keywords.keys() <= STOPPING_OPTIONS.keys():
            name = min(keywords.keys() - STOPPING_OPTIONS.keys())
            raise TypeError(f"{function}() got an unexpected keyword argument '{name}'")
        try:
            return _checked_before(**keywords)
        except TypeError:  # A value that cannot be hashed.
            return cls(**keywords)

    @classmethod
    def as_stored(cls, **values: Any) -> "Stopping":
        """Without checks, since a store may name a stop rule that is not known here."""
        stopping = cls()
        vars(stopping).update(values)
        return stopping

    def changed(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return {name: v for name, v in vars(self).items() if v != STOPPING_OPTIONS[name].default}

    def describe_rule(self) -> str:
        """The test for success, followed by any other option that is set and is not a limit."""
        rule = f"the rule '{self.stop}' with gtol = {self.gtol:g}"
        if self.stop in _RULE_TEXTS:
            rule = _RULE_TEXTS[self.stop].format(self.gtol)
        others = [
            f"{name} = {value}"
            for name, value in self.changed().items()
            if name not in ("stop", "gtol") and not STOPPING_OPTIONS[name].metadata["counts"]
        ]
        return "; ".join([rule, *others])

    def describe_limits(self) -> str:
        return ", ".join(
            f"{value} {counts}"
            for name, value in vars(self).items()
            if value is not None and (counts := STOPPING_OPTIONS[name].metadata["counts"])
        )

    def user_rule(self) -> Any:
        """The registration of the stop rule, or None if it is built in. Refuses an unknown name."""
        if self.stop in STOP_RULES:
            return None
        if self.stop not in (rules := registered("stop_rule")):
            raise unknown_name("stop rule", self.stop, [*STOP_RULES, *rules])
        return rules[self.stop]

    @property
    def tests_change_in_f(self) -> bool:
        """Whether a run can succeed with a large gradient."""
        return self.stop == "himmelblau" or self.ftol is not None

    def as_numbers(self) -> dict[str, float]:
        """For the loop. A limit that is not set is NO_LIMIT, and any other such option NaN."""
        numbers = dict(vars(self))
        if self.stop in STOP_RULES:
            numbers["stop"] = STOP_RULES.index(self.stop)
        else:  # No gradient is within this, so the user's rule alone decides.
            numbers |= {"stop": 0, "gtol": -1.0}
        for name, option in STOPPING_OPTIONS.items():
            if numbers[name] is None:
                numbers[name] = NO_LIMIT if option.metadata["counts"] else math.nan
        return numbers

    @property
    def norm_order(self) -> float:
        """Of the norm that the stop rule applies to the gradient."""
        return 2 if self.stop in ("two-norm", "himmelblau") else math.inf


STOPPING_OPTIONS = {option.name: option for option in fields(Stopping)}
_checked_before = lru_cache(maxsize=64, typed=True)(Stopping)


def stopping_keywords(
    before: str, annotate: Callable[[Field[Any]], object] = attrgetter("type")
) -> Callable[[Function], Function]:
    """Show a function's `**stopping` as one keyword for each option, ahead of `before`."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        at = [parameter.name for parameter in own].index(before)
        own[at:at] = [
            inspect.Parameter(
                name, own[at].kind, default=option.default, annotation=annotate(option)
            )
            for name, option in STOPPING_OPTIONS.items()
        ]
        vars(function)["__signature__"] = signature.replace(parameters=own)
        return function

    return decorate
