"""Steps without a search, from a Lipschitz constant L of the gradient (HZ section 5).

The papers take L as known. With `lipschitz=0` it is estimated: by one more gradient near x0, and
from then on as the largest |y| / |s| met so far.
"""

import math

from cutest_cg.jit.decorators import subroutine
from cutest_cg.jit.fused import sqrt
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.components import line_search
from cutest_cg.solver.core.line import Line
from cutest_cg.solver.line_searches.first_steps import scaled_start


class _Estimate(Struct):
    lipschitz: float


@subroutine
def _estimated_lipschitz(line: Line, estimate: _Estimate) -> float:
    s = line.last
    if line.k == 0:
        near = scaled_start(line)
        seen = abs(line.slope(near) - line.slope0) / (near * line.dd)
        # Where no curvature shows, keep the first step within reach of the point that was tried.
        estimate.lipschitz = max(0.01 / near, seen if seen < math.inf else 0.0)
    else:
        seen = sqrt(s.yy / s.dd) / s.alpha
        if estimate.lipschitz < seen < math.inf:
            estimate.lipschitz = seen
    return estimate.lipschitz


@line_search(
    "constant",
    "HZ section 5",
    ranges={"fraction": "(0, 0.25)", "lipschitz": "[0, inf)"},
    defaults="first_step=one",
    state=_Estimate,
)
def constant(
    line: Line, _first: float, estimate: _Estimate, fraction: float = 0.24, lipschitz: float = 0.0
) -> float:
    """alpha = fraction / L"""
    return fraction / (lipschitz if lipschitz else _estimated_lipschitz(line, estimate))


@line_search(
    "sun-zhang",
    "HZ section 5",
    ranges={"fraction": "(0, 1)", "lipschitz": "[0, inf)"},
    defaults="first_step=one",
    state=_Estimate,
)
def sun_zhang(
    line: Line, _first: float, estimate: _Estimate, fraction: float = 0.9, lipschitz: float = 0.0
) -> float:
    """alpha = -(fraction / L) g'd / |d|^2"""
    delta = fraction / (lipschitz if lipschitz else _estimated_lipschitz(line, estimate))
    return -delta * line.slope0 / line.dd
