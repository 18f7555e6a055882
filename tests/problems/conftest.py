import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from cutest_cg.problems.cutest import installation


@dataclass
class FakeCutest:
    collection: Path
    cache: Path
    journal: Path

    def add(self, name, text):
        (self.collection / f"{name}.SIF").write_text(text)

    def builds(self):
        return self.journal.read_text().splitlines()


@pytest.fixture
def fake_cutest(tmp_path, monkeypatch):
    """A machine whose CUTEst is a fake, with an empty SIF collection and cache."""
    if sys.platform == "win32":
        pytest.skip("pycutest does not run on Windows")
    machine = FakeCutest(tmp_path / "sif files", tmp_path / "ma mémoire", tmp_path / "journal")
    machine.collection.mkdir()
    machine.journal.touch()
    folder = Path(__file__).with_name("fake_cutest")
    sif_files = installation.Requirement("SIF files", str(machine.collection), "")
    monkeypatch.setattr(installation, "requirements", lambda: (sif_files,))
    monkeypatch.delenv("MASTSIF", raising=False)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    monkeypatch.setenv("PYCUTEST_CACHE", str(machine.cache))
    monkeypatch.setenv("FAKE_CUTEST_LOG", str(machine.journal))
    return machine


@pytest.fixture
def no_cutest(tmp_path, monkeypatch):
    """A machine without a Fortran compiler or SIF files."""
    monkeypatch.delenv("MASTSIF", raising=False)
    monkeypatch.setattr(installation, "sif_folder", lambda: None)
    monkeypatch.setenv("PATH", str(tmp_path))
