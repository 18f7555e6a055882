"""restart=breakdown: an uphill direction is searched, as in Yuan, Lu and Wei's experiment."""

import numpy as np
import pytest

import cutest_cg


def prp_after_an_overshoot(options):
    """On 0.75 x^2 from 1, a step of 1 ends at -0.5, where PRP points uphill."""
    return cutest_cg.minimize(
        lambda x: 0.75 * x @ x,
        np.ones(1),
        jac=lambda x: 1.5 * x,
        method=f"prp:first_step=one,delta=0.1,sigma=0.9,max_trials=40,{options}",
        maxiter=2,
    )


@pytest.mark.parametrize("search", ["goldstein", "weak-wolfe", "strong-wolfe"])
def test_an_uphill_search_takes_its_last_trial_or_fails(search):
    assert prp_after_an_overshoot(f"line_search={search}").x == [0.25]

    taken = prp_after_an_overshoot(f"line_search={search},restart=breakdown,accept_last=true")
    assert taken.nit == 2
    assert taken.nfev >= 2 + 40
    assert taken.x == pytest.approx([-0.5], abs=1e-9)

    failed = prp_after_an_overshoot(f"line_search={search},restart=breakdown")
    assert (failed.status, failed.nit) == (cutest_cg.Status.LINE_SEARCH_FAILED, 1)
