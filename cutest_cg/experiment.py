"""Pickles of `benchmark(...).rows` may name their class `cutest_cg.experiment.result.ResultRow`."""

import sys

from cutest_cg import results

sys.modules[f"{__name__}.result"] = results
