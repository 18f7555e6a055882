"""Fixtures for reading a table, and those of the reports."""

import textwrap

import pytest

from cutest_cg.importers.sources import load
from tests.report.conftest import blank_figures, command  # noqa: F401


@pytest.fixture
def read(tmp_path):
    """Loads bytes or indented text as theirs.csv, with any choices of --read."""

    def read_content(content, *choices):
        path = tmp_path / "theirs.csv"
        path.write_bytes(
            content if isinstance(content, bytes) else textwrap.dedent(content).encode()
        )
        return load([path], read=choices)

    return read_content
