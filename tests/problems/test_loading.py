import pickle

import numpy as np
import pytest

from cutest_cg.errors import UserError
from cutest_cg.problems import loading
from cutest_cg.problems.entry import parse_entry
from cutest_cg.problems.loading import load_problem, resolve

pytestmark = pytest.mark.usefixtures("no_cutest")


def test_a_resolved_problem_loads_after_pickling():
    resolved = resolve(parse_entry("tridia:10"))
    copy = pickle.loads(pickle.dumps(resolved))
    assert copy == resolved
    problem = copy.load()
    assert (problem.name, problem.n, problem.source) == ("TRIDIA", 10, "builtin")


def test_both_spellings_of_dixmaana_are_one_problem():
    assert resolve(parse_entry("DIXMAANA1")) == resolve(parse_entry("DIXMAANA.SIF:3000"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("TRIDEA",), "Nearest: TRIDIA"),
        (("ROSENBR", 3), "fixed size"),
        (("WOODS", 10), "multiple of 4"),
        (("TRIDIA", 0), "positive"),
        (("TRIDIA", 2.5), "whole number"),
        (("TRIDIA:5", 6), "two different sizes"),
        (("TRIDIA", 10**12), "past the limit"),
        (("TRIDIA:N=1e12",), "past the limit"),
        (("TRIDIA", None, "bultin"), "Nearest: builtin"),
        (("TRIDIA", None, "pycutest"), "CUTEst is not installed.*doctor"),
        (("HIELOW",), "HIELOW is unavailable.*needs its SIF file, but MASTSIF is not set"),
    ],
)
def test_bad_requests_name_their_cause(arguments, message):
    with pytest.raises(UserError, match=message):
        load_problem(*arguments)


def test_n_may_be_any_whole_number():
    assert load_problem("TRIDIA", np.int32(7)).n == load_problem("TRIDIA", 7.0).n == 7


def test_sif_parameters_need_the_file_unless_they_only_give_the_size():
    assert resolve(parse_entry("TRIDIA:N=20")).n == 20
    assert resolve(parse_entry("DIXMAANB:M=1000")).n == 3000
    assert "need its SIF file" in resolve(parse_entry("TRIDIA:ALPHA=3")).unavailable


def test_ignored_bounds_are_noted():
    assert "bounds" in resolve(parse_entry("3PK")).note


def test_a_fingerprint_follows_only_the_files_that_define_the_problem(monkeypatch):
    def fingerprints():
        return [resolve(parse_entry(name)).fingerprint for name in ("TRIDIA", "BEALE")]

    before = fingerprints()
    for file, source in loading._builtin_sources().items():
        if b'"TRIDIA"' in source:
            monkeypatch.setitem(loading._builtin_sources(), file, source + b"# edited")
    after = fingerprints()
    assert after[0] != before[0]
    assert after[1] == before[1]
