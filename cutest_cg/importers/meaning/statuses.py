"""What a status, or a mark in place of a cost, says about a run."""

import re
import unicodedata
from functools import lru_cache

NO_VALUE = frozenset(
    ("", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}", "?", "*", "**", "***")
) | {"nan", "-nan", "na", "n/a", "#n/a", "#num!", "none", "null", "missing", "<na>", "nothing"}

_TRUE = {
    "true",
    "t",
    "yes",
    "y",
    "1",
    "1.0",
    "1,0",
    "wahr",
    "vrai",
    "verdadero",
    "c",
    "✓",
    "✔",
    "✅",
}
_FALSE = {
    "false",
    "f",
    "no",
    "n",
    "0",
    "0.0",
    "0,0",
    "falsch",
    "faux",
    "falso",
    "d",
    "✗",
    "✘",
    "❌",
}
_GOAL = r"(converge\w*|solved?|solution|success\w*|succeed\w*|optimal\w*|optimum|ok|achieved|met)"
_NOT = r"\b(not|no|non|never|cannot|\w+n't|without|before|false|unable)\b"
_DENIED = re.compile(rf"{_NOT}.*\b{_GOAL}\b|\b(un|non){_GOAL}")
_SUCCESS = re.compile(
    r"\b(converged|convergence|solved|success(ful(ly)?)?|succeeded|ok|optimal|first order"
    r"|(no|without) (errors?|failures?)|normal (termination|exit|completion)"
    r"|(solution|minimum|optimum) found|([fgx]tol|tolerance) (is )?(reached|satisfied|met))\b"
)
_DOUBT = re.compile(r"almost|nearly|acceptable|inaccurate|partial|possibl|\bsub\b|\bbut\b|\?")
_FAULT = re.compile(
    r"fail|error|exceed|exceptio|crash|abort|kill|unbounded|infeasib|finite|diverg|stall|stagnat"
    r"|abnormal|overflow|ill condition|precision loss|unavailable|unconfirmed|out of|time ?d? ?out"
    r"|too (large|small|many)|limit (was )?(reached|hit)|no progress|small step|slow"
    r"|^(oom|dnf|dnc)$"
)
_LIMIT = re.compile(r"max|limit|time|memory|^not\b|^>|^[+-]?(inf|infinity|∞)$")
_MOST_WORDS = 4
_CODE = re.compile(r"[+-]?\d+([.,]0*)?")
_FAILED_CELL = re.compile(r"(?:f|fail|failed|[-\u2013\u2014/\s]+)\s*\((.*)\)", re.IGNORECASE)


@lru_cache(maxsize=4096)
def meaning(status: str) -> bool | None:
    """Whether a status means solved. None if it is unknown or could mean either."""
    text = unicodedata.normalize("NFKC", status[:300]).strip(".!:\ufe0f")
    if text.lower() in _TRUE or text.lower() in _FALSE or text.lower() in NO_VALUE:
        return text.lower() in _TRUE
    words = re.sub(r"[\s_-]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)).lower()
    success = _SUCCESS.search(words)
    rest = _SUCCESS.sub("", words)
    if _DENIED.search(words) and not (success and success[0].startswith(("no ", "without"))):
        return False
    if not success:
        return False if _FAULT.search(words) or _LIMIT.search(words) else None
    if _FAULT.search(rest):
        return None if success.start() == 0 and success[0] != "convergence" else False
    return None if _DOUBT.search(rest) or _LIMIT.search(words[: success.start()]) else True


def is_code(status: str) -> bool:
    return bool(_CODE.fullmatch(status))


def is_mark(cell: str) -> bool:
    """Whether a cell stands in place of figures, as F, -/-/- and "F (maxiter)" do."""
    if _FAILED_CELL.fullmatch(cell) or cell.lower() in NO_VALUE:
        return True
    return all(
        is_failure(part.strip()) or part.strip().lower() in NO_VALUE for part in cell.split("/")
    )


def is_failure(cost: str) -> bool:
    """Whether a cost is a word or a bound that says that the run failed."""
    is_word = len(cost.split()) <= _MOST_WORDS and not cost[:1].isdigit()
    return is_word and cost.lower() not in NO_VALUE and meaning(cost) is False


def cause_in(mark: str) -> str:
    """The status that a mark of failure gives, if it gives one."""
    if found := _FAILED_CELL.fullmatch(mark):
        return found[1]
    return mark if re.fullmatch(r"(?i)(?!fail|inf|nan|false)[a-z][a-z _-]{2,}", mark) else "failed"
