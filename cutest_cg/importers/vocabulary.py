"""What the headings and the statuses in other programs' tables mean."""

import re
import unicodedata
from functools import lru_cache

KEYS = ("problem", "n", "method")
COSTS = ("iterations", "nf", "ng", "seconds")
FIELDS = (*KEYS, "source", "status", "solved", *COSTS, "f", "gnorm", "repeat")

NF_AND_NG = "nf and ng"
"""One count for both, as from a code that always evaluates them together."""
UNSOLVED = "not solved"
SECONDS_IN = {"milliseconds": 1e-3, "microseconds": 1e-6, "minutes": 60.0}

_OF = r"(#|n|no|nb|num|number|total|tot)(of)?"
_COUNT = rf"({_OF})?"
_CALLS = r"(e|ev|evals?|evaluations?|calls?|counts?|cnt)"
_F = r"(f|fn|fun|func|funct|functions?|obj|objective)"
_G = r"(g|gr|grads?|gradients?|j|jac|df)"
_TIME = (
    r"(total|elapsed|mean|avg|average)?(cpu|wall|wallclock|clock|run|running|exec|execution|solve"
    r"|solver|solution|comp|computing|computation|elapsed)?(times?|cpu|elapsed|duration|t)"
)
# For each field, its usual names and then looser ones. The usual win where a table has both.
_NAMES = {
    "problem": (
        r"problemname|prob|name",
        r"(test|cutest|cute|sif)?(problem|prob|pb|function|func|instance|model|case)s?(name|id)?"
        r"|names|test|testname|sif|sifname|pname|cutest|problema|probleme",
    ),
    "n": (
        r"dim|dimension|nvar",
        rf"(problem)?(dims?|dimensions?|size)n?|ndim|{_COUNT}(vars?|variables)",
    ),
    "method": (
        r"methodname|solver|algorithm|code",
        r"(method|solver|algorithm|algo|alg|optimi[sz]er)s?(name)?|methode|metodo",
    ),
    "source": ("source", "source"),
    "status": (
        "status",
        r"(exit|return|ret|termination|term|stop|stopping|solver|convergence)"
        r"(status|flag|code|reason|message|condition)?|i?flag|info|inform|message|outcome|result"
        r"|reason|state|stat",
    ),
    "solved": (r"success|converged", r"(is|has)?(solved|converged|success(ful)?|optimal)|ok|conv"),
    UNSOLVED: ("failed", r"(is|has)?(fail|failed|failure|unsolved)"),
    "iterations": (
        r"iter|iters|iteration|nit|niter|ni",
        rf"{_COUNT}(it|its|itr|itrs|itn|iters?|iterations?)(count|number)?|noi|k|steps|iterationen",
    ),
    "nf": (
        r"nfev|nfeval|fevals|funccount|#f",
        rf"{_COUNT}({_F}{_CALLS}|evals?{_F}?|evaluations|fg{_CALLS}?)|{_OF}{_F}|f#|nof|calls",
    ),
    "ng": (
        r"njev|ngev|ngeval|gevals|#g",
        rf"{_COUNT}({_G}{_CALLS}|evals?{_G})|{_OF}{_G}|g#",
    ),
    NF_AND_NG: ("nfng", "nfng"),
    "seconds": (
        r"time|times|timesec|timeseconds|cpu|cpus|cputime|cputimes",
        rf"{_TIME}(in)?(s|secs?|seconds)?|tcpu|secs?|zeit|temps|tempo",
    ),
    "milliseconds": ("ms", rf"{_TIME}(in)?(ms|msec|millis|milliseconds)"),
    "microseconds": ("\N{GREEK SMALL LETTER MU}s", rf"{_TIME}(in)?(us|\u03bcs|microseconds)"),
    "minutes": ("minutes", r"(cpu|wall|run)?time(in)?(min|minutes)"),
    "f": (
        r"fval|fun|fx|objective",
        rf"(final|best)?{_F}(val|value|final|end|min|opt|best|star)|finalf|finalobjective|obj|minimum"
        r"|fxk|fk",
    ),
    "gnorm": (
        r"gradnorm|normg",
        rf"(final)?((inf|max)?norm(of)?{_G}f?x?k?(norm)?(inf|infty|2)?|{_G}(inf|max)?norm(inf|2)?"
        r"|max(norm)?g(norm)?|g|gx|ginf|grad|gradient|gradientvalue|dualfeas|optimality)",
    ),
    "repeat": ("repeat", "repeat"),
}
_PATTERNS = [
    (rank, name, re.compile(patterns[rank - 1]))
    for rank in (1, 2)
    for name, patterns in _NAMES.items()
]
LOOSE = 2
_LONGEST = 80
_GAP = re.compile(r"[\s_.:(\[-]+")

NO_VALUE = frozenset(
    ("", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}", "?", "*", "**", "***")
) | {"nan", "-nan", "na", "n/a", "#n/a", "#num!", "none", "null", "missing", "<na>", "nothing"}

