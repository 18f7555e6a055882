"""Carry what a notebook or a script has registered to workers, which never run that code.

Functions travel by value, as they stand in memory, with the values that they use. So do those of
the user's own modules, whose files a worker may lack or may find edited.
"""

import functools
import io
import marshal
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle

from cutest_cg.errors import UserError, describe_exception
from cutest_cg.plugins.fingerprints import is_users_file, module_file

_REMEDY = "Define it in a plugin file, which each worker runs for itself."
_CACHED_FUNCTION = type(functools.cache(len))


@dataclass(frozen=True)
class Definition:
    """A rule, search, solver or problem on its way to a worker."""

    subject: str
    content: bytes = field(compare=False, repr=False)

    @classmethod
    def of(cls, subject: str, register_again: Callable[[], object]) -> "Definition":
        stream = io.BytesIO()
        try:
            with _users_modules_by_value():
                _Pickler(stream).dump(register_again)
        except Exception as error:
            raise UserError(
                f"{subject} uses something that cannot be sent to a worker process "
                f"({type(error).__name__}: {error}). {_REMEDY}"
            ) from error
        return cls(subject, stream.getvalue())

    def register(self) -> None:
        try:
            pickle.loads(self.content)()
        except Exception as error:
            cause = describe_exception(error)
            raise UserError(
                f"{self.subject} cannot be rebuilt there: {cause}. {_REMEDY}"
            ) from error


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, _CACHED_FUNCTION):  # It would go by its name.
            return _cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, CodeType):  # cloudpickle drops the file's name, which errors need.
            return marshal.loads, (marshal.dumps(_without_folder(value)),)
        return super().reducer_override(value)


def _without_folder(code: CodeType) -> CodeType:
    """Messages end up in reports that people publish."""
    inner = tuple(_without_folder(c) if isinstance(c, CodeType) else c for c in code.co_consts)
    return code.replace(co_filename=Path(code.co_filename).name, co_consts=inner)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


@contextmanager
def _users_modules_by_value() -> Iterator[None]:
    already = cloudpickle.list_registry_pickle_by_value()
    with ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            if (
                name not in already
                and is_users_file(module_file(module))
                and module.__name__ == name
            ):
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield
