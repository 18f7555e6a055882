"""Builds like pycutest, without Fortran: every problem is x'x. A SIF comment selects a fault."""

import os
import time
from pathlib import Path

from filelock import FileLock

MODULE = """
from pathlib import Path
import numpy as np

def setup():
    n, m = map(int, Path("OUTSDIF.d").read_text().split())
    return {"m": m, "x": np.ones(n), "bl": np.full(n, -1e20), "bu": np.full(n, 1e20)}

def obj(x, gradient=False):
    return (float(x @ x), 2 * x) if gradient else float(x @ x)

def terminate():
    pass
"""


def assigned(sif):
    """The values that a decoder gives to parameters: it reads fixed columns, and no others."""
    values = {}
    for line in sif.splitlines():
        code, name, other, number = line[:3], line[4:14].strip(), line[14:24].strip(), line[24:36]
        if code in {" IE", " RE"}:
            values[name] = int(number) if code == " IE" else float(number)
        elif code == " RA":
            values[name] = values[other] + float(number)
    return values


def import_problem(name, destination, quiet):
    folder = Path(os.environ["PYCUTEST_CACHE"], "pycutest_cache_holder", destination)
    folder.mkdir(parents=True)
    os.chdir(folder)
    sif = Path(os.environ["MASTSIF"], f"{name}.SIF").read_text()
    params = assigned(sif)
    print("chatter")
    journal = Path(os.environ["FAKE_CUTEST_LOG"])
    with FileLock(journal.with_suffix(".alive")):
        with journal.open("a") as file:
            print(name, params, file=file)
        while journal.with_suffix(".hold").exists():
            time.sleep(0.02)
    if "* decoder fails" in sif:
        print(" ** Exit from the decoder - unknown name X9\n Error exit from decoding stage.")
    if "* fortran stops" in sif:
        os._exit(0)
    n = 2 * params["N/2"] + ("* one more variable" in sif)
    Path("OUTSDIF.d").write_text(f"{n} {int('* hidden constraint' in sif)}")
    Path("__init__.py").write_text(MODULE)
