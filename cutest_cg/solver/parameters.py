"""A component's parameters, and the ranges that its paper allows them."""

import inspect
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.jit.structs import MAX_PARAMETERS

_ROLES = {"Step": "the step's record", "Vectors": "its vectors", "float": "the first trial"}
FLAG = "true or false"
_INTERVAL = re.compile(r"(integer )?([\[(])\s*([^,\s]+)\s*,\s*([^,\s]+)\s*([\])])")
_TRUTHS = {"true": 1.0, "yes": 1.0, "1": 1.0, "false": 0.0, "no": 0.0, "0": 0.0}


@dataclass(frozen=True)
class Parameter:
    """`allowed` is FLAG or an interval such as `(0.25, inf)`, `[0, 1]` or `integer [1, 100]`."""

    name: str
    default: float
    allowed: str

    def parse(self, text: str) -> float:
        try:
            value = _TRUTHS[text.lower()] if self.allowed == FLAG else float(text)
        except (KeyError, ValueError):
            value = math.nan
        if not self.accepts(value):
            raise UserError(f"{self.name} must be {self.requirement}, not '{text}'.")
        return value

    def accepts(self, value: float) -> bool:
        if self.allowed == FLAG:
            return value in (0.0, 1.0)
        match = _INTERVAL.fullmatch(self.allowed)
        try:
            integer, opening, low, high, closing = match.groups() if match else ("",) * 5
            lowest, highest = float(low), float(high)
        except ValueError:
            raise UserError(
                f"The range of {self.name} must read like '(0, 1]', not '{self.allowed}'."
            ) from None
        above = value >= lowest if opening == "[" else value > lowest
        below = value <= highest if closing == "]" else value < highest
        return above and below and (not integer or value.is_integer())

    @property
    def requirement(self) -> str:
        if self.allowed.startswith("integer"):
            return self.allowed.replace("integer", "an integer in")
        return FLAG if self.allowed == FLAG else f"a number in {self.allowed}"

    def format(self, value: float) -> str:
        if self.allowed == FLAG:
            return "true" if value else "false"
        return repr(value).removesuffix(".0")


def parameters_of(
    function: Callable[..., Any], given: Sequence[str], ranges: Mapping[str, str]
) -> tuple[Parameter, ...]:
    """The arguments after those that the loop gives. `lambda_` is known as `lambda`."""
    leading = len(given)
    arguments = list(inspect.signature(function).parameters.values())
    if len(arguments) < leading:
        roles = ", then ".join(_ROLES.get(kind, f"the {kind.lower()}") for kind in given)
        raise UserError(f"{function.__name__} must take as its first arguments {roles}.")
    if len(arguments) > leading + MAX_PARAMETERS:
        raise UserError(f"{function.__name__} has more than {MAX_PARAMETERS} parameters.")
    parameters = []
    for argument in arguments[leading:]:
        name = argument.name.removesuffix("_")
        if not isinstance(argument.default, int | float):
            raise UserError(f"Parameter {name} of {function.__name__} needs a number as default.")
        unlimited = FLAG if isinstance(argument.default, bool) else "[-inf, inf]"
        allowed = ranges.get(name, unlimited)
        if not isinstance(allowed, str):
            raise UserError(f"The range of {name} must read like '(0, 1]', in quotes.")
        parameter = Parameter(name, float(argument.default), allowed)
        if not parameter.accepts(parameter.default):
            raise UserError(f"The default of {name} must be {parameter.requirement}.")
        parameters.append(parameter)
    names = [parameter.name for parameter in parameters]
    for name in ranges.keys() - names:
        raise unknown_name(f"parameter of {function.__name__}", name, names)
    return tuple(parameters)