_TRUE = {"true", "t", "yes", "y", "1", "1.0", "1,0", "wahr", "vrai", "verdadero", "c", *"✓✔✅"}
_FALSE = {"false", "f", "no", "n", "0", "0.0", "0,0", "falsch", "faux", "falso", "d", *"✗✘❌"}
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
_AT_LIMIT = re.compile(r"max|limit|time|memory|^not\b|^>|^[+-]?(inf|infinity|∞)$")
_MOST_WORDS = 4
_CODE = re.compile(r"[+-]?\d+([.,]0*)?")
_FAILED_CELL = re.compile(r"(?:f|fail|failed|[-\u2013\u2014/\s]+)\s*\((.*)\)", re.IGNORECASE)


@lru_cache(maxsize=4096)
def match_heading(title: str) -> tuple[int, str]:
    """How loosely a heading names a field, from 0 for its own name, and that field or ""."""
    if len(title) <= _LONGEST:
        key = _key(title)
        # A # makes a count of f and g. Before any other name, it marks a count or a comment.
        for candidate in (key, key.lstrip("#")):
            if candidate in FIELDS:
                return 0, candidate
            for rank, name, pattern in _PATTERNS:
                if pattern.fullmatch(candidate):
                    return rank, name
    return LOOSE, ""


def field_of(title: str) -> str:
    return match_heading(title)[1]


def fields_of(title: str) -> tuple[str, ...]:
    """The fields in a cell under this heading, as for Iter/Nf/Ng. "" is one that we do not use."""
    if "/" not in title:
        return (name,) if (name := field_of(title)) else ()
    parts = title.split("/")
    if parts[-1].strip().lower() in ("s", "sec", "ms"):
        return fields_of(title.replace("/", " "))
    names = tuple(map(field_of, parts))
    known = [name for name in names if name]
    # time/iter is a ratio.
    is_ratio = names == ("seconds", "iterations")
    is_list = len(known) == len(set(known)) and 2 * len(known) > len(names)
    # In "A Iter/Nf/Ng", the first part is no unknown field: it has a method's name.
    has_label = any(not names[end] and _GAP.search(parts[end].strip()) for end in (0, -1))
    return names if is_list and not is_ratio and not has_label else ()


def is_cost(name: str) -> bool:
    return name in COSTS or name == NF_AND_NG or name in SECONDS_IN


def stored_as(name: str) -> tuple[str, ...]:
    """The fields of a row that a column with this field fills."""
    if name == NF_AND_NG:
        return "nf", "ng"
    return ("seconds" if name in SECONDS_IN else "solved" if name == UNSOLVED else name,)


def split_heading(title: str, at_end: bool) -> tuple[str, tuple[str, ...]]:
    """The method and the fields in a heading such as time_A or, `at_end`, "A (Iter/Nf)"."""
    gaps = list(_GAP.finditer(title[:_LONGEST]))
    for gap in gaps if at_end else reversed(gaps):
        before, after = title[: gap.start()], title[gap.end() :]
        method, name = (before, after) if at_end else (after, before)
        if not at_end and re.search(r"[(\[]", gap[0]):
            method = method.rstrip(")]")
        if method and (fields := fields_of(name)) and not set(fields) & set(KEYS):
            return method, fields
    return "", ()


def _key(title: str) -> str:
    text = unicodedata.normalize("NFKD", title).casefold().replace("∇f", "g").replace("∇", "g")
    return re.sub(r"[\s_.%*^:?∞\u0300-\u036f()\[\]{}-]", "", re.sub(r"[|‖∥]+", "norm", text))


@lru_cache(maxsize=4096)
def means_solved(status: str) -> bool | None:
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
        return False if _FAULT.search(words) or _AT_LIMIT.search(words) else None
    if _FAULT.search(rest):
        return None if success.start() == 0 and success[0] != "convergence" else False
    return None if _DOUBT.search(rest) or _AT_LIMIT.search(words[: success.start()]) else True


def is_code(status: str) -> bool:
    return bool(_CODE.fullmatch(status))


def is_placeholder(cell: str) -> bool:
    """Whether a cell stands in place of numbers, as F, -/-/- and "F (maxiter)" do."""
    if _FAILED_CELL.fullmatch(cell) or cell.lower() in NO_VALUE:
        return True
    return all(
        is_failure(part.strip()) or part.strip().lower() in NO_VALUE for part in cell.split("/")
    )


def is_failure(cost: str) -> bool:
    """Whether a cost is a word or a bound that says that the run failed."""
    is_word = len(cost.split()) <= _MOST_WORDS and not cost[:1].isdigit()
    return is_word and cost.lower() not in NO_VALUE and means_solved(cost) is False


def cause_in(mark: str) -> str:
    """The status that a mark of failure gives, if it gives one."""
    if found := _FAILED_CELL.fullmatch(mark):
        return found[1]
    return mark if re.fullmatch(r"(?i)(?!fail|inf|nan|false)[a-z][a-z _-]{2,}", mark) else "failed"
