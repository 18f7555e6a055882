"""The user's own preconditioner."""

from cutest_cg.solver.components import preconditioner
from cutest_cg.solver.core.blas import dot
from cutest_cg.solver.core.preconditioner import Preconditioner, apply_given


@preconditioner("none", "HZ (8.1)")
def given(p: Preconditioner) -> None:
    """The identity, or the `preconditioner` argument"""
    apply_given(p, p.z, 1.0, p.g)
    p.gz = dot(p.g, p.z)
