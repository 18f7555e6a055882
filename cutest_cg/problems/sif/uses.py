"""Give elements and groups their types, variables and parameters."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cutest_cg.problems.sif.limits import MAX_ENTRIES, too_many
from cutest_cg.problems.sif.model import FunctionType, Indices
from cutest_cg.problems.sif.names import Numbering
from cutest_cg.problems.sif.rows import Rows


class Uses:
    """The rows of ELEMENT USES or of GROUP USES. `declarations` has a row for each of `names`."""

    def __init__(
        self,
        rows: Rows,
        thing: str,
        names: Numbering,
        declarations: Rows,
        types: Sequence[FunctionType],
    ) -> None:
        self._thing, self._declarations, self._types = thing, declarations, types
        is_default = rows.is_default
        rows.refuse(is_default & (np.cumsum(is_default) > 1), "there is a default type already.")
        self._rows = rows[~is_default]
        self.owners = self._rows.find("first", names, thing)
        self.type_numbers: Indices = np.full(len(names), -1)
        if is_default.any():
            # The default passes over those whose cards all stand before it.
            position, (default,) = is_default.argmax(), self._named_types(rows[is_default])
            self.type_numbers[:] = default
            self.type_numbers[self.owners[:position]] = -1
            self.type_numbers[self.owners[position:]] = default
        is_type = self._rows.has("kind", "T")
        typed, owners = self._rows[is_type], self.owners[is_type]
        self.type_numbers[owners] = numbers = self._named_types(typed)
        typed.refuse(self.type_numbers[owners] != numbers, f"the {thing} {{first}} has two types.")

    def _named_types(self, rows: Rows) -> Any:
        numbers = rows.label_numbers({kind.name: i for i, kind in enumerate(self._types)})
        rows.refuse(numbers < 0, f"the {self._thing} type {{label}} is not declared.")
        return numbers

    def table(self, kind: str, values: Any) -> Any:
        """A row for each user, in its type's order, from the values of its V or its P rows."""
        what = "variable" if kind == "V" else "parameter"
        slots = [each.variables if kind == "V" else each.parameters for each in self._types]
        is_chosen = self._rows.has("kind", kind)
        rows, owners = self._rows[is_chosen], self.owners[is_chosen]
        places = _places(rows, self.type_numbers[owners], slots)
        subject = f"the {self._thing} {{first}}"
        rows.refuse(places < 0, f"{subject} has no {what} {{label}}.")

        widths = np.array([*map(len, slots), 0])[self.type_numbers]
        shape = len(widths), max(map(len, slots), default=0)
        if shape[0] * shape[1] > MAX_ENTRIES:
            line = self._types[slots.index(max(slots, key=len))].line
            raise too_many(rows.program.file, line, "entries", MAX_ENTRIES)
        table, source = np.zeros(shape, values.dtype), np.full(shape, -1, np.int32)
        table[owners, places], source[owners, places] = values, np.arange(len(rows))
        is_replaced = source[owners, places] != np.arange(len(rows))
        rows.refuse(is_replaced, f"{subject} gets its {what} {{label}} twice.")
        is_short = np.bincount(owners, minlength=len(widths)) < widths
        if is_short.any():
            owner = is_short.argmax()
            name = slots[self.type_numbers[owner]][source[owner].argmin()]
            name = name.replace("{", "{{").replace("}", "}}")
            self._declarations.refuse(is_short, f"{subject} lacks its {what} {name}.")
        return table


def _places(rows: Rows, types: Indices, slots: list[tuple[str, ...]]) -> Any:
    """The position of each row's label among the slots of its type, or -1."""
    labels = {name: i for i, name in enumerate({name for names in slots for name in names})}
    stride = len(labels) + 1
    known = [kind * stride + labels[name] for kind, names in enumerate(slots) for name in names]
    places = np.array([*(place for names in slots for place in range(len(names))), -1])
    numbering = Numbering(np.array(known, np.int64))
    return places[numbering.find(types * stride + rows.label_numbers(labels))]
