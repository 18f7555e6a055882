"""The linear algebra of the iteration. Each pass reads its operands once."""

from cutest_cg.arrays import Vector
from cutest_cg.jit.fused import fused_kernel, max_abs, total

Products = tuple[float, float, float, float, float]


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
def fill(target: Vector, value: float) -> None:
    target[:] = value


@fused_kernel
def set_multiple(target: Vector, factor: float, v: Vector) -> None:
    target[:] = factor * v


@fused_kernel
def form_point(point: Vector, x: Vector, alpha: float, d: Vector) -> None:
    point[:] = x + alpha * d


@fused_kernel
def measure(g: Vector, g_old: Vector, d: Vector) -> Products:
    """d'g, g'g, g'y, y'y and max|g|."""
    y = g - g_old
    return total(d * g), total(g * g), total(g * y), total(y * y), max_abs(g)


@fused_kernel
def form_and_measure(
    point: Vector, x: Vector, alpha: float, d: Vector, g: Vector, g_old: Vector
) -> Products:
    form_point(point, x, alpha, d)
    return measure(g, g_old, d)


@fused_kernel
def move_and_turn(x: Vector, alpha: float, d: Vector, a: float, g: Vector, b: float) -> float:
    """Returns the new d'd, as do the next two."""
    x += alpha * d
    d[:] = turned = a * g + b * d
    return total(turned * turned)


@fused_kernel
def move_turn_and_form(
    x: Vector, alpha: float, d: Vector, a: float, g: Vector, b: float, point: Vector, trial: float
) -> float:
    dd = move_and_turn(x, alpha, d, a, g, b)
    form_point(point, x, trial, d)
    return dd


@fused_kernel
def move_and_turn_with_y(
    x: Vector, alpha: float, d: Vector, a: float, g: Vector, b: float, c: float, g_old: Vector
) -> float:
    x += alpha * d
    d[:] = turned = a * g + b * d + c * (g - g_old)
    return total(turned * turned)
