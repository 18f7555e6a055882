"""The stop rules."""

from cutest_cg.jit.decorators import inline
from cutest_cg.jit.fused import sqrt
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.step import Step

STOP_RULES = ("max-norm", "two-norm", "himmelblau", "relative")
MAX_NORM, TWO_NORM, HIMMELBLAU, RELATIVE = range(4)
HIMMELBLAU_TOLERANCE = 1e-5


class Stop(Struct):
    rule: int
    gtol: float
    """Under the relative rule, it is multiplied by max(1, max|g|) at x0."""
    maxiter: int

    @inline
    def norm(self, gg: float, gmax: float) -> float:
        return gmax if self.rule in (MAX_NORM, RELATIVE) else sqrt(gg)

    @inline
    def change_is_small(self, s: Step) -> bool:
        """Himmelblau's test of the last step: relative, unless |f| is small itself."""
        scale = abs(s.f_old) if abs(s.f_old) > HIMMELBLAU_TOLERANCE else 1.0
        return self.rule == HIMMELBLAU and abs(s.f - s.f_old) < HIMMELBLAU_TOLERANCE * scale
