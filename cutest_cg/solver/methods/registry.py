"""Every part that exists: the built-in ones, those of installed plugins, and the user's."""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from cutest_cg.errors import unknown_name
from cutest_cg.plugins import load_entry_points
from cutest_cg.solver.methods.parts import REGISTRIES, Part

_PACKAGES = ("directions", "line_searches", "preconditioners", "adaptive")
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
"""These names stay ours. A user may take any other, and so no new part of ours breaks a plugin."""


@cache
def load_builtin_parts() -> None:
    for package in _PACKAGES:
        for found in pkgutil.iter_modules([str(Path(__file__).parents[1] / package)]):
            importlib.import_module(f"cutest_cg.solver.{package}.{found.name}")


@cache
def is_reserved(name: str, slot: str = "direction") -> bool:
    return slot not in _RESERVED or name in _RESERVED[slot].split()


def all_parts(slot: str) -> Mapping[str, Part]:
    """The parts that can fill `slot`, a key of REGISTRIES."""
    load_builtin_parts()
    load_entry_points()
    return REGISTRIES[slot].parts


def find_part(slot: str, name: str) -> Part:
    load_builtin_parts()
    registry = REGISTRIES[slot]
    # Looking for installed plugins takes time, so a name that they cannot take does without.
    if not (is_reserved(name, slot) or name in registry.users):
        load_entry_points()
    for known in (name, name.lower()):
        if part := registry.users.get(known) or registry.builtin.get(known):
            return part
    raise unknown_name(registry.kind, name, registry.parts)
