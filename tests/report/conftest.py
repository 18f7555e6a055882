import textwrap

import pytest
import typer
from typer.testing import CliRunner

from cutest_cg.cli.compare import compare
from cutest_cg.cli.report import report
from cutest_cg.importers.sources import load
from cutest_cg.report.rendering import drawing


@pytest.fixture
def blank_figures(monkeypatch):
    """Skips rendering, which takes most of a report's time."""
    monkeypatch.setattr(drawing, "draw", lambda plot: (b"png", b"pdf"))


@pytest.fixture
def command(blank_figures):
    """Runs `report` or `compare` and returns its output. A UserError is raised."""
    app = typer.Typer()
    app.command()(report)
    app.command()(compare)

    def invoke(*arguments):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.output

    return invoke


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
