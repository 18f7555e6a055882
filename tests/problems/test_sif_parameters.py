"""Parameters reach the decoder through the file's text. No CUTEst is needed."""

import hashlib
import math
import random
import sys

import pytest

from cutest_cg.errors import UserError
from cutest_cg.problems.cutest.rewriting import with_parameters
from cutest_cg.problems.entry import parse_entry
from cutest_cg.problems.loading import resolve
from cutest_cg.stopping import Stopping
from cutest_cg.store.reading import assemble
from cutest_cg.store.schema import (
    Outcome,
    Plan,
    PlannedMethod,
    PlannedProblem,
    PlannedSettings,
    RunKey,
    RunRecord,
)
from tests.problems.fake_cutest.pycutest import assigned
from tests.problems.sif_samples import card, loop, pairs, parameter, sif


def written(lines, params, ending="\n"):
    return with_parameters(ending.join([*lines, ""]).encode("latin-1"), params).decode("latin-1")


def test_any_real_value_arrives_exactly():
    rng = random.Random(0)
    values = [1.234e-05, 0.1 + 0.2, -math.pi * 1e-100, 1e22, 123456789012345.0, 0.0, 5e-324]
    values += [sys.float_info.max, -sys.float_info.max, -sys.float_info.min]
    values += [rng.uniform(-1, 1) * 10.0 ** rng.randint(-300, 300) for _ in range(500)]
    for value in values:
        text = written(parameter("LONGESTONE", "1.0", code="RE"), {"LONGESTONE": value})
        assert assigned(text) == {"LONGESTONE": value}
        assert max(map(len, text.splitlines())) <= 36


def test_a_name_is_not_confused_with_one_that_contains_it():
    lines = [line for name in ("N/2", "NM", "N", "M", "n") for line in parameter(name, 5, 50)]
    found = assigned(written(lines, {"M": 60, "N": 30, "N/2": 1000}))
    assert found == {"N/2": 1000, "NM": 5, "N": 30, "M": 60, "n": 5}


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_every_mention_is_set_and_no_other_line_is_touched(ending):
    between = ["* Moré \x85 $-PARAMETER", *parameter("M", 4, 40), card("IA", "N+1", "N", 1)]
    last = card("IE", "N", "", 6, "$-PARAMETER")
    text = written([*parameter("N", 5), *between, last], {"N": 7}, ending)
    seven = card("IE", "N", "", 7)
    assert text.split(ending) == [seven, *between, seven, ""]


@pytest.mark.slow
def test_a_parameter_after_the_bounds_can_be_set(fake_cutest):
    late = "\n".join(["START POINT", *parameter("START", "1.0", code="RE"), "ENDATA"])
    fake_cutest.add("LATE", pairs().replace("ENDATA", late))
    resolve(parse_entry("LATE:start=0.00001234")).load()
    assert fake_cutest.builds()[0].endswith("'START': 1.234e-05}")


def test_names_that_differ_only_in_case_are_refused(fake_cutest):
    fake_cutest.add("TWINS", sif([*parameter("M", 1), *parameter("m", 2)], [card("", "X")]))
    with pytest.raises(UserError, match="may mean M or m"):
        resolve(parse_entry("TWINS:m=3"))


def test_only_builds_and_runs_with_parameters_are_disowned(fake_cutest):
    fake_cutest.add("PAIRS", pairs())
    digest = hashlib.sha256((fake_cutest.collection / "PAIRS.SIF").read_bytes()).hexdigest()

    def released(*params):
        return hashlib.sha256(repr((digest, params)).encode()).hexdigest()[:16]

    assert resolve(parse_entry("PAIRS")).fingerprint == released()
    assert resolve(parse_entry("PAIRS:ALPHA=0.5")).fingerprint != released(("ALPHA", 0.5))


@pytest.mark.slow
def test_stored_rows_with_doubtful_parameters_open_with_a_warning(fake_cutest):
    fake_cutest.add("PAIRS", pairs())
    problem = resolve(parse_entry("PAIRS:ALPHA=0.5")).load()
    plan = Plan(
        (PlannedProblem("p", problem.name, "pycutest", False),),
        (PlannedMethod("m", "fr", "fr"),),
        PlannedSettings("s", Stopping(maxiter=100), 60.0, 0, ""),
    )
    key = RunKey("p", "m", "s", 0)

    def read(note):
        record = RunRecord(key, problem.name, "fr", 6, 60.0, Outcome("converged", f=0.0), note=note)
        return assemble(plan, {key: record})

    assert "other SIF parameters" not in read(problem.note).problem_notes[problem.name]
    with pytest.warns(UserWarning, match="PAIRS:ALPHA=0.5: .* other SIF parameters"):
        results = read("")
    assert len(results.rows) == 1
    assert "repeat the `run` command" in results.problem_notes[problem.name]


def test_fewer_equations_than_variables_are_refused(fake_cutest):
    head = [*parameter("N", 4), *parameter("M", 8)]
    fake_cutest.add("ARGLINA", sif(head, loop("I", "1", "N", card("X", "X(I)"))))
    assert resolve(parse_entry("ARGLINA:N=9,M=9")).n == 9
    for text in ("ARGLINA:N=9,M=8", "ARGLINA:9,M=8", "ARGLINA:M=30"):
        with pytest.raises(UserError, match="must be at least N"):
            resolve(parse_entry(text))
