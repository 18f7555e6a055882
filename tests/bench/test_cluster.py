"""A real Dask scheduler and real workers, on this machine's loopback interface only."""

import json
import os
import pickle
import shutil
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import psutil
import pytest

import cutest_cg
from cutest_cg.bench.dispatch import cluster
from cutest_cg.errors import UserError
from tests.problems.sif_samples import bowl
from tests.processes import ROOT, all_end, eventually, posix_only

distributed = pytest.importorskip("distributed")
pytestmark = [posix_only, pytest.mark.slow]
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


class Cluster:
    def __init__(self, lab, **environment):
        self._lab = lab
        file = lab.folder / "scheduler.json"
        self.scheduler = self._dask(
            "scheduler", "--port", "0", "--scheduler-file", file, **environment
        )
        eventually(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def _dask(self, program, *arguments, **environment):
        return self._lab.python(
            *("-m", f"distributed.cli.dask_{program}", *arguments, *LOOPBACK),
            stdout=subprocess.DEVNULL,
            cwd=self._lab.folder.parent,
            env=os.environ | environment,
        )

    def add_workers(self, count, nanny="--no-nanny", **environment):
        options = self.address, "--nthreads", "1", nanny
        workers = [self._dask("worker", *options, **environment) for _ in range(count)]
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
        return {worker.pid: worker for worker in workers}


def test_a_killed_worker_changes_no_count(lab):
    dask = Cluster(lab)
    workers = dask.add_workers(2)
    command = ["GATED", "ROSENBR", "A", "B"], ["prp+", "scipy-cg"], {"repeats": 1}
    local = lab.run(*command)
    for trace in lab.folder.glob("*.trace"):
        trace.unlink()
    (lab.folder / "gate").touch()
    lab.out = lab.folder / "cluster"
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(lab.run, *command, scheduler=dask.address)
        try:
            ((_, victim),) = eventually(lambda: lab.traces("hanging") or running.done())
            # The problem's first run is stored while its task is still going.
            eventually(lambda: any(record.problem == "GATED" for record in lab.records()))
            family = workers[victim].children(recursive=True)
            (lab.folder / "gate").unlink()
            workers.pop(victim).kill()
            results = running.result(timeout=120)
        finally:
            if not running.done():
                dask.scheduler.kill()
    assert [replace(row, seconds=0) for row in results.rows] == [
        replace(row, seconds=0) for row in local.rows
    ]
    assert [len(lab.traces(name)) for name in "AB"] == [1, 1]
    assert all_end(family)

    # The plugin's file is gone once it is loaded, as on a worker with another file system.
    plugin = lab.folder / "vanishing.py"
    plugin.write_text("import cutest_cg\ncutest_cg.beta_rule('mine')(lambda s: s.gy / s.gg_old)\n")
    lab.ask(C="hang")
    connect = cluster.connect
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cutest_cg.bench.runner.connect", lambda a: plugin.unlink() or connect(a))
        options = {"plugins": [*lab.plugins, plugin], "scheduler": dask.address}
        # These two are in no file that a worker could read.
        cutest_cg.beta_rule("local")(lambda s: s.gg / s.gg_old)
        cutest_cg.register_solver("zero", lambda f, grad, x0, *_: 0 * x0)
        rows = lab.run(["C"], ["prp+", "mine", "local", "zero"], {"timeout": 2}, **options).rows
    assert [row.status for row in rows] == ["timeout", *["converged"] * 3]
    (survivor,) = workers.values()
    assert all_end(survivor.children(recursive=True))


def test_a_run_that_kills_workers_a_killed_command_and_a_lost_scheduler(lab):
    dask = Cluster(lab, DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES="0")
    workers = dask.add_workers(2)
    lab.ask(B="host")
    rows = lab.run(["B"], ["prp+", "dprp"], scheduler=dask.address).rows
    assert [row.status for row in rows] == ["killed", "converged"]

    (lab.folder / "hanging.trace").unlink(missing_ok=True)
    for round_, victim in enumerate(["command", "scheduler"], start=1):
        lab.ask(A="hang")
        command = lab.start("--problem", "A", "--method", "prp+", "--scheduler", dask.address)
        eventually(lambda count=round_: len(lab.traces("hanging")) == count)
        child = psutil.Process(lab.traces("hanging")[-1][0])
        family = [child, *child.children()]
        assert child.ppid() in workers
        (command if victim == "command" else dask.scheduler).kill()
        assert all_end(family)
    output = command.communicate(timeout=120)[0]
    assert command.returncode == 2
    assert "finished runs are kept" in output
    assert "Traceback" not in output, output


def test_a_worker_with_other_code_is_named(lab):
    copy = lab.folder / "other" / "cutest_cg"
    shutil.copytree(ROOT / "cutest_cg", copy, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "sif_lists", copy / "sif_lists")
    dask = Cluster(lab)
    dask.add_workers(1, PYTHONPATH=str(copy.parent))
    with (copy / "bench" / "worker.py").open("a") as source:
        source.write("# Another version.\n")
    with pytest.raises(UserError, match=r"worker at tcp://127\.0\.0\.1.*same version"):
        lab.run(["A"], scheduler=dask.address)
    assert lab.records() == []


def test_workers_get_a_users_sif_file_and_check_their_own_collection(lab, monkeypatch):
    files = [lab.folder / name for name in ("here/BOWL.SIF", "there/bowl.sif", "MINE.SIF")]
    for file in files:
        file.parent.mkdir(exist_ok=True)
        file.write_text(bowl())
    monkeypatch.chdir(lab.folder)  # The workers start elsewhere.
    monkeypatch.setenv("MASTSIF", "here")
    dask = Cluster(lab)
    dask.add_workers(1, MASTSIF=str(files[1].parent))
    options = {"source": "sif", "scheduler": dask.address}
    result = cutest_cg.benchmark(["BOWL", "MINE.SIF:9"], "prp+", lab.out, **options)
    assert [row["status"] for row in result.rows] == ["converged"] * 2
    files[1].write_text(bowl().replace("3.0", "2.0"))
    with pytest.raises(UserError, match="another version of BOWL"):
        cutest_cg.benchmark("BOWL:5", "prp+", lab.out, **options)


def test_an_unreachable_scheduler_is_refused_before_any_work(lab, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(UserError, match="Cannot reach a Dask scheduler"):
            lab.run(["A"], scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
    assert not lab.out.exists()


def test_a_solver_process_has_the_same_environment_under_a_nanny(lab, monkeypatch):
    plugin = lab.folder / "seeing.py"
    plugin.write_text(
        "import os, cutest_cg\n"
        "def tell(x):\n"
        "    words = 'MALLOC', 'THREADS', 'HASHSEED', 'TUNABLES', 'PRELOAD', 'PYTHONOPTIMIZE'\n"
        "    found = [i for i in os.environ.items() if any(w in i[0] for w in words)]\n"
        "    raise ValueError(sorted(found))\n"
        "cutest_cg.register_problem('TELL', tell, [1.0], jac=True)\n"
    )
    monkeypatch.delenv("GLIBC_TUNABLES", raising=False)
    (local,) = lab.run(["TELL"], plugins=[plugin]).rows
    dask = Cluster(lab)
    tuned = {"GLIBC_TUNABLES": "glibc.malloc.top_pad=0", "PYTHONMALLOC": "malloc"}
    dask.add_workers(1, "--nanny", LD_PRELOAD="/absent/libjemalloc.so.2", **tuned)
    with distributed.Client(dask.address, set_as_default=False) as client:
        assert all(client.run(os.getenv, "MALLOC_TRIM_THRESHOLD_").values())
    (remote,) = lab.run(["TELL"], plugins=[plugin], scheduler=dask.address, fresh=True).rows
    assert "OMP_NUM_THREADS" in local.message
    assert "MALLOC" not in local.message
    assert remote.message == local.message


def test_another_python_is_named_before_any_work_and_when_it_joins_late(lab, monkeypatch):
    dask = Cluster(lab)
    dask.add_workers(1)
    difference = rf"worker at tcp://127\.0\.0\.1.*has Python {cluster.PYTHON}, .* Python 3\.99"
    monkeypatch.setattr(cluster, "PYTHON", "3.99")
    with pytest.raises(UserError, match=difference):
        lab.run(["A"], scheduler=dask.address)
    assert not lab.out.exists()
    monkeypatch.setattr(cluster, "_check_pythons", lambda client: None)
    with pytest.raises(UserError, match=difference):
        lab.run(["A"], scheduler=dask.address)
    assert lab.records() == []
    # The standard pickle refuses bytecode.
    assert pickle.dumps(cluster._as_text("topic", b""))
