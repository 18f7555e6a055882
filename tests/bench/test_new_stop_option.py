"""A new field of `Stopping` reaches the flag, the keyword, the key, the plan and the report."""

import json
import os

import pytest

from tests.processes import ROOT, run_python

PROGRAM = """
import inspect, json, re, sys, types
from pathlib import Path
import cutest_cg

source = Path(cutest_cg.__file__).with_name("stopping.py").read_text(encoding="utf-8")
field = '    f_goal: float | None = _option(None, _tolerance, "NUMBER", "A trial option.")\\n'
sys.modules["cutest_cg.stopping"] = stopping = types.ModuleType("cutest_cg.stopping")
exec(re.sub("(?m)^(?=    stop: str)", field, source), vars(stopping))

from cutest_cg.bench import experiment
from cutest_cg.bench.plan import plan_work
from cutest_cg.cli import app
from cutest_cg.store import read_results
from cutest_cg.store.writing import open_store

requests = []
experiment.run_experiment = lambda request, **_: requests.append(request)
app(["run", "--problem", "BEALE", "--f-goal", "0.5"], standalone_mode=False)
cutest_cg.benchmark("BEALE", f_goal=0.5)
cutest_cg.benchmark("BEALE")
by_flag, by_keyword, without = (request.settings for request in requests)
plan = plan_work(["BEALE"], ["fr"], by_flag, ()).plan
usual = plan_work(["BEALE"], ["scipy-cg"], without, ()).plan
with open_store(Path("out")) as store:
    store.save_plan(plan)
try:
    plan_work(["BEALE"], ["scipy-cg"], by_flag, ())
except ValueError as error:
    refusal = str(error)
found = {
    "values": [settings.stopping.f_goal for settings in (by_flag, by_keyword, without)],
    "in signature": "f_goal" in inspect.signature(cutest_cg.benchmark).parameters,
    "same key": plan.settings.key == usual.settings.key,
    "command": by_keyword.arguments(),
    "stored": json.loads(Path("out/run-store/plan-1.json").read_bytes())["settings"]["f_goal"],
    "reported": read_results("out").provenance["Stop rule"],
    "reported of an old store": read_results(sys.argv[1]).provenance["Stop rule"],
    "refusal": refusal.partition(".")[0],
}
print(json.dumps(found))
"""


@pytest.mark.slow
def test_everything_follows_from_the_field(tmp_path):
    old_store, environment = ROOT / "tests/store/samples/version-1", {"PYTHONPATH": str(ROOT)}
    done = run_python("-c", PROGRAM, old_store, cwd=tmp_path, env=os.environ | environment)
    assert json.loads(done.stdout.splitlines()[-1]) == {
        "values": [0.5, 0.5, None],
        "in signature": True,
        "same key": False,
        "command": ["--f-goal", "0.5"],
        "stored": 0.5,
        "reported": "max|g| <= 1e-06; f_goal = 0.5",
        "reported of an old store": "max|g| <= 1e-06",
        "refusal": "scipy-cg cannot honour the option f_goal",
    }
