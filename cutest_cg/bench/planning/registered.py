"""Which of the things that users have registered must be sent to the workers."""

from collections.abc import Iterable
from pathlib import Path

from cutest_cg.bench.planning.session import Definition
from cutest_cg.bench.solvers.methods import AnyMethod
from cutest_cg.bench.solvers.outside import OutsideSolver, registered_solvers
from cutest_cg.paths import expand_home
from cutest_cg.plugins.rules.component import UserComponent, user_components
from cutest_cg.problems.custom import registered_problems
from cutest_cg.problems.problem import ResolvedProblem
from cutest_cg.solver.methods.method import Method
from cutest_cg.solver.methods.spec import split_spec


class Sender:
    """Workers load the installed plugins and the command's plugin files. The rest is sent."""

    def __init__(self, plugins: Iterable[Path]) -> None:
        self._files = {expand_home(Path(file)).resolve() for file in plugins}

    def _must_send(self, plugin: Path | str | None) -> bool:
        return not isinstance(plugin, str) and plugin not in self._files

    def has_definitions(self) -> bool:
        """Whether this process knows anything that a command with these plugin files would not."""
        origins = [problem.plugin for problem in registered_problems().values()]
        origins += [solver.plugin for solver in registered_solvers().values()]
        return any(
            map(self._must_send, origins + [component.plugin for component in user_components()])
        )

    def for_method(self, method: AnyMethod) -> tuple[Definition, ...]:
        if isinstance(method, OutsideSolver) and self._must_send(method.registration.plugin):
            solver = method.registration
            return (Definition.of(f"The solver '{solver.name}'", solver.register_again),)
        components = _needed_components(method) if isinstance(method, Method) else []
        return tuple(
            _definition(component) for component in components if self._must_send(component.plugin)
        )

    def for_problem(self, problem: ResolvedProblem) -> Definition | None:
        own = registered_problems().get(problem.name.upper())
        if own is None or not self._must_send(own.plugin):
            return None
        return Definition.of(f"The problem {own.name}", own.register_again)


def _needed_components(method: Method) -> list[UserComponent]:
    """A rule cannot be registered without the search that its defaults name."""
    usual = split_spec(f":{method.direction.defaults}")[1].get("line_search", "")
    used = [choice.component for choice in method.choices.values()]
    return [
        component
        for component in user_components()
        if component in used or component.name in (usual, usual.lower())
    ]


def _definition(component: UserComponent) -> Definition:
    _ = component.code  # Attaches the source of its helpers, which a worker cannot read.
    kind = "rule" if component.slot == "direction" else "search"
    return Definition.of(f"The {kind} '{component.name}'", component.register_again)
