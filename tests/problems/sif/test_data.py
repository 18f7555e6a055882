import math
import tracemalloc

import numpy as np
import pytest

from cutest_cg.problems.sif.arithmetic import FUNCTIONS, rounded
from cutest_cg.problems.sif.cards import Card, to_number
from cutest_cg.problems.sif.data import count_variables, read_model
from cutest_cg.problems.sif.limits import MAX_FILE_BYTES, SifLimitError
from cutest_cg.problems.sif.model import SifError
from tests.problems.sif.data_samples import CHAIN, TRIANGLE, read, sif

INF = math.inf


def triples(entries):
    return list(zip(*(column.tolist() for column in entries), strict=True))


def value_of(cards):
    return read(f"{cards}\nVARIABLES\n|X\nSTART POINT\nZ|S|X||V").x0[0]


def test_every_section_reaches_the_model():
    model = read_model(sif(CHAIN) + b"ELEMENTS\n", "TEST.SIF", {"N": 3})
    assert model.x0.tolist() == [1.0, 0.5, 0.33333333333]
    assert (model.lower.tolist(), model.upper.tolist()) == ([-INF, -INF, 0.5], [INF, INF, 0.5])
    assert triples(model.linear) == [(0, 0, 2.0), (0, 1, -1.0), (1, 0, 1.0), (2, 1, 1.0)]
    assert triples(model.weights) == [(1, 0, 1.0), (1, 1, -2.0), (2, 2, 1.0), (2, 3, -2.0)]
    assert triples(model.quadratic) == [(0, 0, 4.0), (0, 1, 6.0)]
    assert model.constants.tolist() == [5.0, 1.0, 1.0]
    assert model.scales.tolist() == [1.0, 0.33333333333, 0.33333333333]
    assert model.group_types == (("POWER", 45, ("T",), (), ("K",)),)
    assert model.type_of_group.tolist() == [-1, 0, 0]
    assert model.group_parameters.tolist() == [[0.0], [4.0], [4.0]]
    assert model.type_of_element.tolist() == [0, 1, 0, 1]
    assert model.element_variables.tolist() == [[0, 1], [2, 0], [1, 2], [2, 0]]
    assert model.element_parameters.tolist() == [[0.5], [0.0], [0.33333333333], [0.0]]
    assert model.element_lines.tolist() == [38, 41, 38, 41]
    assert model.function_part == ((56, "ELEMENTS"),)


def test_a_real_parameter_is_set_with_all_its_digits():
    assert read(CHAIN, W=1 / 7e-30).scales[1] == 7e-30


@pytest.mark.parametrize("params", [{"n": 3}, {"N": 2.5}, {"N": math.nan}, {"1": 2}])
def test_wrong_parameters_are_refused(params):
    with pytest.raises(SifError, match=r"PARAMETER|must be an integer"):
        read(CHAIN, **params)


def test_rounding_equals_printing_with_eleven_digits():
    random = np.random.default_rng(0)
    ties = (random.integers(10**10, 10**11, 3000) + 0.5) / 10.0 ** random.integers(0, 20, 3000)
    spread = random.normal(size=3000) * 10.0 ** random.integers(-30, 30, 3000)
    powers = 10.0 ** np.arange(-15, 15)
    values = np.concatenate([ties, spread, powers, np.nextafter(powers, 0), [0, 5e-324, -INF]])
    assert rounded(values).tolist() == [float(f"{value:.10e}") for value in values]


@pytest.mark.parametrize(
    ("digits", "number"),
    [("1.5D-2", 0.015), ("- 10", -10), ("2.5+3", 2500), (".5", 0.5), ("1,5", None), ("nan", None)],
)
def test_numbers_are_read_as_in_fortran(digits, number):
    assert to_number(digits) == number


def test_a_number_that_overflows_its_field_is_cut():
    card = Card.from_line("", f"*RE {'A':20}1.2345678901E+5$-PARAMETER")
    assert (card.target, card.number, card.is_settable) == ("A", 1.2345678901, True)


