"""Parse a Fortran expression into steps of a formula, with Fortran's rules for types.

So 1/2 is 0, and a constant without a D exponent has single precision, as it has in CUTEst.
"""

import re
from collections.abc import Callable, Mapping
from enum import IntEnum
from functools import partial, reduce
from typing import NamedTuple

from cutest_cg.problems.sif.formulas import BINARY, UNARY, Builder

MAX_NESTING = 40
_TOKEN = re.compile(
    r"\.[A-Z]+\.|(?:\d+(?:\.(?![A-Z]+\.)\d*)?|\.\d+)(?:[ED][-+]?\d+)?|[A-Z]\w*|\*\*|[<>=/]=|.",
    re.ASCII | re.DOTALL,
)
_COMPARISONS = {"<": ".LT.", "<=": ".LE.", ">": ".GT.", ">=": ".GE.", "==": ".EQ.", "/=": ".NE."}
_PRECEDENCE = {
    **{".EQV.": 1, ".NEQV.": 1, ".OR.": 2, ".AND.": 3},
    **dict.fromkeys(_COMPARISONS.values(), 5),
    **{"+": 6, "-": 6, "*": 7, "/": 7, "**": 8},
}
_NOT = 4
_ARITHMETIC = {"+": "add", "-": "sub", "*": "mul", "/": "div"}
_GENERIC_NAMES = {
    **{f"D{name}": name for name in [*UNARY, *BINARY]},
    **{"ALOG": "LOG", "ALOG10": "LOG10", "IABS": "ABS", "ISIGN": "SIGN", "AMOD": "MOD"},
    **{"FLOAT": "REAL", "SNGL": "REAL", "DFLOAT": "DBLE", "IFIX": "INT", "IDINT": "INT"},
    **{"DINT": "AINT", "DNINT": "ANINT", "IDNINT": "NINT"},
    **{form.format(m): m for m in ("MIN", "MAX") for form in ("A{}1", "D{}1", "{}0")},
}


class Kind(IntEnum):
    """Arithmetic takes the greater kind of its operands."""

    LOGICAL = 0
    INTEGER = 1
    SINGLE = 2
    DOUBLE = 3


_RESULTS = {"INT": Kind.INTEGER, "NINT": Kind.INTEGER, "REAL": Kind.SINGLE, "DBLE": Kind.DOUBLE}
_KEEP_INTEGERS = ("ABS", "MIN", "MAX", "SIGN", "MOD", "DIM")


class Typed(NamedTuple):
    position: int
    kind: Kind


class ExpressionError(Exception):
    """The caller adds the file and the line."""


def parse(text: str, names: Mapping[str, Typed], builder: Builder) -> Typed:
    """`names` holds the values that the expression may use, in capitals."""
    parser = _Parser(text, names, builder)
    value = parser.expression(0)
    parser.expect("")
    return value


def converted(value: Typed, kind: Kind, builder: Builder) -> Typed:
    """As by an assignment to a variable of this kind."""
    if (kind is Kind.LOGICAL) != (value.kind is Kind.LOGICAL):
        raise ExpressionError("a logical value and a number are mixed up")
    if kind is Kind.INTEGER and value.kind > kind:
        return Typed(builder("trunc", value.position), kind)
    return Typed(value.position, kind)


