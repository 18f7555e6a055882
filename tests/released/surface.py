"""Print the public surface of the package on the path, as each `surface.json` records it."""

import inspect
import json
import re
import subprocess
import sys

import cutest_cg

COMMANDS = ("run", "report", "compare", "reproduce", "methods", "problems", "doctor")


def output(*arguments):
    command = [sys.executable, "-m", "cutest_cg", *arguments]
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout


def arguments_of(function, keywords=True):
    parameters = inspect.signature(function).parameters.values()
    parameters = [p for p in parameters if p.kind != p.VAR_KEYWORD]  # No caller can name it.
    parameters = [p for p in parameters if keywords or p.kind == p.POSITIONAL_OR_KEYWORD]
    return [f"{p.name}={p.default!r}" if p.default is not p.empty else p.name for p in parameters]


def surface():
    named = {name: getattr(cutest_cg, name) for name in cutest_cg.__all__}
    functions = {name: f for name, f in named.items() if inspect.isfunction(f)}
    parts, slot = {}, None
    for line in filter(None, output("methods", "--markdown").splitlines()):
        name, _, parameters, *_ = (cell.strip(" `") for cell in re.split(r"(?<!\\)\|", line)[1:])
        if name == "Method" or name.endswith("="):
            slot = name.removeprefix("Method")
        elif name != "---":
            parts[slot + name] = re.findall(r"(\w+)=", parameters)
    return {
        "functions": {name: arguments_of(f) for name, f in functions.items()},
        "positional": {name: arguments_of(f, keywords=False) for name, f in functions.items()},
        "statuses": {status.name: [status.value] for status in cutest_cg.Status},
        "flags": {c: re.findall(r"^  (--[\w-]+)", output(c, "--help"), re.M) for c in COMMANDS},
        "parts": parts,
    }


if __name__ == "__main__":
    print(json.dumps(surface()))