@pytest.mark.parametrize(
    ("cards", "value"),
    [
        ("IE|A||-7\nIE|B||2\nI/|C|A||B\nRI|V|C", -3),
        ("IE|A||2\nID|C|A|7\nIS|C|C|10\nRI|V|C", 7),
        ("RE|A||-2.9\nIR|A|A\nRI|V|A", -2),
        ("IE|A||16777217\nRI|V|A", 16777216),
        ("RE|A||4\nRD|B|A|1\nRS|B|B|1\nR-|V|B||A", -3.25),
        ("RE|A12||4\nIE|I||2\nA(|V|SQRT||A1(I)", 2),
        ("RF|A|LOG10|1000\nIR|A|A\nRI|V|A", 3),
    ],
)
def test_arithmetic_is_the_decoders(cards, value):
    assert value_of(cards) == value


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_agree_with_the_c_library(name):
    spelled = name.lower().replace("arc", "a").replace("abs", "fabs")
    exact = getattr(math, spelled[3:] + "h" if name.startswith("HYP") else spelled)
    points = np.array([1e-9, 0.3, 0.999, *([] if name in {"ARCSIN", "ARCCOS"} else [1.1, 45.0])])
    values = FUNCTIONS[name](points).tolist()
    assert values == pytest.approx([exact(x) for x in points], rel=2e-15, abs=0)
    assert values == [FUNCTIONS[name](x) for x in points.tolist()]


def test_only_the_first_vectors_count():
    model = read("""
        VARIABLES\n|X\n|Y|'SCALE'|9.0\nGROUPS\nN|G
        CONSTANTS\n|B1|G|1.0\n|B2|G|2.0
        BOUNDS\nUP|B1|X|3.0\nUP|B2|Y|4.0
        START POINT\n|S1|X|5.0|G|8.0\n|S2|'DEFAULT'|6.0\n|S1|Y|7.0""")
    assert (model.constants.tolist(), model.x0.tolist()) == ([1.0], [5.0, 0.0])
    assert (model.lower.tolist(), model.upper.tolist()) == ([0.0, 0.0], [3.0, INF])


@pytest.mark.parametrize(
    ("cards", "bounds", "count"),
    [
        ("", (0, INF), (1, 0, False)),
        ("LO|B|X|0.0", (0, INF), (1, 0, True)),
        ("UP|B|X|0.0", (-INF, 0), (1, 0, True)),
        ("LO|B|'DEFAULT'|1.0\nUP|B|X|1.0", (1, 1), (0, 1, False)),
        ("FX|B|'DEFAULT'|1.0\nFR|B|X", (-INF, INF), (1, 0, False)),
        ("LO|B|X|-1.0D+20", (-INF, INF), (1, 0, False)),
    ],
)
def test_bounds(cards, bounds, count):
    text = f"VARIABLES\n|X\nBOUNDS\n{cards}"
    assert (*read(text).lower, *read(text).upper) == bounds
    assert count_variables(sif(text), "TEST.SIF") == count


def test_linear_entries_add_up_before_rounding_and_may_stand_by_variable():
    model = read("RE|3||3\nRD|T|3|1\nGROUPS\nN|G\nCOLUMNS\nZ|X|G||T\nZ|X|G||T\n|Y|G|1.0|G|-1.0")
    assert triples(model.linear) == [(0, 0, 0.66666666667)]


def test_a_blank_code_sets_the_default_group_type():
    text = "VARIABLES\n|X\nGROUPS\nN|G\nGROUP TYPE\nGV|L2|T\nGROUP USES\n|'DEFAULT'|L2"
    assert read(text).type_of_group.tolist() == [0]


@pytest.mark.parametrize("n", [2, 20, 10**7, 10**9])
def test_a_count_needs_no_model(n):
    assert count_variables(sif(CHAIN), "TEST.SIF", {"N": n}) == (n - 1, 1, False)


