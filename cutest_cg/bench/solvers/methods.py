"""Our methods, the peers and users' solvers, behind one set of functions."""

import difflib
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from cutest_cg.arrays import Vector
from cutest_cg.bench.identity import digest
from cutest_cg.bench.settings import Settings
from cutest_cg.bench.solvers.outside import OutsideSolver, registered_solvers
from cutest_cg.bench.solvers.peers import PEERS, Peer, parse_peer
from cutest_cg.errors import UserError, unknown_name
from cutest_cg.problems.problem import Problem
from cutest_cg.solver.components import SLOTS
from cutest_cg.solver.driver import run
from cutest_cg.solver.methods.catalogue import all_components, is_reserved
from cutest_cg.solver.methods.method import Method
from cutest_cg.solver.methods.spec import method_names, parse_method, split_spec
from cutest_cg.stopping import Stopping

AnyMethod: TypeAlias = Method | Peer | OutsideSolver


def all_names() -> list[str]:
    """What `all` stands for: everything but the peers."""
    return list(dict.fromkeys([*method_names(), *registered_solvers()]))


def check_solver_name(name: str) -> None:
    if name.casefold() in ("all", *PEERS) or is_reserved(name):
        raise UserError(f"'{name}' is a built-in name. Give the solver a name of its own.")


def parse(text: str) -> AnyMethod:
    name, options = split_spec(text)
    if name.casefold() in PEERS:
        return parse_peer(name.casefold(), options)
    if registration := registered_solvers().get(name):
        if (component := all_components("direction").get(name)) and component.from_user:
            raise UserError(f"'{name}' names both a rule and a solver. Give each its own name.")
        return OutsideSolver.parse(registration, options)
    try:
        return parse_method(text)
    except UserError:
        ours, others = method_names(), [*PEERS, *registered_solvers()]
        if name.lower() not in map(str.lower, ours) and difflib.get_close_matches(name, others):
            raise unknown_name("method", name, [*ours, *others]) from None
        raise


def option_names(name: str, options: Mapping[str, str]) -> set[str]:
    """The options that the method has, with the components that `options` choose."""
    if name.casefold() in PEERS:
        return set(PEERS[name.casefold()].defaults)
    if registration := registered_solvers().get(name):
        return set(registration.defaults)
    slots = SLOTS.keys() - {"direction"}
    components = ",".join(f"{slot}={value}" for slot, value in options.items() if slot in slots)
    method = parse(f"{name}:{components}")
    assert isinstance(method, Method)
    return slots | {
        key
        for slot, choice in method.choices.items()
        for parameter in choice.values
        for key in (parameter, f"{slot}.{parameter}")
    }


def method_key(method: AnyMethod) -> str:
    return digest(method.canonical, method.fingerprint)


def not_compiled(method: AnyMethod) -> str:
    """Why the method's times include Python's, as a clause; empty if they do not."""
    if not isinstance(method, Method):
        return method.not_compiled
    in_python = [f"'{name}'" for name in method.components_in_python]
    verb = "run" if len(in_python) > 1 else "runs"
    return f"{' and '.join(in_python)} {verb} in Python" if in_python else ""


def prepare(
    problem: Problem, method: AnyMethod, settings: Settings, x0: Vector, *, history: bool
) -> Callable[[], Any]:
    """Do all compiling and set-up, and return the call that is timed."""
    if not isinstance(method, Method):
        return method.prepare(problem, settings, x0, history=history)
    stopping = Stopping(settings.gtol, settings.maxiter, settings.maxfev, settings.stop)
    return run.prepare(problem, method, stopping, x0, history=history)
