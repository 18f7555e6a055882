"""Seeded random files: damaged ones, and valid ones with tangled loops."""

import random
from collections import Counter

import numpy as np

from cutest_cg.problems.sif import loops
from cutest_cg.problems.sif.data import count_variables, read_model
from cutest_cg.problems.sif.forecast import Forecast, needed_for
from cutest_cg.problems.sif.model import SifError
from cutest_cg.problems.sif.parser import parse
from cutest_cg.problems.sif.program import Loop
from tests.problems.sif.data_samples import CHAIN, TRIANGLE, sif

WORDS = [
    b"",
    b"0",
    b"-1",
    b"2000000000",
    b"1D999",
    b"'DEFAULT'",
    b"'SCALE'",
    b"{}",
    b"X(",
    b"\xff$",
]
FIELDS = [(1, 3), (4, 14), (14, 24), (24, 36), (39, 49), (49, 61)]


def damaged(content, rng):
    lines = content.splitlines()
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(lines)), rng.choice(lines)
        line, (start, end) = lines[at].ljust(61), rng.choice(FIELDS)
        word = rng.choice([other[start:end], rng.choice(WORDS)]).ljust(end - start)
        changed = line[:start] + word + line[end:]
        lines[at : at + 1] = rng.choice([[], [line, other], [b" " + line], *[[changed]] * 4])
    return b"\n".join(lines)


def is_read(content):
    """Either the file is refused at one of its lines, or its model is consistent."""
    try:
        count = count_variables(content, "TEST.SIF")
        model = read_model(content, "TEST.SIF")
    except SifError as error:
        line = error.args[1]
    else:
        n, groups, elements = len(model.x0), len(model.constants), len(model.type_of_element)
        assert count.free + count.fixed == n
        assert count.fixed == np.sum(model.lower == model.upper)
        for entries, width in ((model.linear, n), (model.weights, elements)):
            assert np.all((entries.rows >= 0) & (entries.rows < groups))
            assert np.all((entries.columns >= 0) & (entries.columns < width))
            assert np.isfinite(entries.values).all()
        assert np.all((model.element_variables >= 0) & (model.element_variables < n))
        return True
    assert 1 <= line <= len(content.splitlines())
    return False


def test_a_damaged_file_gives_an_error_or_a_consistent_model():
    rng = random.Random(0)
    outcomes = {is_read(damaged(sif(text), rng)) for text in [CHAIN, CHAIN, TRIANGLE] * 80}
    assert outcomes == {True, False}


def random_cards(rng, indices=()):
    cards = []
    for _ in range(rng.randint(1, 4)):
        i, j = (rng.choice([*indices * 3, "K", "L", "I", "1"]) for _ in range(2))
        real, member = rng.choice("AB"), f"T({rng.choice([*indices, '1'])})"
        if len(indices) < 3 and rng.random() < (0.35 if indices else 0.9):
            index = "IJM"[len(indices)]
            start, stop = (rng.choice([*indices, *usual]) for usual in (["1", "-1"], ["3", "4"]))
            step = rng.choice([f"DI|{index}|-1", f"DI|{index}|3", *["*"] * 8])
            body = random_cards(rng, (*indices, index))
            cards += [f"DO|{index}|{start}||{stop}", step, *body, "OD|"]
        else:
            choices = [f"IA|K|{i}|1", "IA|L|L|2", f"RI|{real}|{i}", f"RA|{real}|{real}|0.1"]
            choices += ["R-|A|B||A", f"A+|{member}|{member}||A", f"A=|{member}|B", f"A=|B|{member}"]
            cards += [rng.choice(choices), rng.choice([f"Z|X({i},{j})|Y||{real}", "*"])]
    return cards


def random_program(rng):
    start = [f"IE|{n}||{n}" for n in (-1, 1, 3, 4)] + [f"IE|{name}||0" for name in "IKL"]
    start += ["RE|A||1", "RE|B||2", *(f"RE|T{n}||{n}" for n in range(-1, 5)), "QUADRATIC"]
    end = ["Z|X(K,L)|Y(I)||A", "Z|X|Y||B", *(f"Z|X|Y||T{n}" for n in range(-1, 5))]
    end += ["DO|J|1||K", "X|X|Y|1", "OD|", "DO|J|I||L", "X|X|Y|1", "OD|"]
    return parse(sif("\n".join(start + random_cards(rng) + end)), "TEST.SIF")


def stated(program, block):
    rows = loops.Run(program, {}).rows(block)
    return [column.tolist() for column in (rows.statement, rows.first, rows.second, rows.value)]


def check_shortcuts(program, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Loop, "is_parallel", lambda *_, **__: False)
        expected = stated(program, program.block)
    assert stated(program, program.block) == expected
    assert stated(program, needed_for(program.block, lambda _: True, with_data=True)) == expected
    forecast = Forecast(program, {}, 10**9)
    forecast.rows(needed_for(program.block, lambda _: True, with_data=False))
    assert +forecast.counts == Counter(program.statements[number] for number in expected[0])


def test_shortcuts_through_loops_equal_running_them_pass_by_pass(monkeypatch):
    monkeypatch.setattr(loops, "_MIN_LANES", 1)
    monkeypatch.setattr(loops, "_MAX_LANES", 5)
    rng = random.Random(0)
    for _ in range(60):
        check_shortcuts(random_program(rng), monkeypatch)
