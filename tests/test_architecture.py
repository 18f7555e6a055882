"""The code keeps to docs/architecture.md, and the docs' links lead somewhere."""

import ast
import re
from collections import defaultdict
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from itertools import takewhile

import pytest

from tests.processes import ROOT

PACKAGE = ROOT / "cutest_cg"
ARCHITECTURE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
LAYERS = {
    layer: set(re.findall(r"`(\w+)`", allowed))
    for layer, allowed in re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", ARCHITECTURE, re.MULTILINE)
}
LEAVES = sorted(file.stem for file in PACKAGE.glob("[!_]*.py"))
LOOP_STATE = {"line", "trial", "s", "step", "last", "stop", "evaluator", "precision", "update"}
MODULES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
    for file in PACKAGE.rglob("*.py")
}


@cache
def imported(file):
    """Every dotted name that `file` imports, inside functions and for type checkers too."""
    package, names = ".".join(file.relative_to(ROOT).parent.parts), []
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
    return names


def cycle_in(imports):
    """A cycle among the files and folders of any one folder, given pairs of modules, or None."""
    graph = defaultdict(set)
    for importer, target in imports:
        ours, theirs = importer.split("."), target.split(".")
        depth = len([*takewhile(bool, map(str.__eq__, ours, theirs))]) + 1
        graph[".".join(ours[:depth])].add(".".join(theirs[:depth]))
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_a_cycle_between_folders_is_seen_though_no_file_is_in_one():
    assert cycle_in([("p.a.x", "p.b.y"), ("p.b.z", "p.c")]) is None
    assert set(cycle_in([("p.a.x", "p.b.y"), ("p.b.z", "p.a.w")])) == {"p.a", "p.b"}


def test_no_files_or_folders_import_each_other():
    imports = [
        (module, name if name in MODULES else name.rpartition(".")[0])
        for module, file in MODULES.items()
        for name in imported(file)
        if name.startswith("cutest_cg.")
    ]
    assert cycle_in(imports) is None


@pytest.mark.parametrize("folder", ["directions", "line_searches", "preconditioners", "adaptive"])
def test_no_component_assigns_to_the_state_of_the_loop(folder):
    for file in (PACKAGE / "solver" / folder).glob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                owner = ast.unparse(node.value).rpartition(".")[2]
                assert owner not in LOOP_STATE, f"{file}, line {node.lineno}"


def test_the_table_has_every_package_and_no_cycle():
    assert set(LAYERS) == {file.parent.name for file in PACKAGE.glob("*/__init__.py")}
    above = set()
    for layer, allowed in LAYERS.items():
        assert allowed <= above, layer
        above.add(layer)


@pytest.mark.parametrize("layer", [*LAYERS, *LEAVES])
def test_imports_go_one_way(layer):
    allowed = {layer, *LAYERS.get(layer, ()), *LEAVES}
    may_compile = "jit" in allowed
    for file in [*PACKAGE.glob(f"{layer}/**/*.py"), *PACKAGE.glob(f"{layer}.py")]:
        for name in imported(file):
            top, inner, *_ = *name.split("."), ""
            assert top != "cutest_cg" or inner in allowed, f"{file} imports {name}"
            assert top not in {"numba", "llvmlite"} or may_compile, f"{file} imports {name}"


def test_the_files_that_the_page_names_exist():
    for name in re.findall(r"`([\w.]+/[\w./]*)`", ARCHITECTURE):
        assert (PACKAGE / name).exists() or (ROOT / name).exists(), name


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.S | re.M)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_relative_links_resolve(page):
    for path, anchor in re.findall(r"\]\(([^:#)\s]*)(?:#([^)]*))?\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
