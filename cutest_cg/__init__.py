"""Nonlinear conjugate gradient methods, test problems and reports.

The names in `__all__` and the command line are the public interface. All modules are private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from cutest_cg.version import __version__

if TYPE_CHECKING:
    from cutest_cg.bench.experiment import benchmark
    from cutest_cg.plugins.problems import register_problem
    from cutest_cg.plugins.rules.decorators import (
        beta_rule,
        restart_rule,
        search_rule,
        three_term_rule,
        vector_rule,
    )
    from cutest_cg.plugins.solvers import register_solver
    from cutest_cg.plugins.stop_rules import stop_rule
    from cutest_cg.problems.loading import load_problem
    from cutest_cg.solver.api import minimize, scipy_method, solve
    from cutest_cg.solver.driver.operators import penalty_preconditioner
    from cutest_cg.solver.status import Status

__all__ = [
    "Status",
    "__version__",
    "benchmark",
    "beta_rule",
    "load_problem",
    "minimize",
    "penalty_preconditioner",
    "register_problem",
    "register_solver",
    "restart_rule",
    "scipy_method",
    "search_rule",
    "solve",
    "stop_rule",
    "three_term_rule",
    "vector_rule",
]

# Imported on first use, so that `--help` and `report` do without Numba.
_HOMES = {
    "Status": "solver.status",
    "benchmark": "bench.experiment",
    "beta_rule": "plugins.rules.decorators",
    "load_problem": "problems.loading",
    "minimize": "solver.api",
    "penalty_preconditioner": "solver.driver.operators",
    "register_problem": "plugins.problems",
    "register_solver": "plugins.solvers",
    "restart_rule": "plugins.rules.decorators",
    "scipy_method": "solver.api",
    "search_rule": "plugins.rules.decorators",
    "solve": "solver.api",
    "stop_rule": "plugins.stop_rules",
    "three_term_rule": "plugins.rules.decorators",
    "vector_rule": "plugins.rules.decorators",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'cutest_cg' has no attribute '{name}'")
        globals()[name] = getattr(importlib.import_module(f"cutest_cg.{_HOMES[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
