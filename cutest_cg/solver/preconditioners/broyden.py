"""A dense quasi-Newton matrix of the Broyden family, updated at every step (HZ (8.5))."""

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError
from cutest_cg.jit.decorators import subroutine
from cutest_cg.jit.fused import fused_kernel, total
from cutest_cg.jit.structs import Matrix, Struct
from cutest_cg.solver.core.passes import dot, fill, form_point, set_multiple
from cutest_cg.solver.core.scaling import Scaling, apply_given, restate_step
from cutest_cg.solver.methods.parts import Shapes, Values, preconditioner
from cutest_cg.solver.preconditioners.limited_memory import has_curvature

SIZE_LIMIT = 2000


class _Dense(Struct):
    rows: Matrix
    times_y: Vector
    scaled: bool


def _shapes(n: int, _values: Values) -> Shapes:
    if n > SIZE_LIMIT:
        raise UserError(
            f"The Broyden preconditioner is a dense matrix, limited to n <= {SIZE_LIMIT};"
            f" here n = {n}. Use pcg-lbfgs."
        )
    return {"rows": (n, n)}


@preconditioner(
    "broyden", "HZ (8.5)", ranges={"broyden": "[-1, inf)"}, state=_Dense, shapes=_shapes
)
def broyden_family(scaling: Scaling, dense: _Dense, broyden: float = 0.0) -> None:
    """The dense update (8.5) with alpha = `broyden`: 0 is BFGS and -1 is DFP; n <= 2000"""
    s, g, d, z, rows, p = scaling.step, scaling.g, scaling.d, scaling.z, dense.rows, dense.times_y
    if s.k == 0:
        _start_afresh(scaling, dense)
    update = has_curvature(s)
    if not update:
        _multiply(z, dense, g)
    else:
        form_point(z, g, -1.0, scaling.g_old)
        _multiply(p, dense, z)
        sy, yp = s.alpha * s.dy, dot(z, p)
        if not dense.scaled:
            for i in range(s.n):
                set_multiple(rows[i], sy / yp, rows[i])
            set_multiple(p, sy / yp, p)
            dense.scaled, yp = True, sy
        # (8.5) multiplied out: the matrix gains dd d d' + dp (d p' + p d') + pp p p'.
        dd = (1.0 + (1.0 + broyden) * yp / sy) * s.alpha / s.dy
        dp, pp = -(1.0 + broyden) / s.dy, broyden / yp
        for i in range(s.n):
            z[i] = _update_and_dot(rows[i], dd * d[i] + dp * p[i], d, dp * d[i] + pp * p[i], p, g)
    restate_step(scaling, update, 1.0)
    if s.k and not s.gg > 0.0:  # Rounding has cost the matrix its positive definiteness.
        _start_afresh(scaling, dense)
        _multiply(z, dense, g)
        restate_step(scaling, False, 1.0)
        scaling.restart = True


@subroutine
def _start_afresh(scaling: Scaling, dense: _Dense) -> None:
    dense.scaled = False
    for i in range(scaling.step.n):
        row = dense.rows[i]
        fill(row, 0.0)
        row[i] = 1.0
        apply_given(scaling, row, 1.0, row)


@subroutine
def _multiply(target: Vector, dense: _Dense, v: Vector) -> None:
    for i in range(len(v)):
        target[i] = dot(dense.rows[i], v)


@fused_kernel
def _update_and_dot(row: Vector, a: float, d: Vector, b: float, p: Vector, g: Vector) -> float:
    row += a * d + b * p
    return total(row * g)
