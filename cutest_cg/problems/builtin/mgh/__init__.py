"""The 35 sums of squares of Moré, Garbow and Hillstrom. See docs/collections.md."""

from functools import partial

from cutest_cg.problems.builtin.definition import at_least, builtin, variant

_SOURCE = "Moré, Garbow and Hillstrom (1981)"
DEFAULT_N = 10

like_cute = partial(variant, source=_SOURCE)
mgh = partial(builtin, source=_SOURCE)
scalable = partial(mgh, n=DEFAULT_N, sizes=at_least(1))
