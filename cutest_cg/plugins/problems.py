"""Problems that users add, from a plugin file, an installed package or a notebook."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError, describe_exception
from cutest_cg.plugins.loading import registration_fingerprint
from cutest_cg.problems.entry import NAME, ProblemEntry, paper_problems
from cutest_cg.problems.lists import read_list
from cutest_cg.problems.problem import Problem, ResolvedProblem
from cutest_cg.registry import REGISTERED, register, running_plugin
from cutest_cg.results import CSV_COLUMNS

_TAKEN_COLUMNS = {*CSV_COLUMNS, "repeat", "message", "time", "nt"}


@dataclass(frozen=True)
class ProblemRegistration:
    name: str
    n: int
    fun: Callable[[Vector], Any]
    jac: Callable[[Vector], Any] | None
    """None if `fun` returns the gradient too."""
    start: Vector | Callable[[int], ArrayLike]
    figures: dict[str, Callable[[Vector], Any]]
    plugin: Path | str | None

    @property
    def fingerprint(self) -> str:
        """Of the problem as it is now: a notebook may have changed the data that it uses."""
        functions = self.fun, self.jac, self.start, self.figures
        return registration_fingerprint(functions, self.plugin)

    def register_again(self) -> None:
        REGISTERED["problem"][self.name.upper()] = self

    def resolve(self, entry: ProblemEntry) -> ResolvedProblem:
        name, n = self.name, entry.n or self.n
        if entry.sif_params:
            raise UserError(f"{name} comes from a plugin, so it takes no SIF parameters.")
        if n != self.n and not callable(self.start):
            raise UserError(f"{name} has a fixed size: n must be {self.n}, not {n}.")
        loader = partial(CustomProblem, self, n)
        return ResolvedProblem(name, n, "plugin", fingerprint=self.fingerprint, loader=loader)


def register_problem(
    name: str,
    fun: Callable[[Vector], Any],
    x0: ArrayLike | Callable[[int], ArrayLike],
    jac: Callable[[Vector], ArrayLike] | Literal[True] | None = None,
    n: int | None = None,
    *,
    figures: Mapping[str, Callable[[Vector], float]] | None = None,
) -> None:
    """Make a problem available by name, to `load_problem`, lists and `--problem`.

    `jac` is the gradient function, or True if `fun` returns `(f, gradient)`. `x0` is the start.
    For a problem that scales it is a function of n, and `n` is the default size. `figures` names
    functions of a run's final x, such as `{"PSNR": psnr}`, whose values join the tables.
    """
    if not isinstance(name, str) or not NAME.fullmatch(name):
        raise UserError(f"{name!r} cannot name a problem: use letters, digits and _ . + -")
    if name.upper() in _reserved_names():
        raise UserError(f"{name} is the name of a built-in problem. Choose another.")
    if not callable(fun):
        raise UserError(f"For {name}, fun must be a function of x.")
    if not (jac is True or callable(jac)):
        raise UserError(
            f"{name} needs jac: its gradient function, or True if fun returns (f, gradient)."
        )
    start: Vector | Callable[[int], ArrayLike]
    if callable(x0):
        if not isinstance(n, int | np.integer) or n < 1:
            raise UserError(f"x0 of {name} is a function, so n must give its default size.")
        start, size = x0, int(n)
    else:
        start = _checked_start(name, x0, n)
        size = len(start)
    gradient = jac if callable(jac) else None
    own = _checked_figures(name, {} if figures is None else figures)
    register(
        "problem",
        name.upper(),
        ProblemRegistration(name, size, fun, gradient, start, own, running_plugin()),
    )


@cache
def _reserved_names() -> set[str]:
    """These names stay ours. A user may take any other, so no new problem breaks a plugin."""
    listed = (entry.name for name in ("andrei", "mgh") for entry in read_list(name))
    return {*paper_problems(), *listed}


def _checked_figures(name: str, figures: Any) -> dict[str, Callable[[Vector], Any]]:
    if not isinstance(figures, Mapping) or not all(map(callable, figures.values())):
        raise UserError(
            f'The figures of {name} must map names to functions of x, as in {{"PSNR": psnr}}.'
        )
    for key in figures:
        if fault := column_name_fault(key):
            raise UserError(f"The figures of {name} cannot hold {key!r}: {fault}.")
    return dict(figures)


def column_name_fault(name: object) -> str:
    """Why a user's value cannot have a column of this name, as a clause. Empty if it can."""
    is_text = isinstance(name, str) and name.isprintable() and name == name.strip()
    if not (is_text and name) or set(str(name)) & set(",/"):
        return "that is no name: use text without , or /"
    return "every run has that column" if str(name).casefold() in _TAKEN_COLUMNS else ""


