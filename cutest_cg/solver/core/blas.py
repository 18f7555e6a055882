"""The vector operations of the iteration. Each reads its operands once, and writes to the first."""

from cutest_cg.arrays import Vector
from cutest_cg.jit.fused import fused_kernel, max_abs, total


@fused_kernel
def dot(u: Vector, v: Vector) -> float:
    return total(u * v)


@fused_kernel
def dot_difference(u: Vector, new: Vector, old: Vector) -> float:
    return total(u * (new - old))


@fused_kernel
def max_norm(v: Vector) -> float:
    return max_abs(v)


@fused_kernel
def fill(w: Vector, value: float) -> None:
    w[:] = value


@fused_kernel
def copy(w: Vector, v: Vector) -> None:
    w[:] = v


@fused_kernel
def scale(w: Vector, a: float, v: Vector) -> None:
    w[:] = a * v


@fused_kernel
def subtract(w: Vector, u: Vector, v: Vector) -> None:
    w[:] = u - v


@fused_kernel
def waxpy(w: Vector, a: float, x: Vector, y: Vector) -> None:
    w[:] = a * x + y


@fused_kernel
def combine(w: Vector, a: float, x: Vector, b: float, y: Vector, c: float, z: Vector) -> None:
    w[:] = a * x + b * y + c * z


@fused_kernel
def form_pair(
    s: Vector, y: Vector, alpha: float, d: Vector, rho: float, g: Vector, g_old: Vector
) -> None:
    """The secant pair, with the factor rho of a modified secant condition."""
    s[:] = alpha * d
    y[:] = rho * (g - g_old)
