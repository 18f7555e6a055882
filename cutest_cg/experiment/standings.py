"""Who won, in the few lines that `run` ends with."""

from collections import Counter
from collections.abc import Sequence

from cutest_cg.prose import counted, listed
from cutest_cg.report.analysis.costs import Costs
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.statistics import geometric_means, wins
from cutest_cg.report.document import rounded
from cutest_cg.results import Row


def standings(grid: Grid, costs: Costs | None) -> list[str]:
    """A line for each method, with the figures of the report's summary, and what they mean."""
    won = wins(costs) if costs else {}
    means, common = geometric_means(costs) if costs else ({}, 0)
    heading = costs.metric.heading if costs else ""
    runs = {method: grid.runs_of(method) for method in grid.methods}
    solved = {method: sum(run.solved for run in own) for method, own in runs.items()}
    columns = [
        _aligned("solved", [f"{solved[m]} of {len(runs[m])}" for m in runs]),
        _aligned("wins", [str(won.get(m, "")) for m in runs]),
        _aligned(f"mean {heading}", [rounded(means[m]) if m in means else "" for m in runs]),
    ]
    width = max(map(len, runs))
    lines = [
        "  ".join(filter(None, [method.ljust(width), *cells, _failures(own)])).rstrip()
        for (method, own), *cells in zip(runs.items(), *columns, strict=True)
    ]
    if costs is None or len(runs) == 1:
        return lines
    lines += [
        "",
        f"Most solved: {_best(solved)}. Most wins: {_best(won)}. "
        f"Least mean cost: {_best({method: -mean for method, mean in means.items()})}.",
        f"The cost is {costs.metric.label}. Wins are on {counted(len(costs.problems), 'problem')}, "
        f"ties included. The mean is geometric, on the {common} that all solve.",
    ]
    if grid.discarded:
        lines.append(
            f"Wins and means leave out {counted(len(grid.discarded), 'problem')} on which the "
            "methods reached different values of f. See --filter."
        )
    return lines


def _aligned(title: str, texts: Sequence[str]) -> list[str]:
    width = max(map(len, texts))
    return [f"{title} {text or '-':>{width}}" if width else "" for text in texts]


def _failures(runs: Sequence[Row]) -> str:
    failures = Counter(run.status for run in runs if not run.solved)
    causes = ", ".join(f"{count} {status}" for status, count in failures.most_common())
    return causes and f"({causes})"


def _best(scores: dict[str, float] | dict[str, int]) -> str:
    """Those with the highest score. A score of 0 wins nothing."""
    top = max(scores.values(), default=0)
    leaders = [method for method, score in scores.items() if score == top != 0]
    if len(leaders) == len(scores) > 1:
        return "a tie"
    return listed(leaders, 3) or "none"
