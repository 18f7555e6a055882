"""Compile `multiply` to SIMD instructions: LLVM alone does not keep a tile in registers."""

from collections.abc import Callable, Sequence
from typing import Any

from numba.core import cgutils

from cutest_cg.jit.fused import where
from cutest_cg.jit.simd import FLOAT, INT, Chunk, StoredValue, TracedValue, for_range

# A tile of the product fills half of the 16 vector registers of AVX2.
_ROWS, _COLUMNS = 4, 8


def _emit_tiles(builder: Any, operands: Sequence[Any], height: int, width: int) -> None:
    """product_ij = sum_k left_ik right_kj with k ascending, for `height` by `width` at once."""
    product, left, right = operands[:3]
    scalar, row = Chunk(builder, 1), Chunk(builder, width)
    order: Any = TracedValue(scalar, operands[3])
    left_stride = TracedValue(scalar, operands[4])

    def clamped(index: Any, extent: int) -> Any:
        """The last tiles overlap their neighbours instead of crossing the edge."""
        first: Any = TracedValue(scalar, index)
        return where(first + extent > order, order - extent, first)

    with (
        for_range(builder, INT(0), order.value, height) as i,
        for_range(builder, INT(0), order.value, width) as j,
    ):
        top, first, zero = clamped(i, height), clamped(j, width), row.type_of(FLOAT)(None)
        sums: Any = [
            StoredValue(row, cgutils.alloca_once_value(builder, zero)) for _ in range(height)
        ]
        with for_range(builder, INT(0), order.value, 1) as index:
            k: Any = TracedValue(scalar, index)
            right_row: Any = row.at(right, (k * order + first).value)
            for down, accumulator in enumerate(sums):
                accumulator += right_row * scalar.at(left, ((top + down) * left_stride + k).value)
        for down, accumulator in enumerate(sums):
            row.at(product, ((top + down) * order + first).value)[:] = accumulator


def emit_product(
    _function: Callable[..., Any], builder: Any, operands: Sequence[Any], _lengths: Sequence[Any]
) -> None:
    with builder.if_else(builder.icmp_signed("<", operands[3], INT(_COLUMNS))) as (small, large):
        with small:
            _emit_tiles(builder, operands, 1, 1)
        with large:
            _emit_tiles(builder, operands, _ROWS, _COLUMNS)
