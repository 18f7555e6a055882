"""Real workers that crash and hang, and real commands that are killed."""

import signal

import psutil
import pytest

from cutest_cg.bench.dispatch import supervisor
from cutest_cg.errors import UserError
from cutest_cg.store import layout, read_results
from tests.processes import all_end, eventually, posix_only

pytestmark = [posix_only, pytest.mark.slow]
GATED = "--problem", "GATED", "--problem", "A", "--method", "prp+", "--repeats", "1"


def test_a_fault_costs_its_own_run_only_and_can_be_retried(lab):
    lab.ask(A="hang", B="crash", C="exit", D="kill", E="memory", F="raise", G="quit")
    before = set(psutil.Process().children(recursive=True))
    command = list("ABCDEFG"), ["prp+", "cg_descent"], {"timeout": 2}
    results = lab.run(*command, jobs=1)
    first = {row.problem: row for row in results.rows if row.method == "prp+"}
    assert [row.status for row in first.values()] == [
        "timeout", "crashed", "crashed", "killed", "out-of-memory", "error", "error",
    ]  # fmt: skip
    assert "SIGSEGV" in first["B"].message
    assert "exit code 3" in first["C"].message
    assert first["F"].message.startswith("RuntimeError: no luck (trouble.py, line ")
    assert [row.solved for row in results.rows] == [False, True] * 7
    assert set(psutil.Process().children(recursive=True)) <= before

    assert lab.run(*command) == results
    longer = lab.run(*command[:2], {"timeout": 60})
    assert [row.problem for row in longer.rows if not row.solved] == list("BCDEFG")
    assert all(row.solved for row in lab.run(*command, retry_failed=True).rows)
    assert len(lab.records()) == 14 + 1 + 6


def test_a_problem_that_cannot_be_loaded_is_unavailable_and_tried_again(lab, monkeypatch):
    lab.ask(loading_A="hang", loading_B="crash")
    perform = supervisor.Supervisor._ask

    def impatient(self, request):
        is_a = getattr(request, "name", "") == "A"
        self._limits[supervisor.Stage.PREPARING] = 1.0 if is_a else supervisor.SETUP_SECONDS
        return perform(self, request)

    problems = ["A", "B", "BROKEN", "HIELOW"]
    with monkeypatch.context() as patch:
        patch.setattr(supervisor.Supervisor, "_ask", impatient)
        hung, crashed_once, broken, absent = lab.run(problems).rows
    assert {hung.status, broken.status, absent.status} == {"unavailable"}
    assert "Setting up took over 1 s" in hung.message
    assert "no luck" in broken.message
    assert "needs its SIF file" in absent.message
    assert crashed_once.solved
    # On a busy machine the limit may have passed before the hang began.
    (lab.folder / "loading-A").unlink(missing_ok=True)
    assert [row.solved for row in lab.run(problems).rows] == [True, True, False, False]
    assert len(lab.records()) == 5


@pytest.mark.parametrize("sent", ["SIGINT", "SIGKILL"])
def test_a_stopped_command_leaves_no_process_and_resumes(lab, sent):
    (lab.folder / "gate").touch()
    # A shell that runs the tests in the background makes them ignore SIGINT.
    command = lab.start(*GATED, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    eventually(lambda: lab.traces("hanging") and lab.records())
    with pytest.raises(UserError, match="Another command is running"):
        lab.run(["A"])
    family = command.children(recursive=True)
    assert len(family) >= 2
    command.send_signal(getattr(signal, sent))
    output = command.communicate(timeout=30)[0]
    assert all_end(family)
    assert "Traceback" not in output
    if sent == "SIGINT":
        assert command.returncode == 130
        assert "Stopped after 1 of 4 runs, which are stored. Run the same command" in output

    (finished,) = read_results(lab.out).rows
    with (lab.out / layout.STORE / layout.RECORDS_FILE).open("ab") as log:
        log.write(b'{"key":{"problem":"torn')
    (lab.folder / "gate").unlink()
    rows = lab.run(["GATED", "A"], settings={"repeats": 1}).rows
    assert rows[0] == finished
    assert [row.solved for row in rows] == [True] * 4
    assert len(lab.records()) == 4


def test_a_full_disk_gets_a_message_and_the_finished_runs_stay(lab, monkeypatch):
    import resource

    # Python would keep bytecode that the limit has cut short, and later imports would fail.
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    lab.run(["A"])  # Fills the caches, which the limit would hit too.
    limit = 4000, 4000
    command = lab.start(
        *("--problem", "A", "--method", "prp+", "--repeats", "30"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit),
    )
    output = command.communicate(timeout=120)[0]
    assert command.returncode == 2
    assert "Error: Cannot write to" in output
    assert "finished runs are kept" in output
    kept = read_results(lab.out).rows
    assert 1 < len(kept) < 31
    assert lab.run(["A"], settings={"repeats": 30}).rows[: len(kept)] == kept
    assert len(lab.records()) == 31


def test_a_plugin_edited_during_a_run_does_not_reach_new_workers(lab):
    (lab.folder / "weights.py").write_text("SHIFT = 1.0\n")
    (lab.folder / "fickle.py").write_text(
        "import os, pathlib, cutest_cg, weights\n"
        "def edit(x):\n"
        "    folder = pathlib.Path(os.environ['TROUBLE_FOLDER'])\n"
        "    (folder / 'weights.py').write_text('SHIFT = 22.0')\n"
        "    os._exit(1)\n"
        "cutest_cg.register_problem('EDIT', edit, [1.0, 1.0], jac=True)\n"
        "cutest_cg.register_problem('SHIFT', lambda x: (x @ x + weights.SHIFT, 2 * x), 1, True)\n"
    )
    edit, shifted = lab.run(["EDIT", "SHIFT"], plugins=[lab.folder / "fickle.py"]).rows
    assert (edit.status, shifted.f) == ("crashed", pytest.approx(1.0))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("os._exit(0)", "ended Python while it was loaded: .*exit code 0"),
        ("ctypes.string_at(0)", r"\(rüde\.py, line 2\): .*SIGSEGV"),
        ("ctypes.PyDLL(None).sleep(600)", r"still loading after 2 s \(rüde\.py, line 2\)"),
        ("input()", r"EOFError.*line 2"),
    ],
)
def test_a_plugin_that_never_returns_is_named(lab, monkeypatch, line, message):
    monkeypatch.setenv("CUTEST_CG_PLUGIN_SECONDS", "2")
    (lab.folder / "rüde.py").write_text(f"import ctypes, os\n{line}\n")
    before = set(psutil.Process().children(recursive=True))
    with pytest.raises(UserError, match=f"The plugin rüde.py .*{message}"):
        lab.run(["ROSENBR"], plugins=[lab.folder / "rüde.py"])
    assert not lab.out.exists()
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.mark.parametrize("command", ["methods", "problems"])
def test_an_installed_plugin_that_exits_fails_the_command(lab, command):
    (lab.folder / "leaving.py").write_text("import os; os._exit(0)")
    (info := lab.folder / "leaving-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: leaving\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[cutest_cg.plugins]\nmine = leaving\n")
    process = lab.python("-m", "cutest_cg", command, cwd=lab.folder)
    assert "installed plugin 'mine = leaving' ended Python" in process.communicate(timeout=60)[0]
    assert process.returncode == 2
