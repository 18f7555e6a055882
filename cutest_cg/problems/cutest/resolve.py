"""Find a problem in the user's SIF collection, and work out how to build it."""

from functools import partial
from pathlib import Path

from cutest_cg.errors import UserError
from cutest_cg.problems.cutest import installation
from cutest_cg.problems.cutest.cache import Build, built
from cutest_cg.problems.cutest.counting import count_variables
from cutest_cg.problems.cutest.parameters import checked_params, params_for_size
from cutest_cg.problems.cutest.problem import CutestProblem, constraints_error, remarks
from cutest_cg.problems.cutest.sif import SifFile, read_sif
from cutest_cg.problems.entry import ProblemEntry, paper_problems
from cutest_cg.problems.problem import Problem, ResolvedProblem, check_limit
from cutest_cg.results import PARAMETERS_SET

MAX_CUTEST_N = 10_000_000
"""The decoder needs gigabytes at this size."""

# M counts their equations and must not be less than N. The files' own sizes have M = 2 N.
_TWICE_AS_MANY_EQUATIONS = {"ARGLINA", "ARGLINB", "ARGLINC"}


def find_sif(name: str) -> Path | None:
    """The file for a name in capitals, under its current or its older spelling."""
    files = installation.sif_files()
    if paper := paper_problems().get(name):
        return files.get(paper.sif_name) or files.get(paper.name)
    return files.get(name)


def default_params(name: str, sif: SifFile) -> dict[str, float]:
    """The paper's parameters where the file takes them; none for other problems."""
    paper = paper_problems().get(name)
    wanted = paper.sif_params if paper else ()
    return checked_params(sif, tuple(pair for pair in wanted if sif.spellings(pair[0])))


def resolve_sif(entry: ProblemEntry, path: Path) -> ResolvedProblem:
    """The problem in the file at `path`. A damaged file makes it unavailable."""
    try:
        sif = read_sif(path)
    except UserError as error:
        return ResolvedProblem(entry.label, entry.n, "pycutest", unavailable=str(error))
    if sif.has_constraints:
        raise constraints_error(entry.name)
    check_limit(entry.label, entry.n, MAX_CUTEST_N)
    params = _all_params(entry, sif)
    count = count_variables(sif.program, params)
    build = Build(path, sif.digest, tuple(sorted(params.items())))
    note = remarks(count.fixed if count else 0, sif.has_bounds)
    return ResolvedProblem(
        entry.label,
        _predicted_size(entry, sif, count.free, count.fixed) if count else entry.n,
        "pycutest",
        note="; ".join(filter(None, [note, PARAMETERS_SET if entry.sif_params else ""])),
        fingerprint=build.fingerprint,
        loader=partial(_load, entry.label, build),
    )


def _all_params(entry: ProblemEntry, sif: SifFile) -> dict[str, float]:
    """The user's parameters, over those that give the size, over the defaults."""
    chosen = checked_params(sif, entry.sif_params)
    params = default_params(entry.name, sif) | chosen
    if entry.n is not None:
        params = params_for_size(entry.name, sif, params, entry.n, kept=set(chosen))
    if entry.name in _TWICE_AS_MANY_EQUATIONS and "M" in params:
        params["M"] = chosen.get("M", 2 * params["N"])
        if params["M"] < params["N"]:  # The decoder would build another function without a word.
            raise UserError(f"M of {entry.label} must be at least N, which is {params['N']}.")
    return params


def _predicted_size(entry: ProblemEntry, sif: SifFile, free: int, fixed: int) -> int | None:
    check_limit(entry.label, free, MAX_CUTEST_N)
    if free < 1 and entry.sif_params:
        raise UserError(f"{entry.label} would have no variables.")
    # Bounds can fix variables in ways that the count does not follow.
    is_certain = entry.name in paper_problems() or not (fixed or sif.has_bounds)
    return entry.n or (free if free > 0 and is_certain else None)


def _load(name: str, build: Build) -> Problem:
    # A worker on another machine may keep its collection elsewhere, or have none.
    installation.require(f"{name} is to come from pycutest")
    path = installation.sif_files().get(build.sif.stem.upper())
    if path is None:
        raise UserError(f"{build.sif.name} is not among this machine's SIF files.")
    return CutestProblem(name, built(Build(path, build.sif_digest, build.params)))
