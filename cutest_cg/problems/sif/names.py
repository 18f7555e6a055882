"""Names as 64-bit keys, so that a loop makes and finds all of its names at once.

X(I,J) with I = 1 and J = 20 is the name X1,20, however a card spells it. A key holds the number of
the stem X, and below it the suffix 1,20 in hexadecimal digits, after a leading 1.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from cutest_cg.problems.sif.model import Indices

SUFFIX_CHARACTERS = "0123456789,-"

_MAX_SUFFIX = 10
_STEM_SHIFT = 4 * _MAX_SUFFIX + 1
_TO_HEX, _FROM_HEX = str.maketrans(",-", "ab"), str.maketrans("ab", ",-")
_POWERS_OF_TEN = 10 ** np.arange(1, 10)
_AS_HEX = reduce(np.add.outer, [np.arange(10) << 4 * place for place in range(4, -1, -1)]).ravel()
"""The decimal digits of each number below 100,000, read as hexadecimal."""
_TOO_LONG = f"the indices of a name must not take more than {_MAX_SUFFIX} characters."


class Name(NamedTuple):
    stem: int
    suffix: str = ""
    indices: tuple[str, ...] = ()
    """The integer parameters whose values continue the suffix."""

    def key(self, indices: Sequence[Any] = ()) -> Any:
        """For these values of the indices. It is a vector if any of them is."""
        if np.ndarray in map(type, indices):
            return self._keys(indices)
        suffix = self.suffix + ",".join(map(str, indices))
        if len(suffix) > _MAX_SUFFIX:
            raise OverflowError(_TOO_LONG)
        return self.stem << _STEM_SHIFT | int("1" + suffix.translate(_TO_HEX), 16)

    def _keys(self, indices: Sequence[Any]) -> Any:
        code: Any = int("1" + self.suffix.translate(_TO_HEX), 16)
        length: Any = len(self.suffix) + len(indices) - 1
        for position, index in enumerate(indices):
            if position:
                code = code << 4 | 0xA
            if np.any(is_negative := index < 0):
                code, length = np.where(is_negative, code << 4 | 0xB, code), length + is_negative
            digits = 1 + np.searchsorted(_POWERS_OF_TEN, abs(index), side="right")
            high, low = np.divmod(abs(index), len(_AS_HEX))
            code, length = code << 4 * digits | _AS_HEX[high] << 20 | _AS_HEX[low], length + digits
        if length.max() > _MAX_SUFFIX:
            raise OverflowError(_TOO_LONG)
        return self.stem << _STEM_SHIFT | code


def spelling(key: int, stems: Sequence[str]) -> str:
    stem, code = divmod(int(key), 1 << _STEM_SHIFT)
    return stems[stem] + f"{code:x}"[1:].translate(_FROM_HEX)


class Numbering:
    """Numbers distinct keys from 0, in the order of their first appearance."""

    def __init__(self, keys: Indices) -> None:
        self._sorted, first = np.unique(keys, return_index=True)
        order = np.argsort(first, kind="stable")
        self._numbers = np.empty_like(order)
        self._numbers[order] = np.arange(len(order))
        self.first: Indices = first[order]
        """Where each first appears."""

    def __len__(self) -> int:
        return len(self.first)

    def find(self, keys: Indices) -> Indices:
        """-1 for a key that has no number."""
        if not len(self):
            return np.full(len(keys), -1)
        places = np.searchsorted(self._sorted[:-1], keys)
        return np.where(self._sorted[places] == keys, self._numbers[places], -1)
