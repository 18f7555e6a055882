"""The adapter's own logic, against a fake pycutest."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock

from cutest_cg.errors import UserError
from cutest_cg.problems.cutest.cache import Build, built
from cutest_cg.problems.entry import parse_entry
from cutest_cg.problems.files import read_sif_text
from cutest_cg.problems.loading import load_problem, resolve
from tests.problems.sif_samples import card, pairs
from tests.processes import eventually

pytestmark = pytest.mark.slow  # A build starts a process.

BUILD = """
import pickle, sys
from cutest_cg.problems.cutest.cache import built
print("waiting", flush=True)
built(pickle.loads(bytes.fromhex(sys.argv[1])))
"""


@pytest.fixture
def build(fake_cutest):
    fake_cutest.add("PAIRS", pairs())
    return Build(read_sif_text(fake_cutest.collection / "PAIRS.SIF"), ())


def start_building(build):
    command = [sys.executable, "-c", BUILD, pickle.dumps(build).hex()]
    process = subprocess.Popen(command, stdout=subprocess.PIPE)
    with process.stdout:
        process.stdout.readline()
    return process


def test_a_problem_is_built_once_and_quietly(fake_cutest, capfd):
    fake_cutest.add("PAIRS", pairs())
    resolved = pickle.loads(pickle.dumps(resolve(parse_entry("pairs:14,ALPHA=0.5"))))
    assert (resolved.name, resolved.source, fake_cutest.builds()) == (
        "PAIRS:ALPHA=0.5",
        "pycutest",
        [],
    )
    folder = Path.cwd()
    for problem in (resolved.load(), resolved.load()):
        assert problem.f(problem.x0) == problem.n == 14
    (line,) = fake_cutest.builds()
    assert line.endswith("PAIRS {'1': 1, 'N/2': 7, 'ALPHA': 0.5}")
    assert capfd.readouterr() == ("", "")
    assert Path.cwd() == folder


def test_sizes_and_the_users_own_entries_do_not_disturb_each_other(fake_cutest):
    fake_cutest.add("PAIRS", pairs())
    theirs = fake_cutest.cache / "pycutest_cache_holder" / "PAIRS"
    theirs.mkdir(parents=True)
    assert [load_problem("PAIRS", n).n for n in (None, 4, None)] == [6, 4, 6]
    assert len(fake_cutest.builds()) == 2
    assert theirs.is_dir()


def test_an_edited_file_is_built_again(fake_cutest):
    fake_cutest.add("PAIRS", pairs())
    before = resolve(parse_entry("PAIRS"))
    before.load()
    fake_cutest.add("PAIRS", pairs(comment="edited"))
    after = resolve(parse_entry("PAIRS"))
    after.load()
    assert after.fingerprint != before.fingerprint
    assert len(fake_cutest.builds()) == 2


@pytest.mark.parametrize("damaged", ["OUTSDIF.d", "__init__.py", "manifest.json"])
def test_a_damaged_entry_is_repaired(build, damaged):
    (built(build) / damaged).write_text("")
    assert load_problem("PAIRS").n == 6


def test_two_processes_share_one_build(fake_cutest, build):
    (hold := fake_cutest.journal.with_suffix(".hold")).touch()
    processes = [start_building(build), start_building(build)]
    assert eventually(fake_cutest.builds)
    hold.unlink()
    assert [process.wait() for process in processes] == [0, 0]
    assert len(fake_cutest.builds()) == 1


def test_a_killed_build_leaves_no_process_and_no_damage(fake_cutest, build):
    (hold := fake_cutest.journal.with_suffix(".hold")).touch()
    process = start_building(build)
    assert eventually(fake_cutest.builds)
    process.kill()
    process.wait()
    with FileLock(fake_cutest.journal.with_suffix(".alive"), timeout=60):  # Freed by its death.
        hold.unlink()
    assert load_problem("PAIRS").n == 6
    assert not list(fake_cutest.cache.glob("*/*building*"))


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("decoder fails", "cannot build .*unknown name X9"),
        ("fortran stops", "cannot build"),
        ("one more variable", "7 variables, not 6"),
        ("hidden constraint", "general constraints"),
    ],
)
def test_a_fault_in_building_or_loading_names_its_cause(fake_cutest, fault, message):
    fake_cutest.add("PAIRS", pairs(comment=fault))
    with pytest.raises(UserError, match=message):
        load_problem("PAIRS")


def test_an_unwritable_cache_is_reported(fake_cutest, build):
    fake_cutest.cache.touch()
    with pytest.raises(UserError, match="Set PYCUTEST_CACHE"):
        built(build)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("PAIRZ", "Nearest: PAIRS"),
        ("PAIRS:7", "Nearest: 6 and 8"),
        ("PAIRS:ALFA=1", "Nearest: ALPHA"),
        ("PAIRS:N/2=1.5", "whole number"),
        ("PAIRS:N/2=3e9", "at most 2147483647"),
        ("PAIRS:N/2=0", "no variables"),
        ("PAIRS:8,N/2=5", "n = 10, not 8"),
        ("PAIRS:N/2=1e9", "past the limit"),
        ("CONSTRAINED", "general constraints"),
    ],
)
def test_bad_requests_are_refused_before_building(fake_cutest, text, message):
    fake_cutest.add("PAIRS", pairs())
    fake_cutest.add("CONSTRAINED", pairs(groups=[card("E", "C")]))
    with pytest.raises(UserError, match=message):
        resolve(parse_entry(text))


def test_auto_takes_pycutest_where_it_has_the_problem(fake_cutest):
    fake_cutest.add("SROSENBR", pairs())
    fake_cutest.add("NONDQUAR", pairs())
    found = [resolve(parse_entry(text)) for text in ("SROSENBR", "TRIDIA", "NONDQUAR:5")]
    assert [(one.source, one.n) for one in found] == [
        ("pycutest", 5000),
        ("builtin", 5000),
        ("builtin", 5),
    ]
    assert resolve(parse_entry("SROSENBR"), "builtin").source == "builtin"


def test_a_missing_or_damaged_file_is_unavailable(fake_cutest):
    fake_cutest.add("CUT", pairs()[:200])
    assert "no TRIDIA.SIF" in resolve(parse_entry("TRIDIA"), "pycutest").unavailable
    assert "not a complete SIF file" in resolve(parse_entry("CUT")).unavailable
    assert "source is builtin" in resolve(parse_entry("CUT"), "builtin").unavailable
