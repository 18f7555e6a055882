"""Find the statements of an array kernel whose loops would not compute what NumPy does.

Lengths and indices are formulas in the sizes of x and of `data`, which are unknown while tracing.
Each is therefore evaluated on a grid of sample sizes: consecutive ones, to meet every remainder
of a division, and with `data` so long that it holds whatever a kernel lays out in it.
"""

import inspect
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from traceback import StackSummary, walk_stack
from types import FrameType
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cutest_cg.jit.fused import KernelError

Samples: TypeAlias = NDArray[np.int64]
"""An integer's values, with a row for each size of x and a column for each size of `data`."""

X_SIZES: Samples = 10_000 + np.arange(24).reshape(-1, 1)
DATA_SIZES: Samples = 10_000_000 + np.arange(24).reshape(1, -1)


def kernel_frames(frames: Iterable[tuple[FrameType, int]]) -> StackSummary:
    """The frames that belong to a kernel or its helpers, and not to the tracer or a library."""
    others = (__package__, "contextlib", "llvmlite", "numpy")
    own = (each for each in frames if not each[0].f_globals["__name__"].startswith(others))
    return StackSummary.extract(own, limit=8, lookup_lines=False)


def _is_decidable(a: Samples, b: Samples) -> bool:
    """Whether comparing a with b needs no knowledge of how long `data` is."""
    difference = a - b
    of_data_alone = a.shape == b.shape == DATA_SIZES.shape
    return of_data_alone or bool(np.all(difference == difference[:, :1]))


def check_same_length(a: Samples, b: Samples) -> None:
    if np.all(a != b) and _is_decidable(a, b):
        raise KernelError(
            f"The vectors differ in length: one has {abs(a - b)[0, 0]} more than the other for "
            f"n = {X_SIZES[0, 0]}. Slice them to one length, as in `x[1:] - x[:-1]`."
        )


def check_bounds(index: Samples, last: Samples) -> None:
    """0 <= index <= last"""
    for low, high in ((np.zeros((1, 1), np.int64), index), (index, last)):
        if np.all(low > high) and _is_decidable(low, high):
            raise KernelError(
                "The index lies outside the vector. Only a constant counts from the end, so "
                "write `v[v.size - m :]` for `v[-m:]`."
            )


@dataclass(frozen=True, eq=False)
class Access:
    """Step i of a loop reads or writes `stride` entries of `vector`, from start + i stride on."""

    vector: str
    start: Samples
    stride: int = 1
    time: int = 0
    """For a read: how many assignments came before the expression was formed."""

    def shifted(self, steps: Samples) -> "Access":
        return replace(self, start=self.start + self.stride * steps)

    def coincides(self, other: "Access") -> bool:
        same_steps = (self.vector, self.stride) == (other.vector, other.stride)
        return same_steps and bool(np.all(self.start == other.start))


class _Extent:
    """All the entries that a statement of this `length` accesses."""

    def __init__(self, access: Access, length: Samples) -> None:
        self.access, self.stop = access, access.start + access.stride * length

    def overlaps(self, other: "_Extent") -> bool:
        a, b = self.access, other.access
        return a.vector == b.vector and bool(
            np.any(np.maximum(a.start, b.start) < np.minimum(self.stop, other.stop))
        )


class Dependences:
    """The reads and writes of one trace, in the order of the source."""

    def __init__(self) -> None:
        self.assignments: list[tuple[_Extent, str]] = []
        """Each with its line."""
        self.end_loop()

    def end_loop(self) -> None:
        self._loop_reads: list[_Extent] = []
        self._loop_writes: list[_Extent] = []

    def add(
        self, sources: Iterable[Access], target: Access | None, length: Samples, in_loop: bool
    ) -> None:
        """Check a statement. It joins the open loop, or else runs ahead of it on single entries."""
        reads = [_Extent(source, length) for source in sources]
        writes = [_Extent(target, length)] if target else []
        for read in reads:
            for written, line in self.assignments[read.access.time :]:
                if read.overlaps(written):
                    raise KernelError(
                        f"An expression of `{read.access.vector}` is used here, after {line} "
                        "overwrote the entries that it reads. An expression is computed where it "
                        "is used, so use it before that line, or assign it to scratch space."
                    )
        if in_loop:
            self._loop_reads += reads
        for a, b in (
            *product(reads + writes, self._loop_writes),
            *product(writes, self._loop_reads),
        ):
            if a.overlaps(b) and not (in_loop and a.access.coincides(b.access)):
                raise KernelError(
                    f"One loop would write entries of `{a.access.vector}` that it also uses at "
                    "another index. Go through scratch space, or end `one_loop` before this line."
                )
        if in_loop:
            self._loop_writes += writes
        for write in writes:
            frame = kernel_frames(walk_stack(inspect.currentframe()))[0]
            self.assignments.append((write, f"line {frame.lineno} of {Path(frame.filename).name}"))
