"""The function part of a SIF file means what it means to Fortran, or is refused with its line."""

import math
import random
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import erfcx

from cutest_cg.problems.sif.functions import read_formulas
from cutest_cg.problems.sif.model import FunctionType, SifError

NUMPY_NAMES = {"neg": "negative", "sub": "subtract", "mul": "multiply", "div": "divide"}
NUMPY_NAMES |= {"atan2": "arctan2", "pow": "power", "min": "minimum", "max": "maximum"}
NUMPY_NAMES |= {"select": "where"}
HEAD = ["ELEMENTS      T", "TEMPORARIES", " R  T", " I  K", " L  BIG", " M  SIN", "INDIVIDUALS"]


def card(code, first="", second="", rest=""):
    return f" {code:<2} {first:<10}{second:<10}{rest}"


def formula_of(lines, internal=()):
    model = SimpleNamespace(
        file="T.SIF",
        function_part=tuple(enumerate(lines, start=1)),
        element_types=(FunctionType("E", 99, ("X", "Y"), internal, ("P",)),),
        type_of_element=np.array([0]),
        group_types=(),
        type_of_group=np.array([-1]),
    )
    return read_formulas(model)[0][0]


def evaluate(cards, x, y=0.0, p=3.0, internal=()):
    formula, values = formula_of([*HEAD, card("T", "E"), *cards, "ENDATA"], internal), []
    for name, operands, value in formula.operations:
        if operands:
            with np.errstate(all="ignore"):
                value = getattr(np, NUMPY_NAMES.get(name, name))(*(values[i] for i in operands))
        elif name != "constant":
            value = p if name == "parameter" else (x, y)[int(value)]
        values.append(float(value))
    return values[formula.value], [values[i] for i in formula.gradient]


def value_of(text, x=0.7, y=-2.0):
    return evaluate([card("F", rest=text), card("G", "X", rest="0")], x, y)[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-X**2 + 2**3**2", 512 - 0.7 * 0.7),
        ("7/2 + (-7)/2 + 1/2*X + 2**(-1)", 0),
        ("0.1", float(np.float32(0.1))),
        ("0.1D0 + 1 0", 10.1),
        ("X * (1.0/3.0)", 0.7 * float(np.float32(1 / 3))),
        ("1.0/INT(P)", float(np.float32(1 / 3))),
        ("4.0*atan(1.0)", float(np.float32(math.pi))),
        ("Y**P + Y**(-2) + X*-Y", -8 + 0.25 + 1.4),
        ("DSIGN(X, Y) + MAX(X, Y, P) + MOD(7, 4)", 5.3),
        ("NINT(X) + INT(-X) + DIM(X, Y)", 3.7),
    ],
)
def test_arithmetic_is_fortrans(text, expected):
    assert value_of(text) == pytest.approx(expected, rel=1e-15, abs=1e-15)


@pytest.mark.parametrize("name", ["SINH", "COSH", "TANH", "ATAN", "ASIN", "ACOS", "LOG10"])
@pytest.mark.parametrize("x", [1e-20, 1e-7, 0.3, 0.999999])
def test_intrinsic_functions(name, x):
    assert value_of(f"D{name}(X)", x) == pytest.approx(
        getattr(math, name.lower())(x), rel=1e-14, abs=0
    )


@pytest.mark.parametrize("x", [-5, -0.3, 0, 1e-9, 0.25, 1, 3, 6.2, 6.3, 30, 1e5])
def test_the_scaled_error_function(x):
    assert value_of("ERFC_SCALED(X)", x) == pytest.approx(erfcx(x), rel=1e-14, abs=0)


@pytest.mark.parametrize(("x", "expected"), [(4, 2), (-1, 7), (0, 7)])
def test_a_branch_that_is_not_taken_may_be_nan(x, expected):
    cards = [
        card("A", "BIG", rest="X.GT.0 .AND. .NOT. 1.EQ.2"),
        card("I", "BIG", "T", "SQRT(X)"),
        card("A", "K", rest="7.9"),
        card("E", "BIG", "T", "K"),
        card("F", rest="0 +"),
        card("F+", rest="T"),
        card("G", "Y", rest="1"),
    ]
    assert evaluate(cards, x) == (expected, [0, 1])


def test_internal_variables_have_the_decoders_five_decimals():
    pi = float(np.float32(3.14159))
    cards = [card("R", "U", "X", "3.14159265     Y         -1.0"), card("F", rest="U*U")]
    value, gradient = evaluate([*cards, card("G", "U", rest="2*U")], 1.0, 2.0, internal=("U",))
    assert (value, gradient) == ((pi - 2) ** 2, [2 * (pi - 2) * pi, -2 * (pi - 2)])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (card("F", rest="Z"), "'Z' has no value"),
        (card("F", rest="T"), "'T' has no value"),
        (card("F", rest="__import__('os')"), "out of place"),
        (card("F", rest="EVAL(X)"), "EVAL is not a function"),
        (card("F", rest="(X"), r"the end where '\)'"),
        (card("F", rest="X +"), "ends too soon"),
        (card("F", rest="(" * 41), "nested more than"),
        (card("F", rest="X .LT. Y"), "logical"),
        (card("F", rest="SIN(X, Y)"), "takes 1"),
        (card("A", "S", rest="X"), "not declared"),
        (card("G", "Z", rest="X"), "no variable"),
        (card("Q"), "cannot stand here"),
    ],
)
def test_a_mistake_comes_with_its_line(line, cause):
    with pytest.raises(SifError, match=rf"T\.SIF, line 9: .*{cause}"):
        evaluate([line], 0.0)


WHOLE = [*HEAD, card("T", "E"), card("F", rest="SIN(X*Y)/P"), card("G", "X", rest="Y**2"), "ENDATA"]


@pytest.mark.parametrize("length", range(len(WHOLE)))
def test_a_cut_file_is_refused(length):
    with pytest.raises(SifError, match=r"ends before|no function is given"):
        formula_of(WHOLE[:length])


def test_appended_fortran_is_refused_with_the_way_out():
    with pytest.raises(SifError, match=r"line 12: .*pycutest"):
        formula_of([*WHOLE, "      DOUBLE PRECISION FUNCTION F(X)"])


def test_any_text_gives_a_formula_or_a_message():
    pieces = [
        "X",
        "Y",
        "P",
        "T",
        "K",
        "0",
        "2",
        "1.5",
        "1D400",
        "9999999",
        "+",
        "-",
        "*",
        "/",
        "**",
        "(",
        ")",
        ",",
        ".",
        ".LT.",
        ".NOT.",
        "SIN(",
        "MAX(",
        "INT(",
        "é",
        "$",
    ]
    choose, outcomes = random.Random(0), set()
    for _ in range(3000):
        try:
            outcomes.add(type(value_of("".join(choose.choices(pieces, k=choose.randint(1, 5))))))
        except SifError:
            outcomes.add(SifError)
    assert outcomes == {float, SifError}
