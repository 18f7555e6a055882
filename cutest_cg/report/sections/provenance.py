"""In which parts a report's methods differ, read from their spelt-out parameters."""

from collections.abc import Collection
from typing import NamedTuple

from cutest_cg.prose import listed
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.document import Cell, Column, Section, Table
from cutest_cg.report.sections.notes import key_value_table
from cutest_cg.results import Results
from cutest_cg.version import __version__

_TITLES = {
    "line_search": "line search",
    "first_step": "first step",
    "restart": "restart",
    "preconditioner": "preconditioner",
    "accelerate": "acceleration",
}
"""By the option that chooses the part. In a method's text, a part's parameters follow it."""
_ABSENT = "none"


class _Part(NamedTuple):
    name: str = _ABSENT
    parameters: tuple[str, ...] = ()


def differing_components(grid: Grid, results: Results) -> list[str]:
    """The titles of the parts, other than the direction, that the methods do not share."""
    return [title for title, parts in _by_title(grid, results).items() if _differ(parts.values())]


def parts_section(grid: Grid, results: Results) -> Section:
    by_title = _by_title(grid, results)
    ours = list(next(iter(by_title.values())))
    if len(grid.methods) < 2 or not ours:
        return Section("Parts", [])
    blocks: list[str | Table] = []
    differing = differing_components(grid, results)
    shared = "; ".join(
        f"{title} {parts[ours[0]].name}"
        for title, parts in by_title.items()
        if title not in differing
    )
    whose = "The methods" if len(ours) == len(grid.methods) else listed(ours)
    if differing:
        columns = [Column("Method", "name"), *(Column(t.capitalize(), "prose") for t in differing)]
        rows = [[Cell(m), *(Cell(_text(by_title[t], m)) for t in differing)] for m in ours]
        caption = (
            "Parts in which the methods differ. A difference in cost may come from these, and not "
            "from the directions. Where two methods share a part, its unequal parameters are shown."
        )
        blocks.append(Table(caption, columns, rows, name="parts"))
        blocks += [f"{whose} have these in common: {shared}."] if shared else []
    elif len(ours) > 1:
        blocks.append(
            f"{whose} differ in their directions alone. They have these in common, with equal "
            f"parameters: {shared}."
        )
    if others := [method for method in grid.methods if method not in ours]:
        blocks.append(f"The parts of other codes are their own: {listed(others)}.")
    return Section("Parts", blocks)


def _by_title(grid: Grid, results: Results) -> dict[str, dict[str, _Part]]:
    """Each part of each method that consists of parts."""
    found = {method: _parts(results.method_parameters.get(method, "")) for method in grid.methods}
    found = {m: parts for m, parts in found.items() if {"line_search", "first_step"} <= set(parts)}
    return {
        title: {method: parts.get(option, _Part()) for method, parts in found.items()}
        for option, title in _TITLES.items()
    }


def _parts(text: str) -> dict[str, _Part]:
    parts: dict[str, _Part] = {}
    option = ""
    for setting in text.partition(":")[2].split(","):
        key, _, value = setting.partition("=")
        if key in _TITLES:
            option = key
            parts[option] = _Part({"true": "on", "false": _ABSENT}.get(value, value))
        elif option:
            parameters = *parts[option].parameters, setting.removeprefix(f"{option}.")
            parts[option] = parts[option]._replace(parameters=parameters)
    return parts


def _differ(parts: Collection[_Part]) -> bool:
    return len(set(parts)) > 1


def _text(parts: dict[str, _Part], method: str) -> str:
    own = parts[method]
    namesakes = [part for part in parts.values() if part.name == own.name]
    unequal = [p for p in own.parameters if any(p not in part.parameters for part in namesakes)]
    return f"{own.name} ({', '.join(unequal)})" if unequal else own.name


def provenance_section(grid: Grid, results: Results) -> Section:
    facts = dict(results.provenance)
    labels = " ".join(facts).lower()
    if "stop" not in labels:
        facts["Stop rule"] = results.stop_rule or "not recorded"
    sources = sorted({run.source for runs in grid.runs.values() for run in runs if run} - {""})
    if "source" not in labels:
        facts["Problem source"] = listed(sources) or "not recorded"
    facts["Report written by"] = f"cutest_cg {__version__}"
    parameters = {m: text for m in grid.methods if (text := results.method_parameters.get(m))}
    tables = [
        key_value_table("provenance", "What made these results.", "Item", "Value", facts),
        key_value_table(
            "parameters", "Parameters of the methods.", "Method", "Parameters", parameters
        ),
    ]
    return Section("Provenance", [table for table in tables if table.rows])
