"""From the methods as the user wrote them to a name, a text and a solver for each.

A text may hold sweeps and `label=`, and `--with` adds options to all of them.
"""

import difflib
import re
import warnings
from collections.abc import Iterable, Mapping

from cutest_cg.bench.solvers.external import ExternalSolver
from cutest_cg.bench.solvers.interface import Solver
from cutest_cg.bench.solvers.libraries import LIBRARY_SOLVERS
from cutest_cg.bench.solvers.loop import COMPONENT_OPTIONS, LoopSolver
from cutest_cg.bench.solvers.registered import RegisteredSolver
from cutest_cg.errors import UserError, unknown_name
from cutest_cg.registry import registered
from cutest_cg.solver.methods.spec import expand_sweep, method_names, split_spec

# A label runs to the next key=, so it may hold slashes and commas. Quotes and brackets hide keys.
_LABEL = re.compile(
    r"""(?<=[:,])\s*label\s*=\s*
    (?:"([^"]*)"|'([^']*)'|((?:\([^()]*\)|.)*?))
    \s*(?:,\s*$|,(?=\s*[\w.]+\s*=)|$)""",
    re.VERBOSE | re.DOTALL,
)


def external_solvers() -> dict[str, ExternalSolver]:
    users = {name: RegisteredSolver(entry) for name, entry in registered("solver").items()}
    return {**LIBRARY_SOLVERS, **users}


def parse_solver(text: str) -> Solver:
    """The solver that `NAME[:key=value,...]` names."""
    name, options = split_spec(text)
    if external := _find_external(name):
        return external.with_parameters(options)
    try:
        return LoopSolver(text)
    except UserError:
        ours, others = method_names(), list(external_solvers())
        if name.lower() not in map(str.lower, ours) and difflib.get_close_matches(name, others):
            raise unknown_name("method", name, [*ours, *others]) from None
        raise


def _find_external(name: str) -> ExternalSolver | None:
    if name not in registered("solver"):
        return LIBRARY_SOLVERS.get(name.casefold())
    if name in registered("direction"):
        raise UserError(f"'{name}' names both a rule and a solver. Give each its own name.")
    return RegisteredSolver(registered("solver")[name])


def _option_names(name: str, options: Mapping[str, str]) -> set[str]:
    """The options that the method has, with the components that `options` choose."""
    if external := _find_external(name):
        return set(external.defaults)
    text = _joined(name, {key: v for key, v in options.items() if key in COMPONENT_OPTIONS})
    parse_solver(text)  # Its error for a misspelt name knows the external solvers too.
    return LoopSolver(text).option_names()


def name_methods(written: Iterable[str], shared: str = "") -> dict[str, str]:
    """Each method's name in tables, and the text that gives it. `shared` is `--with`."""
    if "label" in (common := split_spec(f"--with:{shared}")[1]):
        raise UserError("A label names one method, so it belongs in --method and not in --with.")
    named: dict[str, str] = {}
    options_of: list[tuple[str, set[str]]] = []
    for text, label in (pair for whole in written for pair in _without_label(whole)):
        for own in expand_sweep(text):
            taken, known = _taken(own, common)
            options_of.append((label or split_spec(own)[0], known))
            for full in expand_sweep(_joined(own, taken)):
                name = _name(own, full, label, split_spec(text)[1] | taken)
                if named.setdefault(name, full) != full:
                    raise UserError(
                        f"Two methods are called '{name}': {named[name]} and {full}. "
                        "Give each a label of its own."
                    )
    for key in common if named else ():
        _check_shared(key, options_of)
    return named


def _check_shared(key: str, options_of: list[tuple[str, set[str]]]) -> None:
    offered = {option for _, known in options_of for option in known}
    if key not in offered:
        raise unknown_name("option in --with", key, offered, "None of the methods has it.")
    if lacking := ", ".join(dict.fromkeys(name for name, known in options_of if key not in known)):
        warnings.warn(f"--with {key} does not apply to {lacking}: no such option.", stacklevel=3)


def _without_label(whole: str) -> list[tuple[str, str]]:
    """The text and its label; for `all`, those of every method but the libraries' solvers."""
    if not isinstance(whole, str):
        raise UserError(f"A method is given by its name, such as 'cg_descent', not {whole!r}.")
    if whole.strip().casefold() == "all":
        return [(name, "") for name in [*method_names(), *registered("solver")]]
    found = list(_LABEL.finditer(whole))
    if not found:
        return [(whole, "")]
    if len(found) > 1:
        raise UserError(f"In '{whole}', label is given twice.")
    label = "".join(found[0].groups("")).strip()
    if not (label and label.isprintable()):
        raise UserError(f"In {whole!r}, the label must be a line of text.")
    return [(_LABEL.sub("", whole).rstrip(",:"), label)]


def _joined(text: str, options: Mapping[str, str]) -> str:
    if not options:
        return text
    name, own = split_spec(text)
    return f"{name}:{','.join(f'{key}={value}' for key, value in {**own, **options}.items())}"


def _taken(text: str, common: Mapping[str, str]) -> tuple[dict[str, str], set[str]]:
    """The shared options that the method has and does not set itself, and all that it has."""
    if not common:
        return {}, set()
    name, own = split_spec(text)
    # The components come first, since they bring the parameters.
    known = _option_names(name, {key: v.split("/")[0] for key, v in common.items()} | own)
    return {key: value for key, value in common.items() if key in known and key not in own}, known


def _name(own: str, full: str, label: str, written: Mapping[str, str]) -> str:
    """The label or the text, with the values that tell the methods of a sweep apart."""
    swept = {key: value for key, value in split_spec(full)[1].items() if "/" in written[key]}
    if not label:
        return own if swept.items() <= split_spec(own)[1].items() else _joined(own, swept)
    values = ", ".join(f"{key}={value}" for key, value in swept.items())
    return f"{label} ({values})" if values else label
