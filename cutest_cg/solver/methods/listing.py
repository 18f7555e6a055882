"""The registry as tables, for the `methods` command and for the docs."""

from tabulate import tabulate

from cutest_cg.solver.components import SLOTS, Component, Values
from cutest_cg.solver.methods.method import Method
from cutest_cg.solver.methods.spec import all_components, method_names, parse_method


def _settings(component: Component, values: Values, *, ranges: bool = False) -> list[str]:
    return [
        f"{p.name}={p.format(values[p.name])}" + (f" ({p.requirement})" if ranges else "")
        for p in component.parameters
    ]


def _defaults(component: Component) -> Values:
    return {parameter.name: parameter.default for parameter in component.parameters}


def _companions(method: Method) -> str:
    """The other components, with those of their parameters that the method sets."""
    search = method.choices["line_search"].component
    pieces = [search.name]
    for slot, choice in method.choices.items():
        component, option = choice.component, f"{slot}={choice.component.name}"
        if slot == "direction":
            continue
        if (
            slot != "line_search"
            and component.name not in ("none", "false")
            and option != search.defaults
        ):
            pieces.append(option)
        usual = _settings(component, _defaults(component))
        pieces += [
            setting for setting in _settings(component, choice.values) if setting not in usual
        ]
    return ", ".join(pieces)


def method_table() -> tuple[list[str], list[list[str]]]:
    rows = []
    for method in map(parse_method, method_names()):
        component = method.direction
        own = ", ".join(_settings(component, method.choices["direction"].values))
        rows.append([component.name, component.formula, own, _companions(method), component.source])
    return ["Method", "Direction", "Parameters", "Line search and other components", "Source"], rows


def component_table(slot: str) -> tuple[list[str], list[list[str]]]:
    rows = [
        [
            name,
            component.formula,
            ", ".join(_settings(component, _defaults(component))),
            component.source,
        ]
        for name, component in sorted(all_components(slot).items())
    ]
    return [f"{slot}=", "Meaning", "Parameters", "Source"], rows


def all_tables() -> list[tuple[list[str], list[list[str]]]]:
    return [method_table(), *(component_table(slot) for slot in SLOTS if slot != "direction")]


def as_markdown() -> str:
    """The tables of docs/methods.md."""
    blocks = []
    for headers, rows in all_tables():
        cells = [
            [f"`{name}`", f"`{formula.replace('`', '')}`".replace("|", r"\|"), *rest]
            for name, formula, *rest in rows
        ]
        lines = [headers, ["---"] * len(headers), *cells]
        blocks.append("\n".join(f"| {' | '.join(line)} |" for line in lines))
    return "\n\n".join(blocks) + "\n"


def as_text() -> str:
    return "\n\n".join(
        tabulate(rows, headers, maxcolwidths=[None, *[38] * (len(headers) - 1)])
        for headers, rows in all_tables()
    )


def describe(spec: str) -> str:
    """One method in full, with the range of every parameter."""
    method = parse_method(spec)
    lines = [method.canonical]
    for slot, choice in method.choices.items():
        component = choice.component
        source = f" [{component.source}]" if component.source else ""
        lines += ["", f"{slot}: {component.name}{source}", f"  {component.formula}"]
        lines += [f"  {setting}" for setting in _settings(component, choice.values, ranges=True)]
        if component.constraint:
            lines.append(f"  requires {component.constraint[0]}")
    return "\n".join(lines)
