"""A dense quasi-Newton matrix of the Broyden family, updated at every step (HZ (8.5))."""

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError
from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.fused import fused_kernel, total
from cutest_cg.jit.structs import Matrix, Struct
from cutest_cg.solver.components import Shapes, Values, preconditioner
from cutest_cg.solver.core.blas import dot, fill, scale, subtract
from cutest_cg.solver.core.preconditioner import Preconditioner, apply_given
from cutest_cg.solver.preconditioners.limited_memory import has_curvature

SIZE_LIMIT = 2000


class _Dense(Struct):
    rows: Matrix
    py: Vector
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
def broyden_family(p: Preconditioner, dense: _Dense, broyden: float = 0.0) -> None:
    """The dense update (8.5) with alpha = `broyden`: 0 is BFGS and -1 is DFP; n <= 2000"""
    if p.step.k == 0:
        _reset(p, dense)
    if has_curvature(p.step):
        _update_and_multiply(p, dense, broyden)
        p.rho = 1.0
    else:
        _multiply(p.z, dense, p.g)
    p.gz = dot(p.g, p.z)
    if p.step.k and not p.gz > 0.0:  # Rounding has cost the matrix its positive definiteness.
        _reset(p, dense)
        _multiply(p.z, dense, p.g)
        p.gz, p.rho, p.restart = dot(p.g, p.z), 0.0, True


@inline
def _update_and_multiply(p: Preconditioner, dense: _Dense, broyden: float) -> None:
    """With w = P y, (8.5) adds dd d d' + dw (d w' + w d') + ww w w' to P. Then z = P g.

    Before the first update, P is scaled by s'y / y'Py.
    """
    s, g, d, z, rows, w = p.step, p.g, p.d, p.z, dense.rows, dense.py
    subtract(z, g, p.g_old)
    _multiply(w, dense, z)
    sy, yw = s.alpha * s.dy, dot(z, w)
    if not dense.scaled:
        for i in range(s.n):
            scale(rows[i], sy / yw, rows[i])
        scale(w, sy / yw, w)
        dense.scaled, yw = True, sy
    dd = (1.0 + (1.0 + broyden) * yw / sy) * s.alpha / s.dy
    dw, ww = -(1.0 + broyden) / s.dy, broyden / yw
    for i in range(s.n):
        z[i] = _update_and_dot(rows[i], dd * d[i] + dw * w[i], d, dw * d[i] + ww * w[i], w, g)


@subroutine
def _reset(p: Preconditioner, dense: _Dense) -> None:
    """To the user's preconditioner, or the identity."""
    dense.scaled = False
    for i in range(p.step.n):
        row = dense.rows[i]
        fill(row, 0.0)
        row[i] = 1.0
        apply_given(p, row, 1.0, row)


@subroutine
def _multiply(target: Vector, dense: _Dense, v: Vector) -> None:
    for i in range(len(v)):
        target[i] = dot(dense.rows[i], v)


@fused_kernel
def _update_and_dot(row: Vector, a: float, d: Vector, b: float, w: Vector, g: Vector) -> float:
    row += a * d + b * w
    return total(row * g)
