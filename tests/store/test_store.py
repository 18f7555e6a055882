import json
import math
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from cutest_cg.errors import UserError
from cutest_cg.results import History, Row
from cutest_cg.stopping import Stopping
from cutest_cg.store import is_run_folder, layout, read_results
from cutest_cg.store.codec import decode, encode
from cutest_cg.store.schema import (
    Outcome,
    Plan,
    PlannedMethod,
    PlannedProblem,
    PlannedSettings,
    RunKey,
    RunRecord,
)
from cutest_cg.store.writing import open_store

SAMPLES = Path(__file__).parent / "samples"
SETTINGS = PlannedSettings("s", Stopping(maxiter=100), 60.0, 0, "cutest_cg 0")
PLAN = Plan(
    (PlannedProblem("p", "P", "builtin", False),),
    (PlannedMethod("a", "A", "A:t=1"), PlannedMethod("b", "B", "B")),
    SETTINGS,
)


def record(method="a", status="converged", timeout=60.0, machine="one", **values):
    outcome = Outcome(status, status == "converged", **values)
    return RunRecord(RunKey("p", method, "s", 0), "P", method, 2, timeout, outcome, machine)


def write(folder, *records, plan=PLAN, fresh=False):
    with open_store(folder, fresh=fresh) as store:
        store.save_plan(plan)
        for each in records:
            store.append(each)
    return read_results(folder)


def with_settings(**changes):
    return replace(PLAN, settings=replace(SETTINGS, **changes))


def test_there_is_a_sample_of_every_version():
    expected = {f"version-{number + 1}" for number in range(layout.FORMAT_VERSION)}
    assert {folder.name for folder in SAMPLES.iterdir()} == expected


def test_version_1_is_read():
    results = read_results(SAMPLES / "version-1")
    assert [(row.problem, row.method, row.repeat, row.status) for row in results.rows] == [
        (problem, method, repeat, status)
        for problem, status in (("DQDRTIC", "converged"), ("HIELOW", "unavailable"))
        for method in ("cg_descent", "scipy-cg")
        for repeat in (0, 1)
    ]
    first = results.rows[0]
    assert (first.n, first.source, first.solved) == (10, "builtin", True)
    assert first.history.iterations == tuple(range(first.iterations + 1))
    assert (first.history.f[-1], first.history.gnorm[-1]) == (first.f, first.gnorm)
    assert results.stop_rule == "max-norm"
    assert results.provenance["Stop rule"] == "max|g| <= 1e-06"
    assert "line_search=approximate-wolfe" in results.method_parameters["cg_descent"]


def test_a_record_is_strict_json_and_comes_back_whole():
    history = History((0, 1), (math.inf, 0.1), (1.0, 5e-324))
    written = record(message="β\n\udcff", f=-math.inf, nf=2**60, history=history)
    line = encode(written)
    assert line.isascii()
    assert line.count(b"\n") == 1
    assert json.loads(line, parse_constant=pytest.fail)["outcome"]["f"] == "-inf"
    assert decode(RunRecord, line) == written
    assert math.isnan(decode(RunRecord, encode(record(gnorm=math.nan))).outcome.gnorm)


def test_a_line_torn_at_any_byte_costs_only_itself(tmp_path):
    write(tmp_path)
    log = tmp_path / layout.STORE / layout.RECORDS_FILE
    whole, torn = encode(record("a")), encode(record("b", nf=1))
    for length in range(1, len(torn) - 1):
        log.write_bytes(whole + torn[:length])
        assert [row.method for row in read_results(tmp_path).rows] == ["A"]
    assert "1 of 2" in read_results(tmp_path).provenance["Incomplete"]
    results = write(tmp_path, record("b", nf=2))
    assert results.rows[1] == Row("P", 2, "B", "builtin", "converged", True, nf=2)
    assert "Incomplete" not in results.provenance


@pytest.mark.parametrize(
    "line",
    [
        b"\0" * 99,
        b"\xff\xfe",
        b"[]",
        b"{}",
        b"[" * 10**5,
        encode(record("b")).replace(b"2", b'"2"'),
        encode(record("b", nf=-1)),
        encode(record("b", iterations=10**400)),
        encode(record("b", seconds=-0.5)),
        encode(record("b", seconds=math.nan)),
        encode(record("b", f=math.inf)),
        encode(replace(record("b"), n=0)),
        encode(record("b", history=History((0, 1), (1.0,), (1.0, 2.0)))),
    ],
    ids=[
        "zeros",
        "binary",
        "list",
        "empty",
        "deep",
        "wrong type",
        "negative count",
        "huge count",
        "negative time",
        "no time",
        "solved at inf",
        "no size",
        "uneven history",
    ],
)
def test_a_damaged_line_is_passed_over(tmp_path, line):
    write(tmp_path)
    (tmp_path / layout.STORE / layout.RECORDS_FILE).write_bytes(line + b"\n" + encode(record()))
    assert [row.method for row in read_results(tmp_path).rows] == ["A"]


