"""Every component that exists: the built-in ones, those of installed plugins, and the user's."""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache

from cutest_cg.errors import unknown_name
from cutest_cg.registry import load_entry_points
from cutest_cg.solver import adaptive, directions, line_searches, preconditioners
from cutest_cg.solver.components import SLOTS, Component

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
}
"""These names stay ours. A user may take any other, so no new name of ours breaks a plugin."""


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
