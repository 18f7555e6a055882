"""What made the results: the methods' components and parameters, the versions and the machine."""

from typing import NamedTuple

from cutest_cg.prose import listed
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.document import METHOD, Column, Content, Section, Table
from cutest_cg.results import Results
from cutest_cg.version import __version__

_TITLES = {
    "line_search": "line search",
    "first_step": "first step",
    "restart": "restart",
    "preconditioner": "preconditioner",
    "accelerate": "acceleration",
}
"""By the option that chooses the component. In a method's text, its parameters follow it."""


class _Choice(NamedTuple):
    """What a method has for one kind of component."""

    name: str = "none"
    parameters: tuple[str, ...] = ()


def differing_components(grid: Grid, results: Results) -> list[str]:
    """The titles of the components, other than the direction, that the methods do not share."""
    methods = _components(grid, results).values()
    return [title for title in _TITLES.values() if len({own[title] for own in methods}) > 1]


def components_section(grid: Grid, results: Results) -> Section:
    ours = _components(grid, results)
    if len(grid.methods) < 2 or not ours:
        return Section("")
    differing, first = differing_components(grid, results), next(iter(ours.values()))
    shared = "; ".join(f"{title} {first[title].name}" for title in first if title not in differing)
    others = listed(method for method in grid.methods if method not in ours)
    whose = listed(ours) if others else "The methods"
    blocks: list[Content] = []
    if differing:
        common = shared and f"{whose} have these in common: {shared}."
        blocks += [_components_table(ours, differing), common]
    elif len(ours) > 1:
        blocks.append(
            f"{whose} differ in their directions alone. They have these in common, with equal "
            f"parameters: {shared}."
        )
    external = others and f"External solvers have components of their own: {others}."
    return Section("Components", [*blocks, external])


def _components_table(methods: dict[str, dict[str, _Choice]], titles: list[str]) -> Table:
    def text(title: str, own: _Choice) -> str:
        alike = [other[title] for other in methods.values() if other[title].name == own.name]
        unequal = [p for p in own.parameters if any(p not in c.parameters for c in alike)]
        return f"{own.name} ({', '.join(unequal)})" if unequal else own.name

    caption = (
        "Components in which the methods differ. A difference in cost may come from these, and not "
        "from the directions. Where two methods share one, its unequal parameters are shown."
    )
    columns = [METHOD, *(Column(title.capitalize(), "prose") for title in titles)]
    rows = ([method, *(text(t, own[t]) for t in titles)] for method, own in methods.items())
    return Table.of(caption, columns, rows, name="parts")  # Papers refer to tab:parts.


def _components(grid: Grid, results: Results) -> dict[str, dict[str, _Choice]]:
    """For each method that consists of components, these by their titles."""
    found = {method: _parse(results.method_parameters.get(method, "")) for method in grid.methods}
    return {
        method: {title: own.get(option, _Choice()) for option, title in _TITLES.items()}
        for method, own in found.items()
        if {"line_search", "first_step"} <= own.keys()
    }


def _parse(text: str) -> dict[str, _Choice]:
    found: dict[str, _Choice] = {}
    option = ""
    for setting in text.partition(":")[2].split(","):
        key, _, value = setting.partition("=")
        if key in _TITLES:
            option = key
            found[option] = _Choice({"true": "on", "false": "none"}.get(value, value))
        elif option:
            name, parameters = found[option]
            found[option] = _Choice(name, (*parameters, setting.removeprefix(f"{option}.")))
    return found


def provenance_section(grid: Grid, results: Results) -> Section:
    facts = dict(results.provenance)
    labels = " ".join(facts).lower()
    if "stop" not in labels:
        facts["Stop rule"] = results.stop_rule or "not recorded"
    if "source" not in labels:
        sources = {run.source for run in grid.every_run} - {""}
        facts["Problem source"] = listed(sorted(sources)) or "not recorded"
    facts["Report written by"] = f"cutest_cg {__version__}"
    texts = {m: text for m in grid.methods if (text := results.method_parameters.get(m))}
    tables = [
        Table.of_texts("provenance", "What made these results.", "Item", "Value", facts),
        Table.of_texts("parameters", "Parameters of the methods.", "Method", "Parameters", texts),
    ]
    return Section("Provenance", tables)
