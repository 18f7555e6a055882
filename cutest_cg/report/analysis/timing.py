"""The mark on methods whose times include Python's."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from cutest_cg.prose import listed

MARK = "*"


@dataclass(frozen=True)
class Timing:
    not_compiled: Mapping[str, str] = field(default_factory=dict)
    """A method to a clause on why."""

    def label(self, method: str) -> str:
        return method + MARK if method in self.not_compiled else method

    @property
    def note(self) -> str:
        """What a caption ends with if it shows these labels."""
        if not self.not_compiled:
            return ""
        return f" {MARK}: its times include Python's, so compare it by its counts."

    @property
    def notices(self) -> list[str]:
        by_reason: dict[str, list[str]] = defaultdict(list)
        for method, reason in self.not_compiled.items():
            by_reason[reason].append(method)
        reasons = "; ".join(f"{listed(methods)}: {why}" for why, methods in by_reason.items())
        notice = f"Times marked {MARK} include Python's, so compare by the counts ({reasons})."
        return [notice] if reasons else []
