"""From a problem's name to the source that has it, and to the problem itself."""

import difflib
import hashlib
import inspect
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from numbers import Real
from pathlib import Path

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.problems.builtin.definition import Definition, at_least, multiple_of
from cutest_cg.problems.catalogue import (
    BuiltinProblem,
    checked_size,
    definitions,
    shared_digest,
)
from cutest_cg.problems.collection import folder
from cutest_cg.problems.collection.resolve import resolve_sif
from cutest_cg.problems.cutest import installation
from cutest_cg.problems.entry import (
    SOURCES,
    ProblemEntry,
    canonical_name,
    paper_problems,
    parse_entry,
)
from cutest_cg.problems.problem import Problem, ResolvedProblem, check_limit
from cutest_cg.registry import registered

_MAX_SUGGESTIONS = 300
_NEEDS_FILES = "CUTEst's other problems need its SIF files: see `cutest-cg doctor`."
# These SIF files declare any number of variables, but then use some that may not exist.
_SIF_SIZES = {"NONDQUAR": multiple_of(2), "WATSON": at_least(12)}


class UnknownProblem(UserError):
    """No source has the name. The nearest names are only looked for if the message is shown."""

    def __str__(self) -> str:
        hint = _NEEDS_FILES if folder.missing() else ""
        return str(unknown_name("problem", self.args[0], known_names(), hint))


def load_problem(name: str, n: int | None = None, source: str = "auto") -> Problem:
    """The test problem `name`, with `n` variables if it scales.

    `name` may be the path of a SIF file. `source` is "builtin", "pycutest", "sif" for SIF files
    read without a compiler, or "auto": the first of pycutest, the built-in and the SIF file that
    has the problem. SIF parameters follow the name, as in "TRIDIA:ALPHA=3". The result has `name`,
    `n`, `x0`, `f(x)`, `grad(x)` and `fg(x)`.
    """
    if not isinstance(name, str):
        raise UserError(f"A problem's name must be text, not {name!r}.")
    entry = parse_entry(name)
    if n is not None:
        is_whole = isinstance(n, Real) and float(n).is_integer()
        if isinstance(n, bool) or not is_whole:
            raise UserError(f"n must be a whole number, not {n!r}.")
        if entry.n not in {None, n}:
            raise UserError(f"'{name}' and n = {n} give two different sizes.")
        entry = replace(entry, n=int(n))
    return resolve(entry, source).load()


def known_names() -> list[str]:
    """Every name that `resolve` knows on this machine."""
    own = [registration.name for registration in registered("problem").values()]
    return sorted({*own, *definitions(), *paper_problems(), *folder.sif_files()})


def check_source(source: str, entries: Sequence[ProblemEntry]) -> None:
    if source not in SOURCES:
        raise unknown_name("source", str(source), SOURCES)
    if source == "pycutest":
        installation.require("The source is pycutest")
    if source == "sif" and not all(map(_is_users_own, entries)):
        folder.require("The source is sif")


def _is_users_own(entry: ProblemEntry) -> bool:
    return bool(entry.file) or entry.name.upper() in registered("problem")


def resolve(entry: ProblemEntry, source: str = "auto") -> ResolvedProblem:
    """Find the problem and check its size, without compiling or decoding anything."""
    check_source(source, [entry])
    if entry.n is not None and entry.n < 1:
        raise UserError(f"The size of {entry.name} must be positive, not {entry.n}.")
    check_limit(entry.name, entry.n)
    if entry.file and source != "builtin":
        return replace(resolve_sif(entry, entry.file, _reader(source)), file=entry.file.path)
    if registration := registered("problem").get(entry.name.upper()):
        own_problem: ResolvedProblem = registration.resolve(entry)
        return own_problem
    typed, entry = entry.name, replace(entry, name=canonical_name(entry.name))
    sif = folder.find_sif(entry.name)
    if not (sif or entry.file or entry.name in definitions() or entry.name in paper_problems()):
        raise UnknownProblem(typed)
    if sif and not _prefers_builtin(entry, source) and _sif_has_size(entry, source):
        return _resolve_in_collection(entry, sif, _reader(source))
    return _resolve_without_file(entry, source)


def _reader(source: str) -> str:
    """The source that turns a SIF file into a problem."""
    if source == "auto":
        return "sif" if installation.missing() else "pycutest"
    return source


def _prefers_builtin(entry: ProblemEntry, source: str) -> bool:
    if source == "auto" and installation.missing():
        return entry.name in definitions() and _without_params(entry) is not None
    return source == "builtin"


def resolve_all(
    entries: Sequence[ProblemEntry], source: str, *, skip_unknown: bool = False
) -> list[ResolvedProblem]:
    """A problem for each entry, or one error that names every bad entry.

    With `skip_unknown`, an unknown name gives an unavailable problem.
    """
    check_source(source, entries)
    problems: list[ResolvedProblem] = []
    unknown: list[ProblemEntry] = []
    errors: list[str] = []
    for entry in entries:
        try:
            problems.append(resolve(entry, source))
        except UnknownProblem:
            unknown.append(entry)
            named = replace(entry, name=entry.name.upper())
            problems.append(_unavailable(named, source, "its name is not known here"))
        except UserError as error:
            errors.append(_with_origin(entry, str(error)))
    errors += _name_clashes(problems)
    if unknown and not skip_unknown:
        errors += _unknown_name_errors(unknown)
        if len(unknown) < len(entries):
            errors.append("To go on with the rest, add --skip-unknown.")
    if errors:
        raise UserError("\n".join(dict.fromkeys(errors)))
    return problems


