"""The first thing that a Dask worker runs for a task: a test of whether it can take part.

It travels as text, since bytecode crashes another Python, and a worker may join at any time.
So it imports nothing of cutest_cg at its top, and keeps to syntax that older Pythons read.
"""

import sys
from typing import Any


def admit(python: str, digest: str, topic: str, task: bytes) -> Any:
    """The task's records, or else a text that says why this worker cannot compute them."""
    from distributed import get_worker

    refusal = f"The Dask worker at {get_worker().address} cannot take part."
    own_python = f"{sys.version_info.major}.{sys.version_info.minor}"
    if own_python != python:
        return f"{refusal} It has Python {own_python}, and this command Python {python}."
    try:
        from cutest_cg.bench.dispatch import remote
        from cutest_cg.digests import code_digest
        from cutest_cg.errors import UserError
        from cutest_cg.paths import PACKAGE

        if code_digest(PACKAGE) != digest:
            raise ImportError("its copy differs")
    except (ImportError, OSError) as error:
        return f"{refusal} Install the same version of cutest_cg there ({error})."
    try:
        return remote.perform(topic, task)
    except UserError as error:
        return f"{refusal} {error}"
