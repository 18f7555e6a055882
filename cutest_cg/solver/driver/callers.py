"""Libraries that hand a method on to SciPy, but first look it up by name in tables of their own."""

import sys
from typing import Any

from cutest_cg.solver.driver.arguments import warn


class _Name(str):
    """Equal to "cg", so that `shgo` passes what SciPy's CG takes: a gradient, and no bounds.

    Its text is its own, since lmfit matches by prefix and would otherwise run SciPy's CG.
    """

    def __eq__(self, other: object) -> bool:
        return other == "cg"

    def __hash__(self) -> int:
        return hash("cg")


def name_for_callers(method: Any) -> str:
    """Also enters the method in lmfit's table: for a name not found there, it runs Nelder-Mead."""
    text = f"<{method!r}>".lower()
    if lmfit := sys.modules.get("lmfit.minimizer"):
        if hasattr(lmfit, "SCALAR_METHODS"):
            lmfit.SCALAR_METHODS[text] = method
        else:
            warn(
                f"This lmfit may run another method in place of {method!r}. To be sure, call"
                " Minimizer.scalar_minimize(method=...).",
                RuntimeWarning,
            )
    return _Name(text)
