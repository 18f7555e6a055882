"""Read the class by which a user declares what a component keeps through a run."""

import inspect
from typing import Any

import numpy as np

from cutest_cg.errors import UserError
from cutest_cg.jit.structs import Copied, Struct

_NUMBERS = {"float": float, "int": int, "bool": bool}


def as_struct(state: type) -> tuple[type[Struct], dict[str, Any]]:
    """The struct that the class declares, and the first values that it gives."""
    if not isinstance(state, type):
        raise UserError(f"state must be a class that declares what is kept, not {state!r:.80}.")
    declared: dict[str, Any] = {}
    given: dict[str, Any] = {}
    for base in state.__mro__[-2::-1]:
        declared |= inspect.get_annotations(base)
        given |= {name: value for name, value in vars(base).items() if not name.startswith("__")}
    fields = {name: _kind(declared.get(name), given.get(name)) for name in declared | given}
    for name, kind in fields.items():
        if kind is None or name.startswith("_"):
            raise UserError(
                f"The state {state.__name__} cannot hold '{name}'. Declare a number as `mu = 1.0`"
                " or `count: int = 0`, and a vector as `y: np.ndarray` or `last = np.zeros(10)`."
            )
    first = {
        name: value.astype(np.float64) if fields[name] is Copied else value
        for name, value in given.items()
        if value is not None
    }
    return type(state.__name__, (Struct,), {"__annotations__": fields}), first


def _kind(annotation: Any, value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return Copied if value.ndim == 1 and value.dtype.kind in "iuf" else None
    if annotation is None:
        return (
            bool if isinstance(value, bool) else float if isinstance(value, int | float) else None
        )
    text = getattr(annotation, "__name__", str(annotation))  # An annotation may be a string.
    if value is None and "ndarray" in text.lower():
        return Copied
    return _NUMBERS.get(text) if isinstance(value, int | float | None) else None
