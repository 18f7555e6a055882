"""Andrei's collection of 2008. See docs/collections.md."""

from functools import partial

from cutest_cg.problems.builtin.definition import at_least, builtin, multiple_of, variant

_SOURCE = "Andrei (2008)"
_DEFAULT_N = 5000

like_cute = partial(variant, n=_DEFAULT_N, source=_SOURCE)
andrei = partial(builtin, n=_DEFAULT_N, sizes=at_least(1), source=_SOURCE)
paired = partial(andrei, sizes=multiple_of(2))
"""For a sum of one term over the pairs (a, b) = (x_{2i-1}, x_{2i})."""
chained = partial(andrei, sizes=at_least(2))
"""For a sum of one term over the neighbours (a, b) = (x_i, x_{i+1})."""

UNBOUNDED = "has no lower bound"
