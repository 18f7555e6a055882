"""Labels, sweeps and options for every method."""

import pytest

from cutest_cg.bench.solvers.parsing import name_methods
from cutest_cg.errors import UserError


@pytest.mark.parametrize(
    ("written", "named"),
    [
        ("dy:label=Dai-Yuan", {"Dai-Yuan": "dy"}),
        ("dprp: label = DY/HS β+ ,t=0.5", {"DY/HS β+": "dprp:t=0.5"}),
        ("dprp:t=1,label=Li, Feng: new", {"Li, Feng: new": "dprp:t=1"}),
        ("dprp:label=D(t=1, u=2),t=1", {"D(t=1, u=2)": "dprp:t=1"}),
        ('dprp:label="a,b=c",t=1', {"a,b=c": "dprp:t=1"}),
        ("dprp:t=0.5/1,label=D", {"D (t=0.5)": "dprp:t=0.5", "D (t=1)": "dprp:t=1"}),
        ("scipy-cg:label=SciPy", {"SciPy": "scipy-cg"}),
    ],
)
def test_a_label_is_the_name_and_no_part_of_the_method(written, named):
    assert name_methods([written]) == named


def test_shared_options_reach_each_method_that_has_them_and_does_not_set_them():
    written = ["dy", "dprp:sigma=0.2", "fr:line_search=exact", "scipy-cg"]
    with pytest.warns(UserWarning, match="does not apply") as notices:
        named = name_methods(written, "line_search=strong-wolfe,sigma=0.3")
    assert named == {
        "dy": "dy:line_search=strong-wolfe,sigma=0.3",
        "dprp:sigma=0.2": "dprp:sigma=0.2,line_search=strong-wolfe",
        "fr:line_search=exact": "fr:line_search=exact",
        "scipy-cg": "scipy-cg",
    }
    assert "sigma does not apply to fr, scipy-cg" in str(notices[-1].message)


def test_a_shared_sweep_shows_in_the_names():
    named = name_methods(["dy", "fr:label=FR"], "restart=none,sigma=0.1/0.4")
    assert list(named) == ["dy:sigma=0.1", "dy:sigma=0.4", "FR (sigma=0.1)", "FR (sigma=0.4)"]
    assert named["FR (sigma=0.4)"] == "fr:restart=none,sigma=0.4"


@pytest.mark.parametrize(
    ("written", "shared", "message"),
    [
        (["dy:label=A", "fr:label=A"], "", "Two methods are called 'A'"),
        (["dy:label=fr", "fr"], "", "Two methods are called 'fr'"),
        (["dy:label="], "", "a line of text"),
        (["dy:label=A,label=B"], "", "given twice"),
        (["dy"], "label=A", "belongs in --method"),
        (["dy"], "linesearch=exact", "Nearest: line_search"),
        (["dy"], "line_search=exakt", "Nearest: exact"),
        (["dy"], "exact", "not key=value"),
        (["dyy"], "restart=none", "Nearest: dy"),
        ([len], "", "given by its name"),
    ],
)
def test_mistakes(written, shared, message):
    with pytest.raises(UserError, match=message):
        name_methods(written, shared)
