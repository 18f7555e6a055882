"""Reading `NAME[:key=value,...]`, its ranges, and sweeps."""

import pytest

from cutest_cg.errors import UserError
from cutest_cg.solver.components import SLOTS
from cutest_cg.solver.methods.spec import all_components, expand_sweep, parse_method
from tests.solver.support import METHODS, mostly_slow


def content(spec):
    choices = parse_method(spec).choices
    return {slot: (choice.component.name, dict(choice.values)) for slot, choice in choices.items()}


@pytest.mark.parametrize("name", mostly_slow(METHODS))
def test_the_canonical_form_names_the_same_method(name):
    slots = [slot for slot in SLOTS if slot != "direction"]
    for spec in [
        name,
        *(f"{name}:{slot}={component}" for slot in slots for component in all_components(slot)),
    ]:
        canonical = parse_method(spec).canonical
        assert content(canonical) == content(spec)
        assert parse_method(canonical).canonical == canonical


@pytest.mark.parametrize(
    ("spec", "slot", "expected"),
    [
        ("cg_descent", "direction", {"theta": 2, "eta": 0.01}),
        ("cg_descent", "line_search", {"delta": 0.1, "sigma": 0.9, "epsilon": 1e-6}),
        ("dprp", "direction", {"t": 1.3, "eta": 0.01}),
        ("dprp", "line_search", {"M": 1e30}),
        ("prp+", "line_search", {"delta": 1e-4, "sigma": 0.1, "max_trials": 40, "min_trials": 2}),
        ("liu-wu", "line_search", {"sigma1": 0.1, "sigma2": 0.01}),
        ("yuan-lu-wei", "line_search", {"delta": 0.1, "sigma": 0.9, "max_trials": 40}),
        (" DPRP : t = 0.5 , ", "direction", {"t": 0.5, "eta": 0.01}),
        ("prp+:sigma=0.3", "line_search", {"sigma": 0.3, "min_trials": 2}),
        ("prp+:line_search=strong-wolfe", "line_search", {"min_trials": 1}),
        ("hs:sigma=0.5,line_search=goldstein", "line_search", {"delta": 0.1, "sigma": 0.5}),
        ("hs:accept_last=Yes", "line_search", {"accept_last": True}),
        ("yt:line_search=armijo,rho=0.3", "direction", {"rho": 0.3}),
        ("yt:line_search=armijo,rho=0.3", "line_search", {"rho": 0.5}),
        ("yt:line_search=armijo,line_search.rho=0.3", "line_search", {"rho": 0.3}),
    ],
)
def test_values(spec, slot, expected):
    assert content(spec)[slot][1].items() >= expected.items()


@pytest.mark.parametrize(
    ("spec", "complaint"),
    [
        ("", "Unknown method"),
        ("cg-descent", "Nearest: cg_descent"),
        ("hs:line_search=strong_wolfe", "Nearest: strong-wolfe"),
        ("hs:restart=powel", "Nearest: powell"),
        ("hs:sigam=0.1", "Nearest: sigma"),
        ("hs:line_search=armijo,sigma=0.1", "Unknown option of hs 'sigma'"),
        ("hs:sigma", "not key=value"),
        ("hs:sigma=0,1", "not key=value"),
        ("hs:sigma=0.1,sigma=0.2", "twice"),
        ("hs:sigma=0.1,line_search.sigma=0.2", "twice"),
        ("hs:sigma=small", "must be a number"),
        ("hs:sigma=nan", "must be a number"),
        ("hs:accept_last=2", "true or false"),
        ("lbfgs:memory=2.5", "an integer"),
        ("lbfgs:memory=0", "an integer"),
        ("dprp:t=0.25", r"\(0.25, inf\)"),
        ("dprp:t=0.3/0.5", "sweep"),
        ("dprp:eta=0", "eta"),
        ("dprp:M=0", "M"),
        ("hz:theta=-0.1", "theta"),
        ("hz+:theta=0.25", "theta"),
        ("hz:delta=0.5", "delta"),
        ("hz:delta=0.2,sigma=0.2", "delta < sigma"),
        ("hs:sigma=1", "sigma"),
        ("hs:delta=0.2", "delta <= sigma"),
        ("liu-wu:sigma2=-0.1", "sigma2"),
        ("family2:mu=1.1", "mu"),
        ("family3:lambda=0.6,omega=0.5", r"lambda \+ omega <= 1"),
        ("dl:t=-1", "t must"),
        ("yt:rho=-1", "rho"),
        ("hs:restart=one-sided,zeta=1", "zeta"),
        ("prp-constant:fraction=0.25", "fraction"),
        ("prp-grippo-lucidi:c1=1", "c1"),
        ("prp-grippo-lucidi:c2=1", "c2"),
        ("pcg-broyden:broyden=-1.1", "broyden"),
        ("pcg-buckley:rho=1", "rho"),
    ],
)
def test_refusals(spec, complaint):
    with pytest.raises(UserError, match=complaint):
        parse_method(spec)


@pytest.mark.parametrize(
    ("sweep", "expected"),
    [
        ("dprp:t=1", ["dprp:t=1"]),
        ("dprp:t=0.3/0.5/.../1.5", [f"dprp:t={t}" for t in (0.3, 0.5, 0.7, 0.9, 1.1, 1.3, 1.5)]),
        ("lbfgs:memory=30/20/.../10", [f"lbfgs:memory={m}" for m in (30, 20, 10)]),
        (
            "dl:t=0/1,restart=none/powell",
            [f"dl:t={t},restart={rule}" for t in (0, 1) for rule in ("none", "powell")],
        ),
    ],
)
def test_sweeps(sweep, expected):
    assert expand_sweep(sweep) == expected


@pytest.mark.parametrize(
    "values",
    ["1/.../3", "1/1/.../3", "1/2/.../0", "1/2/.../3.5", "a/b/.../c", "1/2/...", "1/2/.../inf",
     "1/2/.../nan", "1/2/.../1e9", "1/2/3/.../9/10"],
)  # fmt: skip
def test_bad_sweeps(values):
    with pytest.raises(UserError, match="sweep"):
        expand_sweep(f"dl:t={values}")
