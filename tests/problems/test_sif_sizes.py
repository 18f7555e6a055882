import pytest

from cutest_cg.errors import UserError
from cutest_cg.problems.collection.classification import select_unconstrained
from cutest_cg.problems.collection.header import read_header
from cutest_cg.problems.collection.parameters import params_for_size, size_with
from cutest_cg.problems.files import read_sif_text
from tests.problems.sif_samples import card, loop, pairs, parameter, sif

ENTRY = card("X", "X(I,J)")
SQUARE = loop("I", "1", "P", *loop("J", "1", "P", ENTRY))
FIRST_ROW_FIXED = loop("J", "1", "P", card("XX", "SAMPLE", "X(1,J)", "0.0"))
P = parameter("P", 3)


@pytest.mark.parametrize(
    ("text", "default", "n", "params"),
    [
        (pairs(), 6, 2_000_000, {"N/2": 1_000_000}),
        (sif(P, SQUARE), 9, 10_000, {"P": 100}),
        (sif(P, loop("I", "1", "P", *loop("J", "1", "I", ENTRY))), 6, 55, {"P": 10}),
        (sif(P, SQUARE, bounds=FIRST_ROW_FIXED), 6, 90, {"P": 10}),
        (sif([*parameter("M", 5), *P], [card("", "Y"), *SQUARE]), 10, 26, {"P": 5}),
        (
            sif(
                [*P, card("IE", "2", "", 2)],
                loop("I", "1", "P", card("DI", "I", "2"), card("X", "X(I)")),
            ),
            2,
            4,
            {"P": 7},
        ),
        (
            sif([*P, *parameter("Q", 2)], loop("I", "1", "P", *loop("J", "1", "Q", ENTRY))),
            6,
            49,
            {"P": 7, "Q": 7},
        ),
    ],
    ids=["pairs", "square", "triangle", "fixed", "second parameter", "step", "grid"],
)
def test_sizes_follow_the_files_loops(tmp_path, text, default, n, params):
    (tmp_path / "A.SIF").write_text(text)
    file = read_header(read_sif_text(tmp_path / "A.SIF"))
    assert size_with(file, {}) == default
    assert params_for_size("A", file, {}, n, kept=set()) == params


@pytest.mark.parametrize(
    ("text", "message"),
    [(sif(P, SQUARE), "Nearest: 9 and 16"), (sif([], [card("", "X")]), "fixed size")],
    ids=["square", "fixed"],
)
def test_an_impossible_size_is_refused(tmp_path, text, message):
    (tmp_path / "A.SIF").write_text(text)
    with pytest.raises(UserError, match=message):
        params_for_size("A", read_header(read_sif_text(tmp_path / "A.SIF")), {}, 10, kept=set())


def test_a_bad_file_spoils_only_itself_in_the_classification(fake_cutest):
    fake_cutest.add("GOOD", pairs())
    fake_cutest.add("BOUNDED", pairs(classification="QBR2-AN-V-0"))
    fake_cutest.add("MALFORMED", pairs(classification="what"))
    fake_cutest.add("MISLABELLED", pairs(groups=[card("E", "C")]))
    fake_cutest.add("CUT", pairs()[:200])
    (fake_cutest.collection / "BINARY.SIF").write_bytes(bytes(range(256)))
    (fake_cutest.collection / "FOLDER.SIF").mkdir()
    selection = select_unconstrained()
    assert [str(entry) for entry in selection.entries] == ["GOOD:6"]
    assert len(selection.skipped) == 5


@pytest.mark.parametrize(
    ("limits", "sizes"), [((None, 10), [6]), ((7, None), [20]), ((50, 500), [200]), ((7, 19), [])]
)
def test_a_range_picks_among_the_listed_sizes(fake_cutest, limits, sizes):
    fake_cutest.add("GOOD", pairs())
    assert [entry.n for entry in select_unconstrained(*limits).entries] == sizes
