"""Find components by name, read `NAME[:key=value,...]` into a method, and a sweep into many."""

import importlib
import itertools
import pkgutil
from collections.abc import Mapping
from functools import cache, lru_cache

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.registry import load_entry_points
from cutest_cg.solver import adaptive, directions, line_searches, preconditioners
from cutest_cg.solver.components import SLOTS, Component
from cutest_cg.solver.methods.method import Choice, Method
from cutest_cg.solver.parameters import Parameter
from cutest_cg.sweeps import MAX_SWEEP, sweep_values

_RESERVED = {
    "direction": """
        adaptive beale cd cg_descent daniel dl dl+ dprp dprp-armijo dy dy-cd dy-hs dy-hs+ family1
        family2 family3 fr fr-reversal gilbert-nocedal hs hs+ hu-storey hz hz+ lbfgs liu-wu ls mprp
        nazareth pcg-broyden pcg-buckley pcg-lbfgs perry-shanno prp prp+ prp-constant
        prp-grippo-lucidi sd sun-zhang touati-ahmed-storey yt yt+ yuan-lu-wei
    """,
    "line_search": """
        approximate-wolfe armijo armijo-quartic constant exact generalized-wolfe goldstein
        grippo-lucidi interpolating-wolfe modified-strong-wolfe strong-wolfe sun-zhang weak-wolfe
    """,
    "restart": "breakdown dynamic none one-sided periodic powell",
}
"""These names stay ours. A user may take any other, so no new name of ours breaks a plugin."""
_DEFAULT_COMPONENTS = {"line_search": "strong-wolfe", "preconditioner": "none", "restart": "none"}
_LABEL = "label"
"""It names the method in a report, and changes nothing."""


@cache
def load_builtin_components() -> None:
    for package in (directions, line_searches, preconditioners, adaptive):
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)


@cache
def is_reserved(name: str, slot: str = "direction") -> bool:
    return slot not in _RESERVED or name in _RESERVED[slot].split()


def all_components(slot: str) -> Mapping[str, Component]:
    """The components that can fill `slot`, a key of SLOTS."""
    load_builtin_components()
    load_entry_points()
    return SLOTS[slot].components


def find_component(slot: str, name: str) -> Component:
    load_builtin_components()
    registry = SLOTS[slot]
    # Looking for installed plugins takes time, so a name that they cannot take does without.
    if not (is_reserved(name, slot) or name in registry.users):
        load_entry_points()
    for known in (name, name.lower()):
        if component := registry.users.get(known) or registry.builtin.get(known):
            return component
    raise unknown_name(registry.noun, name, registry.components)


def method_names() -> list[str]:
    return sorted(all_components("direction"))


def split_spec(text: str) -> tuple[str, dict[str, str]]:
    """The name and the options, neither checked against the registry."""
    name, _, options = text.partition(":")
    return name.strip(), _split_options(options, text)


def _split_options(options: str, context: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in filter(str.strip, options.split(",")):
        key, _, value = (piece.strip() for piece in item.partition("="))
        if not key or not value:
            raise UserError(
                f"In '{context}', '{item}' is not key=value. A method is written"
                " NAME[:key=value,...], and a sweep key=0.3/0.5/.../1.5."
            )
        if key in pairs:
            raise UserError(f"In '{context}', {key} is given twice.")
        pairs[key] = value
    return pairs


def expand_sweep(text: str) -> list[str]:
    """Every combination of the values in `key=a/b/c` or `key=first/second/.../last`."""
    if "/" not in text:
        return [text]
    name, options = split_spec(text)
    axes = [
        [f"{key}={v}" for v in sweep_values(given, f"{key}=")] for key, given in options.items()
    ]
    combinations = list(itertools.islice(itertools.product(*axes), MAX_SWEEP + 1))
    if len(combinations) > MAX_SWEEP:
        raise UserError(f"'{text}' makes more than {MAX_SWEEP} methods, the limit for a sweep.")
    return [f"{name}:{','.join(chosen)}".removesuffix(":") for chosen in combinations]


def parse_method(text: str) -> Method:
    """The method that `text` names, with every parameter checked."""
    if not isinstance(text, str):
        raise UserError(f"A method is given by its name, such as 'cg_descent', not {text!r}.")
    name, _, options = text.partition(":")
    if "/" in options:
        raise UserError(f"'{text}' is a sweep, which only the run command takes.")
    direction = find_component("direction", name.strip())
    # A user's search or restart rule can be defined anew, so those that exist belong to the key.
    users = *SLOTS["line_search"].users.values(), *SLOTS["restart"].users.values()
    return _parse(text, direction, *users)


@lru_cache(maxsize=2 * MAX_SWEEP)
def _parse(text: str, direction: Component, *_users: Component) -> Method:
    given, defaults = split_spec(text)[1], _split_options(direction.defaults, direction.name)
    usual, components = (
        _choose_components(direction, defaults, {}),
        _choose_components(direction, defaults, given),
    )
    values = {
        slot: {p.name: p.default for p in component.parameters}
        for slot, component in components.items()
    }
    # Naming a component brings its own defaults, so a search behaves alike under every rule.
    assignments = [a for a in _assignments(usual, defaults, text) if a[0] not in given]
    for slot, parameter, value in assignments + _assignments(components, given, text):
        values[slot][parameter.name] = value
    for slot, component in components.items():
        if component.constraint and not component.constraint[1](values[slot]):
            raise UserError(f"In '{text}', {component.name} requires {component.constraint[0]}.")
    return Method({slot: Choice(component, values[slot]) for slot, component in components.items()})


def _choose_components(
    direction: Component, defaults: dict[str, str], given: dict[str, str]
) -> dict[str, Component]:
    """The component in each slot, in the order in which they claim a parameter's name."""
    own = {parameter.name for parameter in direction.parameters}

    def choose(slot: str, usual: str) -> Component:
        name = usual if slot in own else given.get(slot, defaults.get(slot, usual))
        if slot in given or direction.from_user:
            return find_component(slot, name)
        return SLOTS[slot].builtin[name]

    components = {"direction": direction} | {
        s: choose(s, name) for s, name in _DEFAULT_COMPONENTS.items()
    }
    usual = _split_options(components["line_search"].defaults, "")["first_step"]
    return components | {
        "first_step": choose("first_step", usual),
        "accelerate": choose("accelerate", "false"),
    }


def _assignments(
    components: dict[str, Component], options: dict[str, str], context: str
) -> list[tuple[str, Parameter, float]]:
    owners: dict[str, tuple[str, Parameter]] = {}
    for slot, component in components.items():
        for parameter in component.parameters:
            owners.setdefault(parameter.name, (slot, parameter))
            owners[f"{slot}.{parameter.name}"] = (slot, parameter)
    slot_options = [slot for slot in SLOTS if slot != "direction"] + [_LABEL]
    found: list[tuple[str, Parameter, float]] = []
    for key, text in options.items():
        if key in slot_options and key not in owners:
            continue
        if key not in owners:
            known = [name for name in owners if "." not in name] + slot_options
            raise unknown_name(f"option of {components['direction'].name}", key, known)
        slot, parameter = owners[key]
        if any(earlier[:2] == owners[key] for earlier in found):
            raise UserError(f"In '{context}', {parameter.name} is given twice.")
        try:
            found.append((slot, parameter, parameter.parse(text)))
        except UserError as error:
            raise UserError(f"In '{context}', {error}") from None
    return found
