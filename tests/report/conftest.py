import pytest
import typer
from typer.testing import CliRunner

from cutest_cg.cli.compare import compare
from cutest_cg.cli.report import report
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
