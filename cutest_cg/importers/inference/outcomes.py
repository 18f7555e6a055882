"""Which runs are solved: by their statuses, or else by their figures."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cutest_cg.csv_files import unguarded
from cutest_cg.errors import UserError
from cutest_cg.importers.inference.fields import CAUSE, Sheet
from cutest_cg.importers.inference.numbers import Numbers
from cutest_cg.importers.options import Choices
from cutest_cg.importers.vocabulary import COSTS, NO_VALUE, is_code, is_failure, meaning
from cutest_cg.prose import counted, listed

ALL_OTHERS = "*"

# Limits are round, and some programs count one step past them.
_LIMIT = re.compile(r"[1-9]\d?0{2,}[01]|9{4,}")


@dataclass(frozen=True)
class Outcomes:
    solved: list[bool]
    statuses: list[str]
    account: str


def find_outcomes(sheet: Sheet, numbers: Numbers, choices: Choices) -> Outcomes:
    """A column `solved` decides over `status`. Every guess is added to the sheet's notes."""
    deciding = next((name for name in ("solved", "status") if any(sheet.texts(name))), "")
    flags = [unguarded(text) for text in sheet.texts(deciding)]
    complete = _has_figures(sheet, numbers)
    solved = _by_status(sheet, deciding, flags, complete, choices) if deciding else complete
    causes = sheet.texts(CAUSE).copy()
    limits = _limits(sheet, numbers, choices, may_guess=not deciding and all(complete))
    if not (deciding or limits or choices.gtol) and all(complete):
        sheet.notes.append(
            "no run has a status or a mark of failure, so each counts as solved. To tell the "
            "failures, give --read status=HEADING, limit=COST or gtol=NORM."
        )
    for name, limit in limits.items():
        for index, cost in enumerate(numbers[name]):
            if solved[index] and cost is not None and cost >= limit:
                solved[index], causes[index] = False, "limit"
    if choices.gtol is not None:
        if "gnorm" not in numbers:
            raise UserError(f"{sheet.origin}: --read gtol needs a column gnorm, and there is none.")
        for index, gnorm in enumerate(numbers["gnorm"]):
            if solved[index] and not (gnorm is not None and gnorm <= choices.gtol):
                solved[index], causes[index] = False, "gradient above gtol"
    solved = [is_solved and not cause for is_solved, cause in zip(solved, causes, strict=True)]
    statuses = [
        cause.lower() or (status if status not in NO_VALUE else "solved" if is_solved else "failed")
        for cause, status, is_solved in zip(
            causes, (unguarded(text).lower() for text in sheet.texts("status")), solved, strict=True
        )
    ]
    words = [cause or flag for cause, flag in zip(causes, flags, strict=True)]
    return Outcomes(
        solved, ["failed" if s == "f" else s for s in statuses], _account(words, solved)
    )


def _has_figures(sheet: Sheet, numbers: Numbers) -> list[bool]:
    """For each run, whether it has a cost, and no cost that marks a failure."""
    some, marked = [False] * len(sheet.lines), set()
    for name in numbers.keys() & COSTS:
        column = numbers[name]
        # A NaN or a dash says nothing of a run if its method never has this cost.
        methods = sheet.columns["method"]
        recorded = {m for m, cost in zip(methods, column, strict=True) if _is_usable(cost)}
        for index, (cost, text) in enumerate(zip(column, sheet.columns[name], strict=True)):
            if _is_usable(cost):
                some[index] = True
            elif is_failure(text) or (text and methods[index] in recorded):
                marked.add(index)
    return [has_cost and index not in marked for index, has_cost in enumerate(some)]


def _is_usable(cost: float | None) -> bool:
    return cost is not None and 0 <= cost < math.inf


def _by_status(
    sheet: Sheet, column: str, flags: list[str], complete: list[bool], choices: Choices
) -> list[bool]:
    verdicts = {flag: _verdict(flag, column, choices) for flag in dict.fromkeys(flags) if flag}
    if unknown := [flag for flag, verdict in verdicts.items() if verdict is None]:
        if not (choices.success and any(verdicts.values())):
            _check_unknown(sheet, column, flags, verdicts)
        sheet.notes.append(f"these unknown statuses count as failures: {listed(unknown)}.")
    # A program that notes only its failures leaves the status of a success empty.
    blank_solves = column == "status" and not any(verdicts.values()) and choices.blank != "failed"
    blank = sum(has_cost and not flag for flag, has_cost in zip(flags, complete, strict=True))
    if blank and not choices.blank:
        sheet.notes.append(
            f"the status is blank for {counted(blank, 'run')} with costs, taken for "
            + (
                "solved, as no status means success. If not, give --read blank=failed."
                if blank_solves
                else "failed. To go by the costs alone, give --read status=none."
            )
        )
    return [
        bool(verdicts[flag]) if flag else blank_solves and has_cost
        for flag, has_cost in zip(flags, complete, strict=True)
    ]


def _verdict(flag: str, column: str, choices: Choices) -> bool | None:
    for words, verdict in ((choices.success, True), (choices.failure, False)):
        if _folded(flag) in map(_folded, words):
            return verdict
    if ALL_OTHERS in choices.failure:
        return False
    if is_code(flag) and (column == "status" or choices.success):
        return False if any(map(is_code, choices.success)) else None
    return meaning(flag)


def _folded(flag: str) -> str:
    return re.sub(r"[.,]0*$|^\+", "", flag) if is_code(flag) else flag.casefold()


def _check_unknown(
    sheet: Sheet, column: str, flags: list[str], verdicts: Mapping[str, bool | None]
) -> None:
    """An unknown status may count as a failure only beside a known success of its method."""
    methods = sheet.columns["method"]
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
        raise sheet.error(index, f"{cause} {remedy}")


def _limits(sheet: Sheet, numbers: Numbers, choices: Choices, may_guess: bool) -> dict[str, float]:
    """The costs from which on a run has failed. Tables without statuses write a limit for that."""
    present = [name for name in COSTS if name in numbers]
    if choices.limit is not None:
        return {present[0]: choices.limit}
    limits = {}
    for name in present if may_guess else ():
        costs = Counter(cost for cost in numbers[name] if cost is not None and _is_usable(cost))
        top = max(costs, default=0)
        is_round = top >= 1e15 or (top == int(top) and _LIMIT.fullmatch(str(int(top))))
        if is_round and costs[top] > 1 and len(costs) > 1:
            limits[name] = top
    if limits:
        shown = listed(f"{name} = {limit:.15g}" for name, limit in limits.items())
        sheet.notes.append(
            f"the runs with {shown} count as failures, as that is the greatest cost, is round and "
            "recurs. If it is no limit, give --read limit=none."
        )
    return limits


def _account(words: Sequence[str], solved: Sequence[bool]) -> str:
    seen: dict[bool, dict[str, None]] = defaultdict(dict)
    for word, is_solved in zip(words, solved, strict=True):
        if word and word != "failed":
            seen[is_solved][word[:60]] = None
    return "; ".join(
        f"{solved.count(verdict)} {title}"
        + (f" ({listed(seen[verdict])})" if seen[verdict] else "")
        for verdict, title in ((True, "solved"), (False, "failed"))
    )
