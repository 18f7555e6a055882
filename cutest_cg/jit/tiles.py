"""Compile `formulas.multiply`, in vector instructions: LLVM does not keep a tile in registers."""

from collections.abc import Callable, Sequence
from typing import Any

from numba.core import cgutils

from cutest_cg.jit.fused import where
from cutest_cg.jit.rows import REAL, WHOLE, Lanes, Row, Stored, counting

# A tile of the product fills half of the 16 vector registers of AVX2.
_ROWS, _COLUMNS = 4, 8


def _write_tiles(builder: Any, operands: Sequence[Any], height: int, width: int) -> None:
    product, left, right = operands[:3]
    single, row = Row(builder, 1), Row(builder, width)
    order: Any = Lanes(single, operands[3])
    left_stride = Lanes(single, operands[4])

    def inside(index: Any, extent: int) -> Any:
        """The last tiles overlap their neighbours instead of crossing the edge."""
        first: Any = Lanes(single, index)
        return where(first + extent > order, order - extent, first)

    def entries(of: Row, matrix: Any, index: Lanes) -> Any:
        return Stored(of, of.pointer(matrix, index.value))

    with (
        counting(builder, WHOLE(0), order.value, height) as i,
        counting(builder, WHOLE(0), order.value, width) as j,
    ):
        top, first = inside(i, height), inside(j, width)
        zero = row.of(REAL)(None)
        sums: Any = [Stored(row, cgutils.alloca_once_value(builder, zero)) for _ in range(height)]
        with counting(builder, WHOLE(0), order.value, 1) as index:
            k: Any = Lanes(single, index)
            across = entries(row, right, k * order + first)
            for down, so_far in enumerate(sums):
                so_far[:] = so_far + across * entries(single, left, (top + down) * left_stride + k)
        for down, finished in enumerate(sums):
            entries(row, product, (top + down) * order + first)[:] = finished


def write_product(
    _function: Callable[..., Any], builder: Any, operands: Sequence[Any], _lengths: Sequence[Any]
) -> None:
    with builder.if_else(builder.icmp_signed("<", operands[3], WHOLE(_COLUMNS))) as (small, large):
        with small:
            _write_tiles(builder, operands, 1, 1)
        with large:
            _write_tiles(builder, operands, _ROWS, _COLUMNS)
