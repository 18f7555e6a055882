"""SIF parameters: check them, and choose those that give a size."""

from bisect import bisect_left
from collections.abc import Mapping

from cutest_cg.errors import UserError, unknown_name
from cutest_cg.problems.collection.header import SifFile
from cutest_cg.problems.entry import SifParams
from cutest_cg.problems.sif.data import count_variables
from cutest_cg.problems.sif.model import SifError

_MAX_INTEGER = 2**31 - 1  # The decoder's integers have 32 bits.


def checked_params(sif: SifFile, given: SifParams) -> dict[str, float]:
    """`given` in the file's spelling."""
    params = {}
    for key, value in given:
        names = sif.spellings(key)
        if not names:
            hint = f"{sif.text.name} has {', '.join(sif.parameters) or 'no parameters'}."
            raise unknown_name("SIF parameter", key, sif.parameters, hint)
        if len(names) > 1:
            raise UserError(
                f"{key} may mean {' or '.join(names)} in {sif.text.name}, since case is ignored "
                "here. Set the value in a copy of the file."
            )
        is_integer = sif.parameters[names[0]].is_integer
        if is_integer and (value != int(value) or abs(value) > _MAX_INTEGER):
            raise UserError(
                f"{key} of {sif.text.stem} must be a whole number of at most "
                f"{_MAX_INTEGER} in size, not {value}."
            )
        params[names[0]] = int(value) if is_integer else float(value)
    return params


def size_with(sif: SifFile, params: Mapping[str, float]) -> int | None:
    """The number of free variables; None if the file cannot be read with these values."""
    try:
        return count_variables(sif.text.content, sif.text.name, params).free
    except SifError:
        return None


def _size_keys(sif: SifFile, params: Mapping[str, float]) -> list[str]:
    """The parameters on which the size depends, in the file's order."""
    return [
        key
        for key, parameter in sif.parameters.items()
        if parameter.is_integer
        and len({size_with(sif, {**params, key: value}) for value in (12, 60)}) > 1
    ]


def listed_sizes(sif: SifFile, params: Mapping[str, float]) -> list[int]:
    """The sizes that the file itself suggests."""
    sizes = {
        size_with(sif, {**params, key: value})
        for key in _size_keys(sif, params)[:1]
        for value in sif.parameters[key].listed
    }
    return sorted(size for size in sizes if size)


def params_for_size(
    name: str, sif: SifFile, params: Mapping[str, float], n: int, kept: set[str]
) -> dict[str, float]:
    """`params`, changed to give `n` variables without touching the keys in `kept`."""
    present = size_with(sif, params)
    if present is None:  # A guess, which is checked after loading.
        return {**params, **{key: n for key in sif.spellings("N")[:1] if key not in kept}}
    if present == n:
        return dict(params)
    all_keys = _size_keys(sif, params)
    keys = [key for key in all_keys if key not in kept]
    if not keys:
        state = "with these SIF parameters has" if all_keys else "has a fixed size:"
        raise UserError(f"{name} {state} n = {present}, not {n}.")
    # A grid's sides grow together where they can.
    for together in [keys, *([key] for key in keys)]:
        value, below, reached = _search(sif, params, together, n)
        if reached == n:
            return {**params, **dict.fromkeys(together, value)}
    nearest = " and ".join(str(size) for size in (below, reached) if size > 0)
    raise UserError(f"{name} cannot have n = {n}." + (f" Nearest: {nearest}." if nearest else ""))


def _search(
    sif: SifFile, params: Mapping[str, float], keys: list[str], n: int
) -> tuple[int, int, int]:
    """The least value of `keys` that gives at least n, and the sizes just before it and at it."""

    def size(value: int) -> int:
        return size_with(sif, {**params, **dict.fromkeys(keys, value)}) or 0

    high = 1
    while size(high) < n and high < 4 * n + 64:
        high *= 2
    value = bisect_left(range(high + 1), n, lo=high // 2 + 1, hi=high, key=size)
    return value, size(value - 1) if value > 1 else 0, size(value)
