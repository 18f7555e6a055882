from cutest_cg.bench.solvers.parsing import parse_solver
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.sections.provenance import components_section
from cutest_cg.results import Results, Row


def section(*texts):
    rows = tuple(Row("P", 2, text, "builtin", "converged", True) for text in texts)
    spelt_out = {text: parse_solver(text).canonical for text in texts}
    return components_section(Grid.of(rows), Results(rows, method_parameters=spelt_out)).blocks


def test_only_the_components_and_parameters_that_differ_are_shown():
    table, shared, others = section("fr", "prp:sigma=0.4", "hs:restart=powell", "scipy-cg")
    assert [column.title for column in table.columns] == ["Method", "Line search", "Restart"]
    assert [[cell.text for cell in row[1:]] for row in table.rows] == [
        ["strong-wolfe (sigma=0.1)", "none"],
        ["strong-wolfe (sigma=0.4)", "none"],
        ["strong-wolfe (sigma=0.1)", "powell"],
    ]
    assert "preconditioner none" in shared
    assert "scipy-cg" in others


def test_acceleration_is_a_component():
    table, _ = section("fr", "fr:accelerate=true")
    assert [[cell.text for cell in row] for row in table.rows] == [
        ["fr", "none"],
        ["fr:accelerate=true", "on"],
    ]


def test_a_comparison_of_directions_is_called_so():
    (sentence,) = section("fr", "hs")
    assert "differ in their directions alone" in sentence
    assert not section("fr")
    assert not section("scipy-cg", "scipy-lbfgsb")