def _name_clashes(problems: Sequence[ResolvedProblem]) -> list[str]:
    """A report tells problems apart by name and size alone."""
    own = {(problem.name, problem.n): problem for problem in problems if problem.file}
    return [
        f"{mine.file} and another problem are both called {mine.name}. Rename the file."
        for other in problems
        if (mine := own.get((other.name, other.n))) and mine.fingerprint != other.fingerprint
    ]


def _with_origin(entry: ProblemEntry, text: str) -> str:
    return f"{entry.origin}: {text}" if entry.origin else text


def _unknown_name_errors(unknown: Sequence[ProblemEntry]) -> list[str]:
    known = {name.upper(): name for name in known_names()}
    lines: list[str] = []
    for entry in {(entry.origin, entry.name): entry for entry in unknown}.values():
        text = f"Unknown problem '{entry.name}'."
        if len(lines) < _MAX_SUGGESTIONS and (
            nearest := difflib.get_close_matches(entry.name.upper(), known, n=3, cutoff=0.6)
        ):
            text += f" Nearest: {', '.join(known[name] for name in nearest)}."
        lines.append(_with_origin(entry, text))
    return [*lines, _NEEDS_FILES] if folder.missing() else lines


def _sif_has_size(entry: ProblemEntry, source: str) -> bool:
    """Under "auto", a size at which the SIF file fails is left to the built-in problem."""
    sizes = _SIF_SIZES.get(entry.name)
    if sizes is None or entry.n is None or sizes.allows(entry.n):
        return True
    if source != "auto" or entry.sif_params:
        raise UserError(
            f"For {entry.name} from its SIF file, n must be {sizes.description}, not {entry.n}."
        )
    return False


def _resolve_in_collection(entry: ProblemEntry, sif: Path, reader: str) -> ResolvedProblem:
    definition = definitions().get(entry.name)
    if definition and not entry.sif_params:
        checked_size(definition, entry.n)  # The decoder accepts some senseless sizes.
    found = resolve_sif(entry, sif, reader)
    return replace(found, note=definition.note or found.note) if definition else found


def _resolve_without_file(entry: ProblemEntry, source: str) -> ResolvedProblem:
    """The built-in problem if that meets the request, and else an unavailable one."""
    definition, paper = definitions().get(entry.name), paper_problems().get(entry.name)
    if definition and entry.sif_params and not paper:
        raise UserError(f"{entry.name} is not a CUTEst problem, so it takes no SIF parameters.")
    if definition and source in {"auto", "builtin"} and (plain := _without_params(entry)):
        return _resolve_builtin(definition, plain.n, entry.label)
    if not entry.sif_params and (sized := definition or paper):
        n = checked_size(definition, entry.n) if definition else entry.n or sized.n
        entry = replace(entry, n=n)
    return _unavailable(entry, source, _why_unavailable(entry.name, source))


def _without_params(entry: ProblemEntry) -> ProblemEntry | None:
    """The same problem by its size alone, if its SIF parameters say no more than that."""
    if not entry.sif_params:
        return entry
    if (paper := paper_problems().get(entry.name)) is None:
        return None
    key, value = entry.sif_params[0]
    if set(entry.sif_params) <= set(paper.sif_params):
        n = paper.n
    elif paper.sif_params == (("N", paper.n),) and len(entry.sif_params) == 1 and key == "N":
        if value != int(value):
            raise UserError(f"N of {entry.name} must be a whole number, not {value}.")
        n = int(value)
    else:
        return None
    check_limit(entry.name, n)
    return ProblemEntry(entry.name, n) if entry.n in {None, n} else None


def _why_unavailable(name: str, source: str) -> str:
    cause = folder.missing() or f"the SIF collection has no {name}.SIF"
    if source in {"pycutest", "sif"}:
        return cause
    need = "its SIF parameters need" if name in definitions() else "it is not built in and needs"
    return f"{need} its SIF file, but {'the source is builtin' if source == 'builtin' else cause}"


def _unavailable(entry: ProblemEntry, source: str, reason: str) -> ResolvedProblem:
    origin = _reader(source) if source == "auto" else source
    return ResolvedProblem(entry.label, entry.n, origin, unavailable=reason)


def _resolve_builtin(definition: Definition, n: int | None, label: str) -> ResolvedProblem:
    n = checked_size(definition, n)
    fingerprint, load = _builtin_fingerprint(definition), partial(_load_builtin, definition.name, n)
    return ResolvedProblem(
        label, n, "builtin", note=definition.note, fingerprint=fingerprint, loader=load
    )


def _load_builtin(name: str, n: int) -> Problem:
    return BuiltinProblem(definitions()[name], n)


@cache
def _builtin_sources() -> dict[Path, bytes]:
    folder = Path(inspect.getfile(Definition)).parent
    return {file: file.read_bytes() for file in sorted(folder.rglob("*.py"))}


def _builtin_fingerprint(definition: Definition) -> str:
    functions = (Definition, definition.kernel, definition.start, definition.data)
    homes = {getattr(inspect.getmodule(function), "__file__", None) for function in functions}
    digest = hashlib.sha256(shared_digest().encode())
    for file, source in _builtin_sources().items():
        # A problem that borrows its kernel is declared in another file, which names it.
        if str(file) in homes or f'"{definition.name}"'.encode() in source:
            digest.update(source)
    return digest.hexdigest()[:16]
