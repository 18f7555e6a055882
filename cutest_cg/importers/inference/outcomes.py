"""Which runs are solved: by their statuses, or else by their costs."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

from cutest_cg.errors import UserError
from cutest_cg.importers.inference.fields import CAUSE, RunFields
from cutest_cg.importers.inference.numbers import Numbers, is_usable
from cutest_cg.importers.options import ReadOptions
from cutest_cg.importers.vocabulary import COSTS, NO_VALUE, is_code, is_failure, means_solved
from cutest_cg.prose import counted, listed

ALL_OTHERS = "*"

# Limits are round, and some programs count one step past them.
_LIMIT = re.compile(r"[1-9]\d?0{2,}[01]|9{4,}")
_BLANK_STATUS = {
    True: "taken for solved, as no status means success. If not, give --read blank=failed.",
    False: "taken for failed. To go by the costs alone, give --read status=none.",
}


def find_outcomes(
    runs: RunFields, numbers: Numbers, options: ReadOptions
) -> tuple[list[bool], list[str], str]:
    """Whether each run is solved, its status, and a description of both for the user.

    A column `solved` decides over `status`. Every guess is added to the notes of `runs`.
    """
    deciding = next((name for name in ("solved", "status") if any(runs.texts(name))), "")
    flags, complete = runs.texts(deciding), _has_costs(runs, numbers)
    solved = _by_status(runs, deciding, flags, complete, options) if deciding else complete
    limits = _limits(runs, numbers, options, shows_no_failure=not deciding and all(complete))
    causes = runs.columns[CAUSE].copy()
    for index, cause in _beyond_limits(runs, numbers, limits, options.gtol):
        if solved[index]:
            solved[index], causes[index] = False, cause
    solved = [is_solved and not cause for is_solved, cause in zip(solved, causes, strict=True)]
    statuses = list(map(_status, causes, runs.texts("status"), solved))
    words = [cause or flag for cause, flag in zip(causes, flags, strict=True)]
    return solved, statuses, _description(words, solved)


def _beyond_limits(
    runs: RunFields, numbers: Numbers, limits: dict[str, float], gtol: float | None
) -> Iterator[tuple[int, str]]:
    """The runs that reach a limit or miss `gtol`, each with that cause."""
    for name, limit in limits.items():
        costs = enumerate(numbers[name])
        yield from ((index, "limit") for index, cost in costs if cost is not None and cost >= limit)
    if gtol is not None:
        if "gnorm" not in numbers:
            raise UserError(f"{runs.origin}: --read gtol needs a column gnorm, and there is none.")
        for index, gnorm in enumerate(numbers["gnorm"]):
            if not (gnorm is not None and gnorm <= gtol):
                yield index, "gradient above gtol"


def _status(cause: str, given: str, solved: bool) -> str:
    plain = "solved" if solved else "failed"
    status = (cause or (plain if given.lower() in NO_VALUE else given)).lower()
    return "failed" if status == "f" else status


def _has_costs(runs: RunFields, numbers: Numbers) -> list[bool]:
    """For each run, whether it has a cost, and no cost that marks a failure."""
    some, marked = [False] * len(runs.lines), set()
    for name in numbers.keys() & COSTS:
        column = numbers[name]
        # A NaN or a dash says nothing of a run if its method never has this cost.
        methods = runs.columns["method"]
        recorded = {m for m, cost in zip(methods, column, strict=True) if is_usable(cost)}
        for index, (cost, text) in enumerate(zip(column, runs.columns[name], strict=True)):
            if is_usable(cost):
                some[index] = True
            elif is_failure(text) or (text and methods[index] in recorded):
                marked.add(index)
    return [has_cost and index not in marked for index, has_cost in enumerate(some)]


def _by_status(
    runs: RunFields, column: str, flags: list[str], complete: list[bool], options: ReadOptions
) -> list[bool]:
    verdicts = {flag: _verdict(flag, column, options) for flag in dict.fromkeys(flags) if flag}
    if unknown := [flag for flag, verdict in verdicts.items() if verdict is None]:
        if not (options.success and any(verdicts.values())):
            _check_unknown(runs, column, flags, verdicts)
        runs.notes.append(f"these unknown statuses count as failures: {listed(unknown)}.")
    # A program that notes only its failures leaves the status of a success empty.
    blank_solves = column == "status" and not any(verdicts.values()) and options.blank != "failed"
    if not options.blank and (blank := list(compress(flags, complete)).count("")):
        taken = _BLANK_STATUS[blank_solves]
        runs.notes.append(f"the status is blank for {counted(blank, 'run')} with costs, {taken}")
    pairs = zip(flags, complete, strict=True)
    return [bool(verdicts.get(flag, blank_solves and has_cost)) for flag, has_cost in pairs]


def _verdict(flag: str, column: str, options: ReadOptions) -> bool | None:
    for words, verdict in ((options.success, True), (options.failure, False)):
        if _folded(flag) in map(_folded, words):
            return verdict
    if ALL_OTHERS in options.failure:
        return False
    if is_code(flag) and (column == "status" or options.success):
        return False if any(map(is_code, options.success)) else None
    return means_solved(flag)


def _folded(flag: str) -> str:
    return re.sub(r"[.,]0*$|^\+", "", flag) if is_code(flag) else flag.casefold()


def _check_unknown(
    runs: RunFields, column: str, flags: list[str], verdicts: Mapping[str, bool | None]
) -> None:
    """An unknown status may count as a failure only beside a known success of its method."""
    methods = runs.columns["method"]
    succeeding = {m for m, flag in zip(methods, flags, strict=True) if verdicts.get(flag)}
    for index, flag in enumerate(flags):
        if verdicts.get(flag, False) is not None:
            continue
        if column == "solved":
            cause = f"solved is '{flag[:40]}', which is neither true nor false."
        elif is_code(flag):
            cause = (
                f"the status '{flag}' is ambiguous: 0 means success in some programs and failure "
                "in others."
            )
        elif methods[index] not in succeeding:
            cause = f"cannot tell whether the status '{flag[:60]}' means solved."
        else:
            continue
        unknown = listed(f"'{flag[:60]}'" for flag, verdict in verdicts.items() if verdict is None)
        remedy = f"Say which of {unknown} are successes with --read success=A,B or failure=A,B."
        raise runs.error(index, f"{cause} {remedy}")


def _limits(
    runs: RunFields, numbers: Numbers, options: ReadOptions, shows_no_failure: bool
) -> dict[str, float]:
    """The costs from which on a run has failed. Tables without statuses write a limit for that."""
    present = [name for name in COSTS if name in numbers]
    if options.limit is not None:
        return {present[0]: options.limit}
    if not shows_no_failure:
        return {}
    limits = {name: limit for name in present if (limit := _apparent_limit(numbers[name]))}
    if limits:
        shown = listed(f"{name} = {limit:.15g}" for name, limit in limits.items())
        runs.notes.append(
            f"the runs with {shown} count as failures, as that is the greatest cost, is round and "
            "recurs. If it is no limit, give --read limit=none."
        )
    elif not options.gtol:
        runs.notes.append(
            "no run has a status or a mark of failure, so each counts as solved. To tell the "
            "failures, give --read status=HEADING, limit=COST or gtol=NORM."
        )
    return limits


def _apparent_limit(column: Sequence[float | None]) -> float | None:
    costs = Counter(filter(is_usable, column))
    top = max(costs, default=0)
    is_round = top >= 1e15 or (top == int(top) and _LIMIT.fullmatch(str(int(top))))
    return top if is_round and costs[top] > 1 and len(costs) > 1 else None


def _description(words: Sequence[str], solved: Sequence[bool]) -> str:
    """Such as "140 solved (1); 19 failed (0, -3)"."""
    counts = []
    for verdict, title in ((True, "solved"), (False, "failed")):
        own = [word for word, is_solved in zip(words, solved, strict=True) if is_solved == verdict]
        seen = listed(dict.fromkeys(word[:60] for word in own if word not in ("", "failed")))
        counts.append(f"{len(own)} {title} ({seen})" if seen else f"{len(own)} {title}")
    return "; ".join(counts)
