from dataclasses import replace

import pytest

from cutest_cg.csv_files import rows_csv
from cutest_cg.errors import UserError
from cutest_cg.importers import references
from cutest_cg.report.sections.comparison import Agreement, RunPair, compare, pair_runs
from cutest_cg.results import Results
from tests.report.samples import F, cells, rows_of, run


@pytest.mark.parametrize(
    ("ours", "theirs", "agreement"),
    [
        (100, 100, Agreement.EXACT),
        (110, 100, Agreement.CLOSE),
        (90, 100, Agreement.CLOSE),
        (111, 100, Agreement.DIFFERENT),
        (1, 0, Agreement.DIFFERENT),
        (1, F, Agreement.ONLY_OURS),
        (F, 1, Agreement.ONLY_THEIRS),
        (F, F, Agreement.NEITHER),
    ],
)
def test_agreement_uses_every_count_and_not_the_time(ours, theirs, agreement):
    ours = run("P", "A", theirs, solved=ours is not F, ng=ours, seconds=123.0)
    assert RunPair(ours, run("P", "A", theirs)).agreement == agreement


def test_the_original_codes_match_themselves_on_their_stable_rows():
    reference = references.original_codes()
    table = compare(Results(reference.rows), [reference])[0].blocks[0]
    stable = {row[0]: row[-1] for row in cells(table)}
    assert stable["cg_descent"] == "40 of 40"
    assert stable["prp+"] == "63 of 63"
    assert len(stable) == 6


def test_options_for_every_method_are_named():
    reference = references.original_codes()
    results = Results(reference.rows, {"Options for every method": "restart=none"})
    assert "ran with restart=none" in compare(results, [reference])[1].blocks[0]


def test_table_2_is_matched_at_todays_size_and_names_changed_definitions():
    rows = (run("DECONVU", "prp+", 1398, n=51, iterations=696), run("TRIDIA", "prp+", 1, n=7))
    summary, _, each = compare(Results((*rows, run("3PK", "prp+", F, n=30))), [references.table2()])
    assert cells(summary.blocks[0]) == [["prp+", "2", "1", "1", "0", "0", "0", "1"]]
    assert summary.blocks[1].endswith("since the paper: DECONVU.")
    assert [row[0] for row in cells(each.blocks[-1])] == ["DECONVU"]
    assert "TRIDIA" in summary.blocks[-1]


def test_the_changed_definitions():
    names = "DECONVU HYDC20LS MANCINO MOREBV SCURLY10 SCURLY20 SCURLY30 VAREIGVL"
    assert " ".join(name for name, _ in references.table2().changed) == names


def test_liu_and_wu_set_their_own_parameters():
    reference = references.liu_wu()
    ours = [replace(row, method=f"{row.method}:sigma=0.1") for row in reference.rows]
    assert [len(pairs) for pairs in pair_runs(ours, reference).values()] == [62] * 4


def test_the_command_takes_every_fitting_reference_by_default(tmp_path, command):
    (tmp_path / "results.csv").write_text(rows_csv([run("AKIVA", "cg_descent", 17, nf=40, ng=28)]))
    output = " ".join(command("compare", tmp_path).split())
    assert "AKIVA 2 17/40/28 17/40/28 exact" in output
    assert "AKIVA 2 17/40/28 19/45/33 differs" in output
    assert "Liu and Wu" not in output


def test_the_command_takes_a_users_file_and_refuses_what_cannot_be_compared(tmp_path, command):
    (tmp_path / "results.csv").write_text(rows_csv(rows_of((10, 20))))
    (tmp_path / "old.csv").write_text("problem;method;solved;iter\np1.sif;a;yes;10\np1;b;no;-\n")
    output = " ".join(command("compare", tmp_path, "--reference", tmp_path / "old.csv").split())
    assert "P1 2 10 10 exact" in output
    assert "P1 2 20 F only ours solved" in output
    with pytest.raises(UserError, match="Nearest: liu-wu"):
        command("compare", tmp_path, "--reference", "liuwu")
    with pytest.raises(UserError, match="Nothing to compare"):
        command("compare", tmp_path)


def test_many_rows_give_a_summary_and_the_furthest_unless_all_are_asked_for(tmp_path, command):
    rows = [row for row in references.original_codes().rows if row.method == "prp+"]
    changes = {"BEALE": 1, "GENHUMPS": 10**6}
    rows = [replace(r, nf=r.nf + changes[r.problem]) if r.problem in changes else r for r in rows]
    (tmp_path / "results.csv").write_text(rows_csv(rows))
    arguments = ("compare", tmp_path, "--reference", "original-codes")
    short = command(*arguments)
    assert short.startswith("Summary")
    assert len(short.splitlines()) < 30
    assert short.index("BEALE") < short.index("GENHUMPS") < short.index("--all prints all 159 rows")
    whole = command(*arguments, "--all")
    assert all(row.problem in whole for row in rows)
