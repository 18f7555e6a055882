"""Workers compile problems while the command compiles its methods."""

import psutil
import pytest

from cutest_cg.bench.dispatch.local import precompiling, run_locally
from cutest_cg.bench.plan import missing_tasks, plan_work
from cutest_cg.bench.settings import Settings
from cutest_cg.bench.solvers.external import ExternalSolver
from cutest_cg.errors import UserError
from cutest_cg.paths import CACHE_VARIABLE
from tests.processes import eventually


@pytest.fixture
def slow_to_compile(monkeypatch):
    monkeypatch.setattr(ExternalSolver, "seconds_to_compile", lambda self: 9.0)


def planned(problems, plugins=()):
    return plan_work(problems, ["scipy-cg"], Settings("builtin"), plugins)


def test_no_worker_starts_early_if_there_is_nothing_to_wait_for():
    with precompiling(planned(["BEALE"]), 1) as started:
        assert started == []


@pytest.mark.slow
def test_an_early_worker_compiles_unasked_and_then_makes_the_runs(
    lab, monkeypatch, slow_to_compile
):
    work, cache = planned(["BEALE", "A"], lab.plugins), lab.folder / "cache"
    monkeypatch.setenv(CACHE_VARIABLE, str(cache))
    before = set(psutil.Process().children())
    with precompiling(work, 3) as started:
        assert len(started) == 1
        early = {child.pid for child in set(psutil.Process().children()) - before}
        eventually(lambda: len([*cache.rglob("*.code")]) == 2)  # The trampoline and BEALE.
        records = filter(None, run_locally(work.setup, missing_tasks(work, {}, False), 1, started))
        assert [record.outcome.solved for record in records] == [True, True]
    ((worker, _),) = lab.traces("A")
    assert worker in early


@pytest.mark.slow
def test_an_error_in_compiling_leaves_no_process_and_no_folder(lab, monkeypatch, slow_to_compile):
    def fail(self):
        raise UserError("no luck")

    monkeypatch.setattr(ExternalSolver, "compile", fail)
    before = set(psutil.Process().children(recursive=True))
    with pytest.raises(UserError, match="no luck"):
        lab.run(["BEALE"], ["scipy-cg"], jobs=2, plugins=[])
    assert set(psutil.Process().children(recursive=True)) <= before
    assert not lab.out.exists()
