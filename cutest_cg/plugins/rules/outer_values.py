"""The values that a function takes from outside itself, and whether they are still the same."""

import ast
import builtins
import inspect
from collections.abc import Callable
from functools import partial
from operator import getitem
from types import FunctionType, ModuleType
from typing import Any

UNKNOWN: Any = object()
"""Stands for a value that is not fixed before the function runs."""
_STORED_ATTRIBUTES = ("member_descriptor", "_tuplegetter", "staticmethod")


class OuterValues:
    """Every look-up on the way to a frozen value is noted, so that it can be repeated."""

    def __init__(self) -> None:
        self._reads: list[tuple[Callable[[], Any], Any]] = []

    def read(self, look_up: Callable[[], Any]) -> Any:
        value = _attempt(look_up)
        self._reads.append((look_up, value))
        return value

    def are_current(self) -> bool:
        for look_up, old in self._reads:
            new = _attempt(look_up)
            if new is not old and not _equal(new, old):
                return False
        return True

    def resolve(self, node: ast.expr, function: FunctionType) -> Any:
        """The value of a literal or an outer name, or of an attribute or an entry of one."""
        match node:
            case ast.Constant(value):
                return value
            case ast.Name(name):
                return self._variable(name, function)
            case ast.Attribute(base, name):
                owner = self.resolve(base, function)
                if owner is not UNKNOWN and _is_stored(owner, name):
                    return self.read(partial(getattr, owner, name))
            case ast.Subscript(base, index):
                owner, key = self.resolve(base, function), self.resolve(index, function)
                if type(owner) in (dict, list, tuple) and key is not UNKNOWN:
                    return self.read(partial(getitem, owner, key))
        return UNKNOWN

    def _variable(self, name: str, function: FunctionType) -> Any:
        code, names = function.__code__, function.__globals__
        if name in code.co_varnames or name in code.co_cellvars:
            return UNKNOWN
        if name in code.co_freevars:
            cell = (function.__closure__ or ())[code.co_freevars.index(name)]
            return self.read(lambda: cell.cell_contents)
        return self.read(partial(names.get, name, vars(builtins).get(name, UNKNOWN)))


def _attempt(look_up: Callable[[], Any]) -> Any:
    try:
        return look_up()
    except (AttributeError, LookupError, TypeError, ValueError):
        return UNKNOWN


def _equal(new: Any, old: Any) -> bool:
    """Zeros are left out, since 0.0 == -0.0."""
    return type(new) is type(old) and isinstance(old, bytes | int | float) and new == old != 0


def _is_stored(owner: object, name: str) -> bool:
    """A property, unlike a stored attribute, may give another value each time."""
    if isinstance(owner, ModuleType):
        return True
    found = inspect.getattr_static(owner, name, UNKNOWN)
    if isinstance(found, FunctionType) or type(found).__name__ in _STORED_ATTRIBUTES:
        return True
    return found is not UNKNOWN and not hasattr(found, "__get__")
