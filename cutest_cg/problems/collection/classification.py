"""Lists of problems from the classification in the user's SIF files."""

from dataclasses import dataclass, field
from pathlib import Path

from cutest_cg.errors import UserError
from cutest_cg.problems.collection import folder
from cutest_cg.problems.collection.header import SifFile, constraint_class, read_header
from cutest_cg.problems.collection.parameters import listed_sizes, size_with
from cutest_cg.problems.collection.resolve import MAX_CUTEST_N, default_params
from cutest_cg.problems.entry import NAME, ProblemEntry, canonical_name
from cutest_cg.problems.files import read_sif_text


@dataclass
class Selection:
    entries: list[ProblemEntry] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    """The name of a file that may belong in the list, and why it was left out."""


def select_unconstrained(min_n: int | None = None, max_n: int | None = None) -> Selection:
    """Every problem that is classified as unconstrained and has a size in the range.

    A problem keeps its default size if that fits, else it takes the nearest that its file lists.
    """
    folder.require("The classification is read from the SIF files")
    allowed = range(min_n or 1, min(max_n or MAX_CUTEST_N, MAX_CUTEST_N) + 1)
    selection = Selection()
    for name in sorted(set(map(canonical_name, folder.sif_files()))):
        path = folder.find_sif(name)
        assert path is not None
        try:
            if sif := _read_if_unconstrained(name, path):
                selection.entries += _sized(name, sif, allowed, (min_n, max_n) != (None, None))
        except UserError as error:
            selection.skipped[path.name] = str(error)
    return selection


def _read_if_unconstrained(name: str, path: Path) -> SifFile | None:
    text = read_sif_text(path)
    kind = constraint_class(text)
    if kind not in {"U", ""}:
        return None
    sif = read_header(text)
    if sif.has_constraints:
        if not kind:
            return None
        raise UserError("it is classified as unconstrained, but has general constraints")
    if not kind:
        raise UserError("its classification line is missing or malformed")
    if not NAME.fullmatch(name):
        raise UserError("its name cannot stand in a list")
    return sif


def _sized(name: str, sif: SifFile, allowed: range, needs_size: bool) -> list[ProblemEntry]:
    params = default_params(name, sif)
    default = size_with(sif, params)
    if not default:
        if needs_size:
            raise UserError("its size cannot be told without decoding it")
        return [ProblemEntry(name)]
    if default in allowed:
        return [ProblemEntry(name, default)]
    fitting = [n for n in listed_sizes(sif, params) if n in allowed]
    return [ProblemEntry(name, min(fitting, key=lambda n: abs(n - default)))] if fitting else []
