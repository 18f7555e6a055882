"""The code keeps to docs/architecture.md, and the docs' links lead somewhere."""

import ast
import re
from importlib.util import resolve_name

import pytest

from tests.processes import ROOT

PACKAGE = ROOT / "cutest_cg"
ARCHITECTURE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
LAYERS = {
    layer: set(re.findall(r"`(\w+)`", allowed))
    for layer, allowed in re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", ARCHITECTURE, re.MULTILINE)
}
LEAVES = sorted(file.stem for file in PACKAGE.glob("[!_]*.py"))


def imported(file):
    """Every dotted name that `file` imports, inside functions too."""
    package = ".".join(file.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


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
