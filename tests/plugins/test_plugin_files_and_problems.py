import pickle
import sys
from importlib.metadata import EntryPoint

import numpy as np
import pytest

from cutest_cg.errors import UserError
from cutest_cg.plugins import loading as plugins
from cutest_cg.plugins.problems import register_problem
from cutest_cg.problems.entry import ProblemEntry
from cutest_cg.problems.lists import read_list
from cutest_cg.problems.loading import load_problem, resolve
from cutest_cg.registry import REGISTERED, load_entry_points

BOWL = """\
import numpy as np
from cutest_cg.plugins.problems import register_problem
print("ran")
def bowl(x):
    return 3 * x @ x, 6 * x
register_problem("bowl", bowl, np.ones, jac=True, n=4)
"""


@pytest.fixture(autouse=True)
def _empty_registry(monkeypatch):
    monkeypatch.setitem(REGISTERED, "problem", {})
    monkeypatch.setattr(sys, "path", sys.path.copy())


@pytest.fixture
def plugin(tmp_path):
    file = tmp_path / "my plugin é.py"
    file.write_text(BOWL)
    return file


def test_a_plugin_runs_once_and_its_functions_pickle(plugin, capsys):
    plugins.load_plugin(plugin)
    plugins.load_plugin(plugin)
    assert capsys.readouterr().out == "ran\n"
    function = REGISTERED["problem"]["BOWL"].fun
    assert pickle.loads(pickle.dumps(function)) is function
    assert function.__code__.co_filename == str(plugin.resolve())
    assert load_problem("Bowl", 7).f(np.ones(7)) == 21


def test_an_edited_plugin_is_another_problem(plugin):
    plugins.load_plugin(plugin)
    before = resolve(ProblemEntry("bowl"))
    plugin.write_text(BOWL.replace("3 *", "5 *"))
    assert resolve(ProblemEntry("bowl")) == before
    plugins.load_plugin(plugin)
    assert resolve(ProblemEntry("bowl")).fingerprint != before.fingerprint
    assert load_problem("bowl").f(np.ones(4)) == 20


def test_the_fingerprint_covers_a_module_beside_the_plugin(tmp_path):
    found = set()
    for scale in ("1", "2"):
        (folder := tmp_path / scale).mkdir()
        (folder / "beside_plugin.py").write_text(f"SCALE = {scale}")
        (folder / "plugin.py").write_text("from beside_plugin import SCALE")
        plugins.load_plugin(folder / "plugin.py")
        found.add(plugins.file_fingerprint((folder / "plugin.py").resolve()))
        del sys.modules["beside_plugin"], sys.path[-1]
    assert len(found) == 2


def test_a_plugins_object_may_hold_what_differs_between_processes(plugin):
    plugin.write_text(
        BOWL + "import os\n"
        "class Model:\n"
        "    token = os.urandom(8)\n"
        "    def __init__(self): self.scratch = os.urandom(8)\n"
        "    def fg(self, x): return bowl(x)\n"
        "register_problem('model', Model().fg, [1.0], jac=True)\n"
    )
    found = set()
    for _ in range(2):
        plugins.load_plugin(plugin)
        found.add(resolve(ProblemEntry("model")).fingerprint)
        del plugins._executed[plugin.resolve()]
    assert len(found) == 1


def test_a_users_name_wins_over_a_problem_that_was_built_in_later():
    first = {entry.name for entry in read_list("andrei")}
    name = next(entry.name for entry in read_list("andrei-full") if entry.name not in first)
    register_problem(name, sum, [1, 2], jac=np.sign)
    assert load_problem(name).source == "plugin"


def test_two_plugins_cannot_share_a_name(plugin, tmp_path):
    plugins.load_plugin(plugin)
    (tmp_path / "other.py").write_text(BOWL)
    with pytest.raises(UserError, match="already a problem of the plugin"):
        plugins.load_plugin(tmp_path / "other.py")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("def f(:", "SyntaxError"),
        ("np.linalg.inv(np.zeros((2, 2)))", "LinAlgError"),
        ("import absent_module", "ModuleNotFoundError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("register_problem('b', bowl, [1.0])", "needs jac"),
    ],
)
def test_a_mistake_comes_with_its_file_and_line(plugin, line, cause):
    plugin.write_text(BOWL + line)
    with pytest.raises(UserError, match=rf"{cause}.*my plugin é\.py, line 7"):
        plugins.load_plugin(plugin)


def test_a_missing_plugin_is_refused(tmp_path):
    with pytest.raises(UserError, match="no plugin file"):
        plugins.load_plugin(tmp_path / "absent.py")


def test_a_broken_entry_point_does_not_stop_the_others(tmp_path, monkeypatch):
    (tmp_path / "installed_bowl.py").write_text(BOWL)
    sys.path.append(str(tmp_path))
    offered = [EntryPoint(name, name, "") for name in ("absent_module", "installed_bowl")]
    monkeypatch.setattr("importlib.metadata.entry_points", lambda group: offered)
    load_entry_points.cache_clear()
    with pytest.warns(UserWarning, match="'absent_module' is skipped"):
        assert load_problem("bowl").source == "plugin"


def test_a_notebook_function_is_known_by_its_code_and_constants():
    def fingerprint(scale, power):
        cell = {}
        exec(f"a = {scale}\ndef h(x): return x**{power}\ndef f(x): return a * h(x)", cell)
        return plugins.registration_fingerprint(cell["f"])

    assert fingerprint(1, 2) == fingerprint(1, 2)
    assert len({fingerprint(1, 2), fingerprint(3, 2), fingerprint(1, 4)}) == 3


def test_a_users_functions_may_overwrite_x_and_reuse_buffers():
    buffer = np.empty(2)

    def fun(x):
        x **= 2
        return x.sum()

    register_problem("rude", fun, [1, 2], jac=lambda x: np.multiply(x, 2, out=buffer))
    problem, x = load_problem("rude"), np.array([1.0, 2.0])
    f, g = problem.fg(x)
    problem.grad(-x)
    assert (f, list(g), list(x)) == (5, [2, 4], [1, 2])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"name": "a b"}, "cannot name"),
        ({"name": "rosenbr"}, "built-in"),
        ({"x0": []}, "not empty"),
        ({"x0": [np.nan]}, "finite"),
        ({"x0": np.ones}, "default size"),
        ({"n": 3}, "2 entries"),
        ({"x0": lambda n: 1 / 0, "n": 2}, "ZeroDivisionError.*_and_problems.py"),
        ({"jac": lambda x: x[:1]}, "has 1 entries"),
        ({"jac": True}, r"must return \(f, gradient\)"),
        ({"fun": np.abs}, "one number"),
    ],
)
def test_a_faulty_problem_names_its_fault(changes, message):
    def register_and_evaluate():
        register_problem(**{"name": "p", "fun": sum, "x0": [1, 2], "jac": np.sign} | changes)
        load_problem("p").fg([1, 2])

    with pytest.raises(UserError, match=message):
        register_and_evaluate()
