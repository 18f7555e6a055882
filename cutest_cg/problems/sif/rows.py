"""The data that a program has stated: a row for each statement that ran, in order."""

from typing import Any

import numpy as np

from cutest_cg.problems.sif.limits import MAX_NAMES, too_many
from cutest_cg.problems.sif.model import Indices, SifError
from cutest_cg.problems.sif.names import Numbering, spelling
from cutest_cg.problems.sif.program import DEFAULT, Program

ROW = np.dtype([("statement", "i8"), ("first", "i8"), ("second", "i8"), ("value", "f8")])


class Rows:
    def __init__(self, program: Program, table: Any) -> None:
        self.program, self._table = program, table
        self.statement, self.first, self.second, self.value = (
            table[name] for name in ("statement", "first", "second", "value")
        )

    def __len__(self) -> int:
        return len(self._table)

    def __getitem__(self, chosen: Any) -> "Rows":
        """By a mask or by positions. A contiguous choice is not copied."""
        if chosen.dtype != bool:
            return Rows(self.program, self._table.take(chosen))
        start = chosen.argmax() if len(self) else 0
        span = slice(start, start + np.count_nonzero(chosen))
        table = self._table[span] if chosen[span].all() else self._table.compress(chosen)
        return Rows(self.program, table)

    def column(self, name: str) -> Any:
        """A field of each row's statement."""
        return self.program.columns[name][self.statement]

    def has(self, name: str, *values: str) -> Any:
        return np.isin(self.program.columns[name], values)[self.statement]

    def of_section(self, section: str) -> "Rows":
        return self[self.has("section", section)]

    def of_kind(self, *kinds: str) -> "Rows":
        return self[self.has("kind", *kinds)]

    def label_numbers(self, numbers: dict[str, int]) -> Any:
        """-1 for a label that is not among `numbers`."""
        labels = self.program.columns["label"].tolist()
        return np.array([numbers.get(label, -1) for label in labels], np.int64)[self.statement]

    @property
    def is_default(self) -> Any:
        return self.first == DEFAULT.key()

    def refuse(self, is_wrong: Any, cause: str) -> None:
        """Raise for the first wrong row. `cause` may name its {first}, {second} and {label}."""
        if is_wrong.any():
            number, *keys, _ = self._table[is_wrong.argmax()]
            statement = self.program.statements[number]
            first, second = (spelling(key, self.program.stems) for key in keys)
            cause = cause.format(first=first, second=second, label=statement.label)
            raise SifError(self.program.file, statement.line, cause)

    def declared(self, things: str) -> Numbering:
        names = Numbering(self.first)
        if len(names) > MAX_NAMES:
            line = self.program.statements[self.statement[names.first[MAX_NAMES]]].line
            raise too_many(self.program.file, line, things, MAX_NAMES)
        return names

    def find(self, field: str, names: Numbering, thing: str) -> Indices:
        """The numbers of the "first" or the "second" names."""
        numbers = names.find(self._table[field])
        self.refuse(numbers < 0, f"the {thing} {{{field}}} is not declared.")
        return numbers
