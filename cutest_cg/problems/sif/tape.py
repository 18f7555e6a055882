"""Write the tape that `kernel.py` runs, and lay out its memory.

A *node* is a number that later batches read: a variable, an element or a long sum. Its *adjoint*
is the derivative of f by it. Each batch has a forward block, which computes its result, and a
backward block, which adds to the adjoints of the nodes that it read.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cutest_cg.arrays import Vector
from cutest_cg.jit.elementary import sincos
from cutest_cg.problems.sif.kernel import CHUNK, X_ADDRESS, Header, Op, compute
from cutest_cg.problems.sif.model import Indices

_CACHE_LINE = 8
_LARGEST_UNROLLED_POWER = 64


@dataclass(eq=False, slots=True)
class Operand:
    """A number for each member of a batch. It is `known` if it does not depend on x."""

    address: int | None = None
    moves: bool = True
    known: Vector | None = None
    uniform: float | None = None
    """The known number, if all members share it."""


def constant(values: ArrayLike) -> Operand:
    known = np.array(values, dtype=np.float64, ndmin=1)
    bits = known.view(np.int64)
    if len(bits) > 1 and (bits[0] != bits[-1] or (bits != bits[0]).any()):
        return Operand(known=known)
    return Operand(known=known[:1].copy(), uniform=float(known[0]))


class Nodes(NamedTuple):
    """A node for each member of a batch. `stride` is 0, 1, or None if they need indexing."""

    first: int
    stride: int | None
    addresses: Operand


def nodes_at(addresses: Indices) -> Nodes:
    first, span = int(addresses[0]), int(addresses[-1] - addresses[0])
    stride = 1 if span == len(addresses) - 1 else 0
    is_regular = not (addresses[1:] - addresses[:-1] != stride).any()
    return Nodes(first, stride if is_regular else None, Operand(known=addresses.view(np.float64)))


class _Instruction(NamedTuple):
    op: Op
    operands: tuple[Operand, ...]

    @property
    def results(self) -> tuple[Operand, ...]:
        return self.operands[::2] if self.op == Op.SINCOS else self.operands[:1]


class Tape:
    """Memory for up to `capacity` nodes, which begin with the variables, and the blocks so far."""

    def __init__(self, variables: Vector, capacity: int) -> None:
        self.adjoint_offset = capacity + -capacity % _CACHE_LINE
        self._nodes = len(variables)
        self._size = X_ADDRESS + 2 * self.adjoint_offset
        self._contents = [(X_ADDRESS, variables)]
        self._uniforms: dict[tuple[bytes, int], int] = {}
        self._registers: list[int] = []
        self._forward: list[int] = []
        self._backward: list[list[int]] = []

    def new_nodes(self, count: int) -> int:
        self._nodes += count
        return X_ADDRESS + self._nodes - count

    def reserve(self, count: int) -> int:
        address = self._size
        self._size += count + -count % _CACHE_LINE
        return address

    def _store(self, values: Vector) -> int:
        address = self.reserve(len(values))
        self._contents.append((address, values))
        return address

    def add(self, count: int, forward: list[_Instruction], backward: list[_Instruction]) -> None:
        """Add a batch's blocks. The backward ones will run in the reverse order."""
        needed_later = {operand for each in backward for operand in each.operands}
        for instruction in forward:
            for operand in instruction.results:
                if operand.address is None and operand in needed_later:
                    operand.address = self.reserve(count)
        self._forward += self._block(count, forward)
        self._backward.append(self._block(count, backward))

    def _block(self, count: int, instructions: list[_Instruction]) -> list[int]:
        """The block's words. A temporary has a register, one chunk long, until its last use."""
        last_use = {operand: each for each in instructions for operand in each.operands}
        in_registers: dict[Operand, int] = {}
        words: list[int] = []
        for instruction in instructions:
            words.append(instruction.op)
            for operand in instruction.operands:
                if operand.known is None and operand.address is None:
                    register = self._registers.pop() if self._registers else self.reserve(CHUNK)
                    operand.address = in_registers[operand] = register
                    operand.moves = False
                words += self._address(operand, count), operand.moves
            words += [0, 0] * (4 - len(instruction.operands))
            for operand in instruction.operands:
                if last_use[operand] is instruction and operand in in_registers:
                    self._registers.append(in_registers.pop(operand))
        return [count, len(words), *words] if words else []

    def _address(self, operand: Operand, count: int) -> int:
        """Constants are stored at their first use. A uniform one takes a single chunk."""
        if operand.address is None:
            assert operand.known is not None
            if operand.uniform is None:
                operand.address = self._store(operand.known)
            else:
                key = operand.known.tobytes(), min(count, CHUNK)
                if key not in self._uniforms:
                    self._uniforms[key] = self._store(operand.known.repeat(key[1]))
                operand.address, operand.moves = self._uniforms[key], False
        return operand.address

    def data(self, f_address: int) -> Vector:
        """The kernel's `data`."""
        adjoints = Operand(X_ADDRESS + self.adjoint_offset)
        backward = self._block(self._nodes, [_Instruction(Op.FILL, (adjoints, constant(0.0)))])
        backward += [word for block in reversed(self._backward) for word in block]
        tape = self._store(np.array(self._forward + backward, dtype=np.int64).view(np.float64))
        memory = np.zeros(self._size + _CACHE_LINE)
        data = memory[-memory.ctypes.data // 8 % _CACHE_LINE :]
        for address, values in self._contents:
            data[address : address + len(values)] = values
        header = data.view(np.int64)
        header[Header.TAPE] = tape
        header[Header.END_OF_VALUE] = tape + len(self._forward)
        header[Header.END_OF_GRADIENT] = tape + len(self._forward) + len(backward)
        header[Header.F_ADDRESS] = f_address
        header[Header.ADJOINT_OFFSET] = self.adjoint_offset
        return data


class Batch:
    """One computation for `count` members. What does not depend on x is computed at once."""

    def __init__(self, tape: Tape, count: int) -> None:
        self._tape, self._count = tape, count
        self._instructions: list[_Instruction] = []
        self._sincos: dict[Operand, tuple[Operand, Operand]] = {}

    def _emit(self, op: Op, target: Operand, *operands: Operand) -> Operand:
        self._instructions.append(_Instruction(op, (target, *operands)))
        return target

    def read(self, nodes: Nodes) -> Operand:
        if nodes.stride is None:
            return self._emit(Op.GATHER, Operand(), nodes.addresses)
        stored = Operand(nodes.first, moves=nodes.stride == 1)
        return stored if stored.moves else self._emit(Op.FILL, Operand(), stored)

    def read_adjoints(self, first: int, stride: int) -> Operand:
        return self.read(Nodes(first + self._tape.adjoint_offset, stride, Operand()))

    def add_to_adjoints(self, nodes: Nodes, a: Operand, b: Operand) -> None:
        """Add the products a b."""
        adjoints = Operand(nodes.first + self._tape.adjoint_offset, moves=nodes.stride == 1)
        if nodes.stride is None:
            self._emit(Op.SCATTER, nodes.addresses, a, b)
        elif nodes.stride == 0:
            self._emit(Op.TOTAL, adjoints, a, b)
        else:
            self._emit(Op.MULTIPLY_ADD, adjoints, a, b, adjoints)

    def apply(self, name: str, *operands: Operand) -> Operand:
        """An operation of a `Formula`, or multiply_add, which is a b + c with two roundings."""
        a, b = operands[0], operands[min(1, len(operands) - 1)]
        if name in ("sin", "cos", "tan"):
            pair = self._sine_and_cosine(a)
            return self.apply("div", *pair) if name == "tan" else pair[name == "cos"]
        if name == "pow" and b.uniform in range(1, _LARGEST_UNROLLED_POWER + 1):
            return self._whole_power(a, int(b.uniform or 1))
        if name == "mul" and 1.0 in (a.uniform, b.uniform):
            return b if a.uniform == 1.0 else a
        if name == "multiply_add" and operands[2].uniform == 0.0:
            return self.apply("mul", a, b)
        op = Op[name.upper()]
        known = [operand.known for operand in operands if operand.known is not None]
        if len(known) < len(operands):
            return self._emit(op, Operand(), *operands)
        result = np.empty(max(map(len, known)))
        with np.errstate(all="ignore"):
            compute(op, *np.broadcast_arrays(result, *(known * 3)[:3]))
        return constant(result)

    def _sine_and_cosine(self, angle: Operand) -> tuple[Operand, Operand]:
        if angle.known is not None:
            with np.errstate(all="ignore"):
                sine, cosine = sincos(angle.known)
            return constant(sine), constant(cosine)
        if angle not in self._sincos:
            pair = self._sincos[angle] = Operand(), Operand()
            self._emit(Op.SINCOS, pair[0], angle, pair[1])
        return self._sincos[angle]

    def _whole_power(self, base: Operand, exponent: int) -> Operand:
        """By repeated squaring, as Fortran computes it."""
        result = base if exponent % 2 else constant(1.0)
        while exponent := exponent // 2:
            base = self.apply("mul", base, base)
            if exponent % 2:
                result = self.apply("mul", result, base)
        return result

    def finish(self, result: Operand, address: int) -> None:
        """Put the batch on the tape, with its results from `address` on."""
        if result.address is None and result.known is None:
            result.address = address
        else:
            result = self._emit(Op.COPY, Operand(address), result)
        self._split(result)

    def finish_with_sum(self, first: float, weights: Operand, nodes: Nodes, address: int) -> None:
        """Put the batch on the tape, with first + sum_i weights_i nodes_i, added in this order."""
        result = Operand(address, moves=False)
        self._split(self._emit(Op.ORDERED_SUM, result, nodes.addresses, weights, constant(first)))

    def _split(self, result: Operand) -> None:
        """What the result needs runs forward, and the rest only for the gradient."""
        needed = {result}
        forward: list[_Instruction] = []
        backward: list[_Instruction] = []
        for instruction in reversed(self._instructions):
            if instruction.op == Op.SCATTER or needed.isdisjoint(instruction.results):
                backward.append(instruction)
            else:
                forward.append(instruction)
                needed.update(instruction.operands)
        self._tape.add(self._count, forward[::-1], backward[::-1])
