import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from cutest_cg.bench.runner import run_benchmark
from cutest_cg.bench.settings import Settings
from cutest_cg.plugins import loading as plugins
from cutest_cg.registry import REGISTERED
from cutest_cg.solver.components import SLOTS
from cutest_cg.stopping import STOPPING_OPTIONS, Stopping
from cutest_cg.store import layout
from cutest_cg.store.reading import read_records
from tests.processes import ROOT, kill_all


def settings_of(**options):
    stopping = {name: options.pop(name) for name in STOPPING_OPTIONS if name in options}
    return Settings("builtin", Stopping(**stopping), **options)


class Lab:
    """A folder with spaces and accents, the plugin `trouble.py`, and ways to run there."""

    def __init__(self, folder):
        self.folder, self.out = folder, folder / "résultats 1"
        self.plugins = [Path(shutil.copy(Path(__file__).with_name("trouble.py"), folder))]
        self.processes = []

    def run(self, problems, methods=("prp+",), settings=None, **options):
        settings = settings_of(**settings or {})
        options = {"plugins": self.plugins, "jobs": 1} | options
        return run_benchmark(problems, methods, settings, self.out, **options)

    def start(self, *arguments, **options):
        """The same as a command of its own."""
        common = "--source", "builtin", "--jobs", "1", "--out", self.out
        plugin_options = [f"--plugin={file}" for file in self.plugins]
        return self.python(
            "-m", "cutest_cg", "run", *common, *plugin_options, *arguments, **options
        )

    def python(self, *arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        self.processes.append(psutil.Popen([sys.executable, *arguments], **pipes | options))
        return self.processes[-1]

    def ask(self, **faults):
        for name, fault in faults.items():
            (self.folder / name.replace("_", "-")).write_text(fault)

    def traces(self, name):
        """(process, its parent) for each time that `name` was loaded."""
        file = self.folder / f"{name}.trace"
        lines = file.read_text().splitlines() if file.exists() else []
        return [tuple(map(int, line.split())) for line in lines]

    def records(self):
        return list(read_records(self.out / layout.STORE))


@pytest.fixture
def lab(tmp_path, monkeypatch):
    folder = tmp_path / "mes expériences"
    folder.mkdir()
    monkeypatch.setenv("TROUBLE_FOLDER", str(folder))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setattr(sys, "path", list(sys.path))
    registries = [
        plugins._executed,
        *(REGISTERED[kind] for kind in (*SLOTS, "problem", "solver", "stop_rule")),
    ]
    before = [dict(registry) for registry in registries]
    lab = Lab(folder)
    yield lab
    kill_all(lab.processes)
    for registry, content in zip(registries, before, strict=True):
        registry.clear()
        registry.update(content)
    for name, module in list(sys.modules.items()):
        if vars(module).get("__file__") and Path(module.__file__).is_relative_to(folder):
            del sys.modules[name]