def _checked_start(name: str, x0: ArrayLike, n: int | None) -> Vector:
    try:
        start = np.array(x0, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        raise UserError(f"x0 of {name} must hold real numbers.") from None
    if start.ndim != 1 or start.size == 0 or not np.isfinite(start).all():
        raise UserError(f"x0 of {name} must be a vector of finite numbers, and not empty.")
    if n not in {None, len(start)}:
        raise UserError(f"x0 of {name} has {len(start)} entries, but n is {n}.")
    return start


def _problem_behind(fun: object, jac: object) -> Problem | None:
    """The problem whose own methods these are."""
    owner = getattr(fun, "__self__", None)
    if isinstance(owner, Problem) and (fun, jac) in ((owner.fg, None), (owner.f, owner.grad)):
        return owner
    return None


class CustomProblem(Problem):
    """Copies x and the gradient, since a user's functions may overwrite or reuse either."""

    def __init__(self, registration: ProblemRegistration, n: int) -> None:
        name, start = registration.name, registration.start
        try:
            x0 = start(n) if callable(start) else start
        except Exception as error:
            cause = describe_exception(error)
            raise UserError(f"x0 of {name} failed for n = {n}: {cause}") from error
        super().__init__(name, _checked_start(name, x0, n), "plugin")
        self._fun, self._jac = registration.fun, registration.jac
        self._figures = registration.figures
        # With jac=True, the half of the last pair that was not asked for, and the bytes of its x.
        self._spare_f: tuple[bytes, float] | None = None
        self._spare_g: tuple[bytes, Vector] | None = None
        self._whole = _problem_behind(self._fun, self._jac)
        if self._whole is not None and self._whole.n != self.n:
            raise UserError(
                f"x0 of {name} has {self.n} entries, but its functions are those of "
                f"{self._whole.name} with {self._whole.n} variables."
            )

    @property
    def compiled(self) -> Any:
        """A built-in problem under another name or from another start keeps its machine code."""
        return getattr(self._whole, "compiled", None)

    def figures(self) -> dict[str, Callable[[Vector], Any]]:
        return self._figures

    def _value(self, x: Vector) -> float:
        if self._jac is not None:
            return self._as_number(self._fun(x.copy()))
        point = x.tobytes()
        if self._spare_f and self._spare_f[0] == point:
            return self._spare_f[1]
        f, g = self._value_and_gradient(x)
        self._spare_g = point, g
        return f

    def _gradient(self, x: Vector) -> Vector:
        if self._jac is not None:
            return self._as_vector(self._jac(x.copy()))
        point = x.tobytes()
        if self._spare_g and self._spare_g[0] == point:
            return self._spare_g[1].copy()
        f, g = self._value_and_gradient(x)
        self._spare_f = point, f
        return g

    def _value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        self._spare_f = self._spare_g = None
        if self._whole is not None:
            return self._whole.fg(x)
        if self._jac is not None:
            return self._value(x), self._gradient(x)
        f, g = self._pair(x)
        return self._as_number(f), self._as_vector(g)

    def _pair(self, x: Vector) -> tuple[Any, Any]:
        result = self._fun(x.copy())
        if not isinstance(result, tuple | list) or len(result) != 2:
            raise UserError(f"With jac=True, fun of {self.name} must return (f, gradient).")
        return result[0], result[1]

    def _as_number(self, f: Any) -> float:
        try:
            return float(f if isinstance(f, float) else np.asarray(f).item())
        except (TypeError, ValueError):
            raise UserError(f"fun of {self.name} must return one number, not {f!r:.60}.") from None

    def _as_vector(self, g: Any) -> Vector:
        vector = np.array(g, dtype=np.float64).ravel()
        if g is None or len(vector) != self.n:
            found = "is None" if g is None else f"has {len(vector)} entries"
            raise UserError(f"The gradient of {self.name} {found}, but n is {self.n}.")
        return vector
