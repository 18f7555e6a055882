"""Plans and records to and from strict JSON, guided by their annotations."""

import dataclasses
import json
import math
import types
import typing
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

from cutest_cg.stopping import Stopping

Stored = TypeVar("Stored")

_FLATTENED = "stopping"
"""The fields of this field are written as if they were its owner's."""


def encode(value: object, indent: int | None = None) -> bytes:
    """ASCII JSON that ends in a line break. Without `indent` it is one line."""
    separators = None if indent else (",", ":")
    return json.dumps(_plain(value), indent=indent, separators=separators).encode() + b"\n"


def decode(kind: type[Stored], text: bytes) -> Stored:
    """The `kind` of object that `text` holds. Raises ValueError if it holds anything else."""
    try:
        return cast(Stored, _reader(cast(Any, kind))(json.loads(text)))
    except (TypeError, RecursionError, OverflowError) as error:
        raise ValueError(str(error)) from error


@cache
def _fields(kind: Any) -> dict[str, Any]:
    is_record = dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")
    return typing.get_type_hints(kind) if is_record else {}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if fields := _fields(cast(Any, type(value))):
        plain = {name: _plain(getattr(value, name)) for name in fields}
        return plain.pop(_FLATTENED, {}) | plain
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _checked(kind: type, value: Any) -> Any:
    if type(value) is not kind:
        raise TypeError(f"expected {kind.__name__}, found {type(value).__name__}")
    return value


@cache
def _reader(kind: Any) -> Callable[[Any], Any]:
    if fields := _fields(kind):
        readers = {name: _reader(field) for name, field in fields.items()}
        make = Stopping.as_stored if kind is Stopping else kind
        return lambda value: make(
            **{
                name: readers[name](item)
                for name, item in (_checked(dict, value) | {_FLATTENED: value}).items()
                if name in readers
            }
        )
    if isinstance(kind, types.UnionType):
        read = _reader(typing.get_args(kind)[0])
        return lambda value: None if value is None else read(value)
    if typing.get_origin(kind) is tuple:
        read = _reader(typing.get_args(kind)[0])
        return lambda value: tuple(map(read, _checked(list, value)))
    return float if kind is float else lambda value: _checked(kind, value)
