"""Tell how often statements run, without running their loops pass by pass."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from cutest_cg.problems.sif.loops import Run
from cutest_cg.problems.sif.program import Assignment, Block, Loop, Program, Statement, Symbol, walk


def needed_for(block: Block, is_wanted: Callable[[Statement], bool], with_data: bool) -> Block:
    """The wanted statements, and what decides how often they run or, `with_data`, what they say."""

    def reduced(block: Block, live: set[Symbol]) -> Block:
        """Goes backwards, and keeps in `live` the symbols that are still to be read."""
        kept: Block = []
        for item in reversed(block):
            if isinstance(item, Statement):
                if is_wanted(item):
                    kept.append(item)
                    live |= item.reads if with_data else set()
            elif isinstance(item, Assignment):
                if item.symbol in live:
                    kept.append(item)
                    live -= {item.target}
                    live |= item.reads
            elif (results := live & item.writes.keys()) or any(
                isinstance(inner, Statement) and is_wanted(inner) for inner in walk(item.body)
            ):
                inside = set(results)
                body = reduced(item.body, inside)
                if inside & item.carried:
                    inside = results | item.carried
                    body = reduced(item.body, inside)
                kept.append(Loop(item.line, item.index, item.start, item.stop, item.step, body))
                live |= (inside - {item.index}) | item.limits
        return kept[::-1]

    return reduced(block, set())


class Forecast(Run):
    """Follows only the last pass of a loop whose passes are alike, and none of a plain list."""

    def __init__(self, program: Program, params: Mapping[str, float], max_steps: int) -> None:
        super().__init__(program, params, max_steps)
        self.counts: Counter[Statement] = Counter()
        self._weight = 1

    def _state(self, statement: Statement, lanes: Any) -> None:
        self.counts[statement] += self._weight * lanes.size

    def _run_loop(self, loop: Loop) -> None:
        fills_arrays = any(isinstance(symbol, int) for symbol in loop.writes)
        if loop.carried or fills_arrays or not loop.is_uniform:
            super()._run_loop(loop)
            return
        start, step, count = map(int, self._range(loop, self))
        weight, self._weight = self._weight, self._weight * count
        self._run_serially(loop, range(start, start + count * step, step)[-1:])
        self._weight = weight

    def _run_in_lanes(self, loop: Loop, outer: Any) -> None:
        statements = [item for item in loop.body if isinstance(item, Statement)]
        if len(statements) < len(loop.body):
            super()._run_in_lanes(loop, outer)
            return
        start, step, counts = (np.broadcast_to(at, outer.size) for at in self._range(loop, outer))
        self.counts.update(dict.fromkeys(statements, self._weight * int(counts.sum())))
        if len(owners := np.flatnonzero(counts)):
            outer.set_lanes(loop.index, owners, (start + (counts - 1) * step)[owners])
