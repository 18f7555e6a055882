"""Operations on typed values, with the checks that Python would make as it runs."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

from cutest_cg.plugins.rules import arithmetic
from cutest_cg.plugins.rules.emitter import Emitter, Kind, Length, Value, describe

USE_THE_LIST = 'Write it with the operations that the page "Your own methods" lists.'


class Operations(Emitter):
    def converted(self, value: Value, kind: Kind, what: str) -> Value:
        """A bool serves as a number, and a vector of length n as one of any length."""
        if value.kind == kind or (value.kind, kind) == (Length.N, Length.OTHER):
            return Value(value.code, kind)
        if (value.kind, kind) == (bool, float):
            return Value(self.fill("{float64}({0})", value), float)
        if type(value.kind) is type(kind) is tuple and len(value.kind) == len(kind):
            pairs = zip(self.items(value), kind, strict=True)
            return self.as_tuple([self.converted(item, k, what) for item, k in pairs])
        raise self.refusal(
            f"{what} must be {describe(kind)}, but here it is {describe(value.kind)}. Keep to one"
            " type, or use a second variable."
        )

    def truth(self, value: Value) -> str:
        if value.kind is bool:
            return value.code
        return self.fill("{0} != 0.0", self.converted(value, float, "A condition"))

    def as_tuple(self, items: Sequence[Value]) -> Value:
        code = "".join(f"{item.code}, " for item in items)
        return Value(f"({code})", tuple(item.kind for item in items))

    def items(self, value: Value) -> list[Value]:
        if not isinstance(value.kind, tuple):
            raise self.refusal(
                f"Only a tuple is unpacked, not {describe(value.kind)}. Use an index."
            )
        name = self.held(value).code
        return [Value(f"{name}[{i}]", kind) for i, kind in enumerate(value.kind)]

    def entry_kind(self, sequence: Value) -> Kind:
        if isinstance(sequence.kind, Length):
            return float
        if not (isinstance(sequence.kind, tuple) and len({*sequence.kind}) == 1):
            raise self.refusal(
                f"This takes entries from {describe(sequence.kind)}. Use a vector, or a tuple"
                " whose entries have one type."
            )
        return sequence.kind[0]

    def integer(self, value: Value, error: str) -> Value:
        """As an int64, which only an index, a range and a field of the state can take."""
        number = self.held(self.converted(value, float, "An index or a count"))
        self.fail_if(self.fill("not {is_whole}({0})", number), error)
        return self.held(Value(self.fill("{int}({0})", number), int))

    def entry(self, sequence: Value, index: Value) -> Value:
        kind, sequence = self.entry_kind(sequence), self.held(sequence)
        i = self.integer(index, "IndexError: an index must be a whole number")
        outside = self.fill("not -{len}({0}) <= {1} < {len}({0})", sequence, i)
        self.fail_if(outside, "IndexError: the index is out of range")
        from_start = self.fill("{1} + {len}({0}) if {1} < 0 else {1}", sequence, i)
        return Value(f"{sequence.code}[{from_start}]", kind)

    def of_one_length(self, values: Sequence[Value]) -> Sequence[Value]:
        lengths = [value.kind for value in values if isinstance(value.kind, Length)]
        if len(lengths) > 1 and Length.OTHER in lengths:
            values = [*map(self.held, values)]
            differ = self.fill("{len}({0}) != {len}({1})", *values)
            self.fail_if(differ, "ValueError: the vectors have different lengths")
        return values

    def choose(self, condition: str, *branches: Callable[[], Value]) -> Value:
        """The first branch if the condition holds, else the second. Only that one is evaluated."""
        blocks, values = [], []
        for branch in branches:
            with self.captured() as lines:
                values.append(branch())
            blocks.append(lines)
        kind = values[1 if values[0].kind in (bool, Length.N) else 0].kind
        name = self.new_name()
        for header, lines, value in zip((f"if {condition}:", "else:"), blocks, values, strict=True):
            with self.captured() as last:
                self.emit(f"{name} = {self.converted(value, kind, 'Each alternative').code}")
            self.nest(header, lines + last)
        return Value(name, kind)

    def apply(self, function: Any, values: Sequence[Value], text: str) -> Value:
        """One of the operations of `arithmetic`, which the user has written as `text`."""
        if len(values) == 1 and isinstance(values[0].kind, tuple) and values[0].kind:
            if function is sum:
                return self._fold(operator.add, [self.number(0), *self.items(values[0])], text)
            if function in (min, max):
                return self._fold(function, self.items(values[0]), text)
        if function in (min, max) and len(values) > 2:
            return self._fold(function, [*map(self.held, values)], text)
        letters = "".join(
            "n" if v.kind in (float, bool) else "v" if isinstance(v.kind, Length) else "?"
            for v in values
        )
        operation = arithmetic.OPERATIONS.get((id(function), letters))
        if operation is None:
            given = " and ".join(describe(value.kind) for value in values) or "no argument"
            raise self.refusal(f"`{text}` is not compiled for {given}. {USE_THE_LIST}")
        if function not in (float, int, bool) and all(value.kind is bool for value in values):
            raise self.refusal(
                f"`{text}` does arithmetic on bools alone. Put `int(...)` around each."
            )
        values = [self.converted(v, float, text) if v.kind is bool else v for v in values]
        return self._checked(function, operation, self.of_one_length(values))

    def _fold(self, function: Any, values: Sequence[Value], text: str) -> Value:
        return reduce(lambda a, b: self.apply(function, [a, b], text), values)

    def _checked(
        self, function: Any, operation: arithmetic.Operation, values: Sequence[Value]
    ) -> Value:
        has_domain = function in arithmetic.HAVE_DOMAINS
        gives_integer = function in arithmetic.GIVE_INTEGERS
        if has_domain or gives_integer or operation.code.count("{0}") > 1:
            values = [*map(self.held, values)]
        if gives_integer:
            self.break_down_if(self.fill("not {isfinite}({0})", *values))
        length = Length.N if any(value.kind is Length.N for value in values) else Length.OTHER
        kinds = {"n": float, "b": bool, "v": length}
        result = Value(self.fill(operation.code, *values), kinds[operation.result])
        if has_domain:
            result = self.held(result)
            test = self.fill("{is_domain_error}({0}, {1}, {2})", result, values[0], values[-1])
            self.break_down_if(test)
        return result
