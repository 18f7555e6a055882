"""An edit in any of the user's modules that a plugin depends on gives new rows."""

import csv
import os
import sys

import pytest

from cutest_cg.plugins import loading, transport
from tests.processes import run_python

UP = "import sys, pathlib\nup = pathlib.Path(__file__).parents[1]\nsys.path.insert(0, str(up))\n"
WAYS = {
    "parent folder": UP + "from own_common import T",
    "search path": "from own_package.inner import T",
    "through another module": "from own_relay import T",
    "in a function": "def t():\n    from own_relay import T\n    return T",
    "by name": "import importlib\nT = importlib.import_module('own_' + 'relay').T",
    "by location": UP
    + "from importlib import util\n"
    + "spec = util.spec_from_file_location('unlisted', up / 'own_common.py')\n"
    + "spec.loader.exec_module(common := util.module_from_spec(spec))",
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    for folder in ("paper", "lib/own_package"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "lib/own_package/__init__.py").touch()
    (tmp_path / "lib/own_package/inner.py").write_text("from .values import T")
    (tmp_path / "lib/own_relay.py").write_text("from own_package.inner import T")
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path / "lib")])
    yield tmp_path
    forget_helpers()


def forget_helpers():
    for name in [name for name in sys.modules if name.startswith("own_")]:
        del sys.modules[name]


def set_value(project, value):
    for file in ("own_common.py", "lib/own_package/values.py"):
        (project / file).write_text(f"T = {value}")


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.slow
def test_the_fingerprint_follows_every_kind_of_import(project, way):
    plugin, found = project.resolve() / "paper/plugin.py", []
    plugin.write_text(WAYS[way])
    for value in (1, 2, 1):
        set_value(project, value)
        loading.load_plugin(plugin)
        found.append(loading.file_fingerprint(plugin))
        assert vars(sys.modules.get("own_common", sys)).get("T", value) == value
    assert found[0] == found[2] != found[1]


@pytest.mark.parametrize("way", ["parent folder", "through another module"])
def test_a_worker_gets_the_helpers_as_they_were(project, way, capsys):
    plugin = project.resolve() / "paper/plugin.py"
    plugin.write_text(WAYS[way] + "\nprint(T)")
    set_value(project, 1)
    loading.load_plugin(plugin)
    packed = transport.pack_plugin(plugin)
    set_value(project, 2)
    forget_helpers()
    assert transport.load_packed(packed) != plugin.parent
    assert capsys.readouterr().out.split() == ["1", "1"]


@pytest.mark.slow
def test_run_computes_again_after_an_edit(project):
    (project / "paper/plugin.py").write_text(
        f"{UP}import cutest_cg\nfrom own_common import T\nfrom own_relay import T as U\n"
        "cutest_cg.register_problem('P', lambda x: (x @ x + T + U, 2 * x), [1.0], jac=True)"
    )
    path = os.pathsep.join([str(project / "lib"), os.environ.get("PYTHONPATH", "")])
    command = "-m cutest_cg run --plugin paper/plugin.py --problem P --method hs --jobs 1 --out o"
    for value in (1, 2):
        set_value(project, value)
        run_python(*command.split(), cwd=project, env=os.environ | {"PYTHONPATH": path})
        (row,) = csv.DictReader((project / "o/results.csv").read_text().splitlines())
        assert float(row["f"]) == 2 * value