def test_stop_options_stand_flat_in_a_plan_and_an_unknown_rule_is_no_damage():
    assert json.loads(encode(SETTINGS)).items() >= {"stop": "max-norm", "maxiter": 100}.items()
    later = decode(PlannedSettings, encode(SETTINGS).replace(b"max-norm", b"later"))
    assert (later.stopping.stop, later.stopping.maxiter) == ("later", 100)


def test_rows_of_other_settings_are_hidden_but_kept(tmp_path):
    first = write(tmp_path, record("a"), record("b"))
    assert write(tmp_path, plan=with_settings(key="other")).rows == ()
    assert write(tmp_path) == first


@pytest.mark.parametrize(
    ("timeout", "statuses"),
    [(1, ["timeout"]), (10, ["converged", "timeout"]), (60, ["converged", "timeout"]),
     (math.inf, ["converged"])],
)  # fmt: skip
def test_a_row_holds_only_under_time_limits_that_would_have_given_it(tmp_path, timeout, statuses):
    records = record("a", seconds=5.0), record("b", "timeout")
    results = write(tmp_path, *records, plan=with_settings(timeout=timeout))
    assert [row.status for row in results.rows] == statuses


def test_the_latest_record_stands_and_mixed_machines_are_named(tmp_path):
    results = write(tmp_path, record("a", "crashed"), record("b"), record("a", machine="two"))
    assert [row.status for row in results.rows] == ["converged", "converged"]
    assert results.provenance["Machine"] == "one; two"
    assert "do not compare" in results.provenance["Times"]


def test_two_entries_that_load_as_one_problem_are_shown_once(tmp_path):
    plan = replace(PLAN, problems=(*PLAN.problems, replace(PLAN.problems[0], key="q")))
    twin = replace(record(), key=RunKey("q", "a", "s", 0))
    assert len(write(tmp_path, record(), twin, plan=plan).rows) == 1


def test_fresh_sets_the_old_store_aside_as_a_run_folder(tmp_path):
    first = write(tmp_path, record("a"))
    second = write(tmp_path, record("b"), fresh=True)
    assert write(tmp_path, fresh=True).rows == ()
    assert [read_results(tmp_path / f"set-aside-{k}") for k in (1, 2)] == [first, second]


def test_a_newer_version_is_refused_and_left_alone(tmp_path):
    shutil.copytree(SAMPLES / "version-1", tmp_path, dirs_exist_ok=True)
    store = tmp_path / layout.STORE
    (store / layout.FORMAT_FILE).write_text('{"version": 99, "new": true}')
    before = {file: file.read_bytes() for file in store.iterdir()}
    for use in (read_results, write):
        with pytest.raises(UserError, match=r"newer cutest_cg.*version 99"):
            use(tmp_path)
    assert {file: file.read_bytes() for file in before} == before


@pytest.mark.parametrize("text", [b"{", encode(with_settings(repeats=10**12))], ids=["cut", "huge"])
def test_a_damaged_plan_is_named_and_the_next_command_mends_it(tmp_path, text):
    first = write(tmp_path, record())
    layout.plan_file(tmp_path / layout.STORE, 1).write_bytes(text)
    with pytest.raises(UserError, match=r"plan-1\.json is damaged"):
        read_results(tmp_path)
    assert write(tmp_path) == first


def test_other_folders_are_told_apart(tmp_path):
    assert not is_run_folder(tmp_path)
    with pytest.raises(UserError, match="not a run folder"):
        read_results(tmp_path)
    with open_store(tmp_path), pytest.raises(UserError, match="no runs yet"):
        read_results(tmp_path)


def test_a_second_writer_is_refused(tmp_path):
    with open_store(tmp_path), pytest.raises(UserError, match="Another command is running"):
        write(tmp_path, fresh=True)
    assert is_run_folder(tmp_path)


def test_a_folder_that_cannot_be_made_gets_a_message(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(UserError, match=r"Cannot write to .*--out"):
        write(tmp_path / "file" / "out")