class _Parser:
    def __init__(self, text: str, names: Mapping[str, Typed], builder: Builder) -> None:
        tokens = _TOKEN.findall(text.upper().replace(" ", ""))  # Blanks mean nothing in Fortran.
        self._tokens = ["", *(_COMPARISONS.get(token, token) for token in reversed(tokens))]
        self._names, self._build, self._depth = names, builder, 0

    def _accept(self, token: str) -> bool:
        found = self._tokens[-1] == token
        if found and token:
            self._tokens.pop()
        return found

    def expect(self, token: str) -> None:
        if not self._accept(token):
            wanted, found = (
                f"'{each}'" if each else "the end" for each in (token, self._tokens[-1])
            )
            raise ExpressionError(f"the expression has {found} where {wanted} should be")

    def expression(self, above: int) -> Typed:
        """The longest expression whose operators have a precedence above this one."""
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise ExpressionError(f"the expression is nested more than {MAX_NESTING} deep")
        value = self._operand(above)
        while (precedence := _PRECEDENCE.get(self._tokens[-1], 0)) > above:
            symbol = self._tokens.pop()
            right = self.expression(precedence - (symbol == "**"))  # a**b**c is a**(b**c).
            value = (self._logic if precedence < _NOT else self._arithmetic)(symbol, value, right)
        self._depth -= 1
        return value

    def _operand(self, above: int) -> Typed:
        build = self._build
        if not self._tokens[-1]:
            raise ExpressionError("the expression ends too soon")
        token = self._tokens.pop()
        if token in ("+", "-"):
            value = self.expression(max(above, _PRECEDENCE[token]))
            position = value.position if token == "+" else build("neg", value.position)
            return Typed(position, _numeric_kind(value))
        if token == ".NOT.":
            return self._logic(
                ".EQV.", self.expression(_NOT), Typed(build.constant(0), Kind.LOGICAL)
            )
        if token == "(":
            value = self.expression(0)
            self.expect(")")
            return value
        if token in (".TRUE.", ".FALSE."):
            return Typed(build.constant(token == ".TRUE."), Kind.LOGICAL)
        if re.match(r"\.?\d", token, re.ASCII):
            kind = Kind.INTEGER if token.isdigit() else Kind.DOUBLE if "D" in token else Kind.SINGLE
            return self._rounded(build.constant(float(token.replace("D", "E"))), kind)
        if token[0].isalpha() and self._accept("("):
            return self._call(token)
        if token not in self._names:
            problem = "has no value here" if token[0].isalpha() else "is out of place"
            raise ExpressionError(f"{token!r} {problem}")
        return self._names[token]

    def _call(self, written: str) -> Typed:
        name = written if written in UNARY | BINARY else _GENERIC_NAMES.get(written, written)
        if name not in UNARY | BINARY:
            raise ExpressionError(f"{written} is not a function that is known here")
        arguments = [self.expression(0)]
        while self._accept(","):
            arguments.append(self.expression(0))
        self.expect(")")
        kind, positions = _numeric_kind(*arguments), [each.position for each in arguments]
        count = 1 if name in UNARY else max(2, len(arguments)) if name in ("MIN", "MAX") else 2
        if len(arguments) != count:
            raise ExpressionError(f"{written} takes {count} arguments, not {len(arguments)}")
        if kind is Kind.INTEGER and name not in (*_RESULTS, *_KEEP_INTEGERS):
            raise ExpressionError(f"{written} takes a real argument, not an integer")
        if name in UNARY:
            position = UNARY[name](self._build, positions[0])
        else:
            position = reduce(partial(BINARY[name], self._build), positions)
        return self._rounded(position, _RESULTS.get(name, kind))

    def _rounded(self, position: int, kind: Kind) -> Typed:
        return Typed(self._build.to_single(position) if kind is Kind.SINGLE else position, kind)

    def _arithmetic(self, symbol: str, left: Typed, right: Typed) -> Typed:
        build, a, b, kind = self._build, left.position, right.position, _numeric_kind(left, right)
        if symbol in _COMPARISONS.values():
            return Typed(_compared(build, symbol, a, b), Kind.LOGICAL)
        position = build.power(a, b) if symbol == "**" else build(_ARITHMETIC[symbol], a, b)
        if kind is Kind.INTEGER and symbol == "/":
            position = build("trunc", position)
        elif kind is Kind.INTEGER and symbol == "**":  # `pow` may be off in its last bits.
            position = build("trunc", build.scaled(1.0 + 1e-12, position))
        return self._rounded(position, kind)

    def _logic(self, symbol: str, left: Typed, right: Typed) -> Typed:
        build = self._build
        a, b = (converted(value, Kind.LOGICAL, build).position for value in (left, right))
        results: dict[str, Callable[[], int]] = {
            ".AND.": lambda: build("min", a, b),
            ".OR.": lambda: build("max", a, b),
            ".EQV.": lambda: _compared(build, ".EQ.", a, b),
            ".NEQV.": lambda: _compared(build, ".NE.", a, b),
        }
        return Typed(results[symbol](), Kind.LOGICAL)


def _compared(build: Builder, symbol: str, a: int, b: int) -> int:
    if symbol in (".EQ.", ".NE."):
        equal = build("equal", a, b)
        return equal if symbol == ".EQ." else build("equal", equal, build.constant(0))
    name = "less" if symbol in (".LT.", ".GT.") else "less_equal"
    return build(name, a, b) if symbol in (".LT.", ".LE.") else build(name, b, a)


def _numeric_kind(*values: Typed) -> Kind:
    if any(value.kind is Kind.LOGICAL for value in values):
        raise ExpressionError("a logical value stands where a number should")
    return max(value.kind for value in values)
