"""The published and reference results that ship with the package. See data/README.md."""

import csv
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from cutest_cg.results import Row

TABLE2_METHODS = ("cg_descent", "dprp", "mprp", "prp+")
DISCARDED_IN_PAPER = ("BROYDN7D", "CHAINWOO", "NONCVXUN", "SENSORS")

_METHOD_OF_CODE = {
    "CG_DESCENT 1.4": "cg_descent",
    "CG+": "prp+",
    "CG_DESCENT 6.8": "cg_descent68",
    "CG_DESCENT 6.8 memory=0": "cg_descent68:memory=0",
    "SciPy 1.17 CG": "scipy-cg",
    "SciPy 1.17 L-BFGS-B": "scipy-lbfgsb",
}
# The other notes in problems.csv tell how to load a problem.
_WORDS_OF_CHANGE = ("changed", "corrected", "today")


@dataclass(frozen=True)
class ReferenceRuns:
    """Someone else's runs, under our names of problems and methods. `source` names their code."""

    title: str
    rows: tuple[Row, ...]
    stop_rule: str = ""
    stable: frozenset[tuple[str, str]] = frozenset()
    """Problems and methods whose counts do not move when the last digits are perturbed."""
    changed: tuple[tuple[str, str], ...] = ()
    """Problems whose definition has changed since, and how."""
    any_parameters: bool = False
    """Whether a method is matched by its name alone, as the paper sets its own parameters."""


def table2() -> ReferenceRuns:
    # DECONVU has lost variables since the paper.
    sizes = {record["name"]: record["n"] for record in _records("problems.csv")}
    rows = tuple(
        _row(record | {"n": sizes[record["problem"]]}, record["status"] == "solved")
        for record in _records("li_feng_liu_table2.csv")
    )
    changed = tuple(
        (record["name"], record["note"])
        for record in _records("problems.csv")
        if any(word in record["note"] for word in _WORDS_OF_CHANGE)
    )
    return ReferenceRuns("Li, Feng and Liu, Table 2", rows, "max-norm", changed=changed)


def original_codes() -> ReferenceRuns:
    records = [r | {"method": _METHOD_OF_CODE[r["code"]]} for r in _records("original_codes.csv")]
    return ReferenceRuns(
        "The original codes",
        tuple(_row(record, record["solved"] == "true") for record in records),
        "max-norm",
        frozenset((r["problem"], r["method"]) for r in records if r["stable"] == "true"),
    )


def liu_wu() -> ReferenceRuns:
    rows = tuple(
        _row(record | {"problem": record.get("name", record["problem"])}, solved=True)
        for record in _records("liu_wu_tables.csv")
    )
    return ReferenceRuns("Liu and Wu, Tables 1 and 2", rows, "two-norm", any_parameters=True)


SHIPPED: dict[str, Callable[[], ReferenceRuns]] = {
    "li-feng-liu": table2,
    "original-codes": original_codes,
    "liu-wu": liu_wu,
}


def table1() -> list[tuple[int, str, int]]:
    """Li, Feng and Liu's problems: number, name and size in the paper."""
    return [(int(r["number"]), r["name"], int(r["paper_n"])) for r in _records("problems.csv")]


def liu_wu_titles() -> dict[str, str]:
    """Our name of each of Liu and Wu's problems to theirs, in the order of their tables."""
    return {record["name"]: record["problem"] for record in _records("liu_wu_tables.csv")}


def paper_problem_names() -> set[str]:
    return {record["name"] for record in _records("problems.csv")}


def folded_problem(name: str) -> str:
    """The same text for all spellings of a problem's name."""
    name = unicodedata.normalize("NFKC", name).rstrip(".")
    return _sif_aliases().get(name.upper(), name).casefold()


@cache
def _sif_aliases() -> dict[str, str]:
    """Today's name in CUTEst to ours, for the problems that it has renamed."""
    records = _records("problems.csv")
    return {r["sif_name"]: r["name"] for r in records if r["sif_name"] != r["name"]}


@cache
def _records(name: str) -> tuple[dict[str, str], ...]:
    text = files("cutest_cg").joinpath("data", name).read_text("utf-8")
    return tuple(csv.DictReader(text.splitlines()))


def _row(record: dict[str, str], solved: bool) -> Row:
    iterations, nf, ng = (
        int(v) if (v := record.get(k)) else None for k in ("iterations", "nf", "ng")
    )
    seconds, f = (float(v) if (v := record.get(k)) else None for k in ("seconds", "f"))
    status = record.get("status") or ("solved" if solved else "failed")
    run = (record["problem"], int(record["n"]), record["method"], record.get("code", ""))
    return Row(*run, status, solved, iterations, nf, ng, seconds, f)
