"""What a paper consists of: its experiments, and what is made of their rows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from cutest_cg.papers.claims import Claim, Judgement, Variant
from cutest_cg.report.document import Section
from cutest_cg.results import Results
from cutest_cg.stopping import Stopping

_USUAL = Stopping(gtol=1e-6, maxiter=10_000, stop="max-norm")


@dataclass(frozen=True)
class Experiment:
    """Methods on a list of problems, under one stop rule."""

    problems: str | tuple[str, ...]
    """The name of a list, or the problems as `run` takes them."""
    methods: Mapping[str, str]
    """A short label, for tables and legends, to the method as `run` takes it."""
    stopping: Stopping = _USUAL
    subfolder: str = ""
    """Each further experiment has a run folder of its own, inside the paper's."""
    repeats: int = 4
    """The perturbed starts, unless the user chooses their number."""

    def varied(self, variants: Iterable[Variant], repeats: int = 2) -> "Experiment":
        """The same experiment on the methods that these variants put in."""
        methods = {text: text for variant in variants for text in variant.methods.values()}
        return replace(self, methods=methods, subfolder="variants", repeats=repeats)

    def labelled(self, results: Results) -> Results:
        """With each method under its label."""
        label = {spec: label for label, spec in self.methods.items()}
        return replace(
            results,
            rows=tuple(replace(row, method=label[row.method]) for row in results.rows),
            method_parameters={label[m]: text for m, text in results.method_parameters.items()},
        )


@dataclass(frozen=True)
class Findings:
    judgements: Sequence[Judgement]
    sections: Sequence[Section]
    published: Sequence[Claim] = ()
    """Some of the same claims, tested on the paper's own results."""
    notices: Sequence[str] = ()
    """What a reader must know before trusting the verdicts."""


@dataclass(frozen=True)
class Paper:
    title: str
    protocol: Sequence[str]
    """Paragraphs that cite the paper and say what is run."""
    experiments: Sequence[Experiment]
    """The first one fills results.csv."""
    findings: Callable[..., Findings]
    """Takes each experiment's labelled results."""
