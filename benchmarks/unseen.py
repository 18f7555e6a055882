"""adaptive against cg_descent68 on CUTEst's other unconstrained problems. Needs CUTEst."""

from collections.abc import Iterator
from functools import partial

from benchmarks.contest import cost_ratio, our_costs, rival_costs, starts_of
from benchmarks.figures import Figure, best_in_turns
from cutest_cg.errors import UserError
from cutest_cg.problems.collection.classification import select_unconstrained
from cutest_cg.problems.entry import paper_problems
from cutest_cg.problems.loading import resolve
from cutest_cg.problems.problem import Problem

_DEAREST_EVALUATION = 2e-3
"""Seconds. Both solvers would need many minutes on each problem that costs more."""


def other_problems() -> Iterator[Problem]:
    for entry in select_unconstrained().entries:
        if entry.name in paper_problems():
            continue
        try:
            problem = resolve(entry, "pycutest").load()
        except UserError:
            continue
        if best_in_turns(partial(problem.fg, problem.x0))[0] <= _DEAREST_EVALUATION:
            yield problem


def measure() -> Iterator[Figure]:
    starts = starts_of(other_problems())
    ours, theirs = our_costs(starts), rival_costs(starts)
    solved, rival_solved = (sum(run.solved for run in runs) for runs in (ours, theirs))
    yield Figure(f"solved of {len(starts)}", solved, None, rival_solved, f"6.8: {rival_solved}")
    yield Figure("nf + ng", cost_ratio(ours, theirs, 1), 1)
    yield Figure("nf + 3 ng", cost_ratio(ours, theirs, 3), 1)