@pytest.mark.parametrize("n", [1, 20, 5000])
def test_a_corner_that_is_fixed_twice_counts_once(n):
    count = count_variables(sif(TRIANGLE), "TEST.SIF", {"N": n})
    assert count == ((n - 1) * (n - 2) // 2, 2 * n - 1, False)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("X|X(I)\n", "Q|X(I)\n", 8, "code 'Q' is unknown"),
        ("X|X(I)\n", "|X(I)\n", 8, "must begin with X or Z"),
        ("X|X(I)\n", "X|X(I\n", 8, "closing bracket"),
        ("X|X(I)\n", "X|X(K)\n", 8, "integer parameter K is not defined"),
        ("X|X(I)\n    ND|", "X|X(I)", 7, "no OD or ND"),
        ("N|LAST|X1", "E|LAST|X1", 11, "general constraint"),
        ("X1|2.0", "X1|2.O", 11, "not a number"),
        ("G(I)|X(I)|", "G(I)|Y(I)|", 13, "variable Y1 is not declared"),
        ("W||3.0", "W||0.0", 14, "scale of G1 is zero"),
        ("BOUNDS", "FREE FORMAT", 19, "--source pycutest"),
        ("BOUNDS", "BONDS", 19, "not a section"),
        ("|B|LAST", "|B|LOST", 18, "group LOST is not declared"),
        ("RI|I|I", "RF|I|SQRT|-1", 26, "X1 is not a finite number"),
        ("RI|I|I", "RF|I|EVAL|1", 24, "function 'EVAL' is unknown"),
        ("AD|T(I)|I|1.0", "AD|T(1)|I|1.0", 26, "real parameter T2 is not defined"),
        ("ZV|E(I)|U||X(I)", "*", 38, "element E1 lacks its variable U"),
        ("ZP|E(I)|P||T(I+1)", "*", 38, "element E1 lacks its parameter P"),
        ("ZV|E(I)|U", "ZV|E(I)|V", 38, "gets its variable V twice"),
        ("ZV|F(I)|U", "ZV|F(I)|V", 42, "element F1 has no variable V"),
        ("XT|'DEFAULT'|PRODUCT", "*", 38, "element E1 has no type"),
        ("XT|F(I)|SQUARE", "XT|F(I)|CUBE", 41, "element type CUBE is not declared"),
        ("XP|G(I)|K|4.0", "*", 13, "group G1 lacks its parameter K"),
        ("F(I)|-2.0", "H(I)|-2.0", 50, "element H1 is not declared"),
        ("IA|I+1|I|1", "IM|I+1|I|2000000000", 37, "must not exceed"),
        ("IA|I+1|I|1", "IE|0||0\nI/|I+1|I||0", 38, "divided by zero"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, line, cause):
    with pytest.raises(SifError, match=f"TEST.SIF, line {line}: .*{cause}"):
        read(CHAIN.replace(old, new))


def test_a_file_that_is_cut_anywhere_is_refused():
    content = sif(TRIANGLE)
    for end in range(len(content) - 1):
        with pytest.raises(SifError):
            read_model(content[:end], "TEST.SIF")


@pytest.mark.parametrize(
    ("text", "n", "things"),
    [
        (CHAIN, 2_000_000_000, "variables"),
        (CHAIN, 4_000_000, "entries"),
        (TRIANGLE, 10_000, "variables"),
        (TRIANGLE, 2_000_000_000, "steps"),
        ("DO|I|1||N\nR*|A|A||A\nND|", 2_000_000_000, "steps"),
        ("DO|I|1||N\nDO|J|1||N\nR*|A|A||A\nND|", 3000, "steps"),
        ("DO|I|1||N\n" * 4 + "ND|", 1, "nested loops"),
    ],
    ids=range(7),
)
def test_too_much_is_refused_in_little_memory(text, n, things):
    tracemalloc.start()
    try:
        with pytest.raises(SifLimitError, match=things):
            read(f"IE|N||1|$-PARAMETER\nIE|1||1\nRE|A||1\n{text}", N=n)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_a_huge_file_is_refused():
    with pytest.raises(SifLimitError, match="bytes"):
        read_model(b"*" * (MAX_FILE_BYTES + 1), "TEST.SIF")
