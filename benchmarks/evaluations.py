"""adaptive against cg_descent68: problems solved and evaluations, also with equal memory."""

from collections.abc import Iterator

from benchmarks.contest import (
    RIVAL_PAIRS,
    Cost,
    Starts,
    cost_ratio,
    our_costs,
    problems,
    rival_costs,
    starts_of,
)
from benchmarks.figures import Figure
from cutest_cg.solver.adaptive.preconditioner import number_of_pairs


def _contest(
    label: str,
    starts: Starts,
    ours: list[Cost],
    theirs: list[Cost],
    targets: tuple[int | None, float | None, float | None] = (None, None, None),
) -> Iterator[Figure]:
    """The targets are for the number solved, nf + ng and nf + 3 ng."""
    failures = [p.name for (p, _), run in zip(starts, ours, strict=True) if not run.solved]
    detail = f"6.8: {_solved(theirs)}. Failed: {' '.join(failures) or 'none'}"
    yield Figure(f"{label}: solved of {len(starts)}", _solved(ours), None, targets[0], detail)
    yield Figure(f"{label}: nf + ng", cost_ratio(ours, theirs, 1), targets[1])
    yield Figure(f"{label}: nf + 3 ng", cost_ratio(ours, theirs, 3), targets[2])


def _solved(costs: list[Cost]) -> int:
    return sum(run.solved for run in costs)


def _our_pairs(n: int) -> int:
    return number_of_pairs(n, only_value_and_gradient=False)


def _equal_memory(starts: Starts, ours: list[Cost], theirs: list[Cost]) -> Iterator[Figure]:
    """`ours` and `theirs` are the costs with each one's default memory."""
    more = sum(_our_pairs(p.n) > RIVAL_PAIRS for p, _ in starts)
    fewer = sum(_our_pairs(p.n) < RIVAL_PAIRS for p, _ in starts)
    yield Figure("problems on which we keep more pairs", more, detail=f"fewer on {fewer}")
    # 6.8 lowers the number to n itself. Asked for 1 or 2, it would abort the process.
    matched = [rival_costs([(p, x0)], _our_pairs(p.n))[0] for p, x0 in starts]
    yield from _contest("6.8 with our pairs", starts, ours, matched)
    no_fewer = [
        run if _our_pairs(p.n) > RIVAL_PAIRS else default
        for (p, _), run, default in zip(starts, matched, theirs, strict=True)
    ]
    yield from _contest(f"6.8 with our pairs, at least {RIVAL_PAIRS}", starts, ours, no_fewer)
    limited = our_costs(starts, f"adaptive:memory={RIVAL_PAIRS}")
    yield from _contest(f"both with {RIVAL_PAIRS} pairs", starts, limited, theirs)


def measure() -> Iterator[Figure]:
    for name in ("unconstrained", "andrei", "mgh"):
        loaded = list(problems(name))
        for perturbed in (False, True):
            starts = starts_of(loaded, perturbed=perturbed)
            ours, theirs = our_costs(starts), rival_costs(starts)
            main = name == "unconstrained"
            label = f"{name}, perturbed" if perturbed else name
            targets = (_solved(theirs), 1.0, 1.0)
            if main:
                targets = (151, 0.6, 0.9) if perturbed else (152, 0.58, 0.9)
            yield from _contest(label, starts, ours, theirs, targets)
            if main and not perturbed:
                yield from _equal_memory(starts, ours, theirs)
