"""A compiled CUTEst problem as a `Problem`."""

import contextlib
import importlib.util
import sys
import threading
import weakref
from pathlib import Path
from types import ModuleType

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError
from cutest_cg.problems.problem import Problem

_INFINITE_BOUND = 1e20
_FIXED_WITHIN = 1e-15  # As in pycutest.


def remarks(fixed: int, has_bounds: bool) -> str:
    """What a report must say about solving a CUTEst problem as an unconstrained one."""
    notes = [f"{fixed} fixed variable{'s are' if fixed > 1 else ' is'} dropped"] if fixed else []
    return "; ".join([*notes, "its bounds are ignored"] if has_bounds else notes)


def remarks_on_bounds(lower: Vector, upper: Vector) -> str:
    is_free = upper - lower > _FIXED_WITHIN
    is_bounded = (lower > -_INFINITE_BOUND) | (upper < _INFINITE_BOUND)
    return remarks(int(np.sum(~is_free)), bool(np.any(is_bounded & is_free)))


def constraints_error(name: str) -> UserError:
    return UserError(
        f"{name} has general constraints; only unconstrained problems can be solved. To minimize "
        "without them, remove the groups of kind E, L and G from a copy of its file."
    )


class _Session:
    """A set-up problem. Its Fortran state exists once in a process, until nobody needs it."""

    def __init__(self, folder: Path) -> None:
        self.module = _import(folder)
        # pycutest reads the problem's data from the working directory, and stays there on errors.
        with contextlib.chdir(folder):
            self.info = self.module.setup()
        weakref.finalize(self, self.module.terminate).atexit = False


_sessions: weakref.WeakValueDictionary[Path, _Session] = weakref.WeakValueDictionary()
_sessions_lock = threading.Lock()


def _import(folder: Path) -> ModuleType:
    name = f"cutest_cg_problem_{abs(hash(folder))}"
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, folder / "__init__.py")
        assert spec is not None
        assert spec.loader is not None
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except ImportError as error:
            del sys.modules[name]
            raise UserError(f"Cannot load {folder}: {error}. Remove it to rebuild it.") from None
    return sys.modules[name]


class CutestProblem(Problem):
    """Calls the module that pycutest generated, whose Python wrapper would copy every vector."""

    def __init__(self, name: str, folder: Path) -> None:
        with _sessions_lock:
            self._session = _sessions[folder] = _sessions.get(folder) or _Session(folder)
        info = self._session.info
        if info["m"] > 0:
            raise constraints_error(name)
        lower, upper = info["bl"], info["bu"]
        is_free = upper - lower > _FIXED_WITHIN
        if not is_free.any():
            raise UserError(f"{name} has no free variables.")
        super().__init__(name, info["x"][is_free], "pycutest", remarks_on_bounds(lower, upper))
        self._objective = self._session.module.obj
        self._free = None if is_free.all() else np.flatnonzero(is_free)
        self._fixed_values: Vector = lower

    def _value(self, x: Vector) -> float:
        f: float = self._objective(x if self._free is None else self._padded(x))
        return f

    def _value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        if self._free is None:
            both: tuple[float, Vector] = self._objective(x, 1)
            return both
        f, g = self._objective(self._padded(x), 1)
        return f, g[self._free]

    def _padded(self, x: Vector) -> Vector:
        full = self._fixed_values.copy()
        full[self._free] = x
        return full
