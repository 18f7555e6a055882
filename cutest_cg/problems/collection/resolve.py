"""Work out the parameters and the size of a SIF problem, and how each source loads it."""

import inspect
from functools import cache, partial
from pathlib import Path

from cutest_cg.digests import code_digest, digest
from cutest_cg.errors import UserError
from cutest_cg.problems.collection.header import SifFile, fortran_line, read_header
from cutest_cg.problems.collection.parameters import checked_params, params_for_size, size_with
from cutest_cg.problems.cutest import installation
from cutest_cg.problems.cutest.cache import Build, built
from cutest_cg.problems.cutest.problem import (
    CutestProblem,
    constraints_error,
    remarks,
    remarks_on_bounds,
)
from cutest_cg.problems.entry import ProblemEntry, SifParams, paper_problems
from cutest_cg.problems.files import SifText, read_sif_text
from cutest_cg.problems.problem import Problem, ResolvedProblem, check_limit
from cutest_cg.problems.sif.data import count_variables, read_model
from cutest_cg.problems.sif.model import SifError
from cutest_cg.problems.sif.problem import SifProblem
from cutest_cg.results import PARAMETERS_SET

MAX_CUTEST_N = 10_000_000
"""The decoder needs gigabytes at this size."""

# M counts their equations and must not be less than N. The files' own sizes have M = 2 N.
_TWICE_AS_MANY_EQUATIONS = {"ARGLINA", "ARGLINB", "ARGLINC"}


def default_params(name: str, sif: SifFile) -> dict[str, float]:
    """The paper's parameters where the file takes them; none for other problems."""
    paper = paper_problems().get(name)
    wanted = paper.sif_params if paper else ()
    return checked_params(sif, tuple(pair for pair in wanted if sif.spellings(pair[0])))


def resolve_sif(entry: ProblemEntry, file: Path | SifText, source: str) -> ResolvedProblem:
    """The problem in a file, from "sif" or "pycutest". A damaged file makes it unavailable."""
    try:
        sif = read_header(read_sif_text(file) if isinstance(file, Path) else file)
    except UserError as error:
        return ResolvedProblem(entry.label, entry.n, source, unavailable=str(error).rstrip("."))
    if sif.has_constraints:
        raise constraints_error(entry.name)
    check_limit(entry.label, entry.n, MAX_CUTEST_N)
    params = _all_params(entry, sif)
    n, note = entry.n, ""
    try:
        count = count_variables(sif.text.content, sif.text.name, params)
    except SifError as error:
        if entry.sif_params and size_with(sif, {}) is not None:
            raise UserError(f"{entry.label}: {error}") from None
        if source == "sif":  # CUTEst's decoder may take what our reader does not.
            return ResolvedProblem(entry.label, n, source, unavailable=str(error).rstrip("."))
    else:
        check_limit(entry.label, count.free, MAX_CUTEST_N)
        if count.free < 1 and entry.sif_params:
            raise UserError(f"{entry.label} would have no variables.")
        n, note = n or count.free or None, remarks(count.fixed, bool(count.bounded))
    if source == "sif" and (line := fortran_line(sif.text)):
        cause = "the file holds Fortran code, which only the source pycutest can compile"
        reason = str(SifError(sif.text.name, line, cause))
        return ResolvedProblem(entry.label, n, source, unavailable=reason)
    values = tuple(sorted(params.items()))
    if source == "sif":
        fingerprint = digest(sif.text.digest, values, _reader_digest())
        loader = partial(_read, entry.label, sif.text, values)
    else:
        build = Build(sif.text, values)
        fingerprint, loader = build.fingerprint, partial(_compile, entry.label, build)
        note = "; ".join(filter(None, [note, PARAMETERS_SET if entry.sif_params else ""]))
    return ResolvedProblem(entry.label, n, source, "", note, fingerprint, loader)


def _all_params(entry: ProblemEntry, sif: SifFile) -> dict[str, float]:
    """The user's parameters, over those that give the size, over the defaults."""
    chosen = checked_params(sif, entry.sif_params)
    params = ({} if entry.file else default_params(entry.name, sif)) | chosen
    if entry.n is not None:
        params = params_for_size(entry.name, sif, params, entry.n, kept=set(chosen))
    if entry.name in _TWICE_AS_MANY_EQUATIONS and {"M", "N"} <= params.keys():
        params["M"] = chosen.get("M", 2 * params["N"])
        if params["M"] < params["N"]:  # The decoder would build another function without a word.
            raise UserError(f"M of {entry.label} must be at least N, which is {params['N']}.")
    return params


@cache
def _reader_digest() -> str:
    return code_digest(Path(inspect.getfile(SifProblem)).parent)


def _read(name: str, text: SifText, params: SifParams) -> Problem:
    model = read_model(text.content, text.name, dict(params))
    return SifProblem(name, model, remarks_on_bounds(model.lower, model.upper))


def _compile(name: str, build: Build) -> Problem:
    installation.require(f"{name} is to come from pycutest")  # It may be unpickled elsewhere.
    return CutestProblem(name, built(build))
