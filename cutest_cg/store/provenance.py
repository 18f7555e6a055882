"""Say what made a set of rows, without a host name, a user name or a path."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from cutest_cg.results import UNAVAILABLE, Row
from cutest_cg.store.schema import Plan

INCOMPLETE = "Incomplete"
MIXED_TIMES = "Times"


def count_sources(sources: Iterable[str]) -> str:
    """For example "pycutest (158), plugin (1)"."""
    return ", ".join(f"{source} ({count})" for source, count in Counter(sources).most_common())


def describe(
    plan: Plan, rows: Sequence[Row], machines: Sequence[set[str]], absent: int
) -> dict[str, str]:
    """Label to text. `machines` holds, for each problem, the machines that ran it."""
    settings = plan.settings
    sources = {(row.problem, row.n): row.source for row in rows if row.status != UNAVAILABLE}
    limits = settings.stopping.describe_limits()
    if math.isfinite(settings.timeout):
        limits += f" and {settings.timeout:g} s"
    facts = {
        "Versions": settings.versions,
        "Problem source": count_sources(sources.values()),
        "Stop rule": settings.stopping.describe_rule(),
        "Limits": f"{limits} per run",
        "Options for every method": settings.shared,
        "Machine": "; ".join(sorted(set().union(*machines))),
    }
    if settings.repeats:
        facts["Repeats"] = f"x0 and {settings.repeats} seeded last-digit perturbations of it"
    if mixed := sum(len(used) > 1 for used in machines):
        facts[MIXED_TIMES] = (
            f"On {mixed} of the problems the methods ran on different kinds of machine, "
            "so their times do not compare."
        )
    if absent:
        facts[INCOMPLETE] = (
            f"{absent} of {plan.size} runs are missing. The same `run` command computes them."
        )
    return {label: text for label, text in facts.items() if text}
