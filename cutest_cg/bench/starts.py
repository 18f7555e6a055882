"""Where a run starts: at x0 or at a point of the user's choice, and then perturbed by rounding."""

import math
import re
from dataclasses import dataclass

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.digests import digest
from cutest_cg.errors import UserError
from cutest_cg.sweeps import sweep_values

_UNITS = np.array([-4, -3, -2, -1, 1, 2, 3, 4], dtype=np.float64)
_LONGEST_NAME = 24
ZERO_START_NOTE = "x0 is zero and has no last digit to perturb, so its repeats show no noise."


@dataclass(frozen=True)
class Start:
    """A multiple of x0, unless `entries` or `seed` is given."""

    factor: float = 1.0
    entries: tuple[float, ...] = ()
    """Repeated until there are n."""
    seed: int | None = None

    def __str__(self) -> str:
        if self.seed is not None:
            return f"random:{self.seed}"
        text = ",".join(repr(x).removesuffix(".0") for x in self.entries or [self.factor])
        if not self.entries:
            return f"{text}*x0"
        return text if len(text) <= _LONGEST_NAME else f"point {digest(self.entries)[:6]}"

    def name_of(self, problem: str) -> str:
        return problem if self == Start() else f"{problem} from {self}"

    def check(self, problem: str, n: int | None) -> None:
        if self.entries and n is not None and n % len(self.entries):
            raise UserError(
                f"A start of {len(self.entries)} numbers cannot be repeated to fill the {n} "
                f"variables of {problem}."
            )

    def point(self, x0: Vector) -> Vector:
        if self.entries:
            return np.tile(self.entries, len(x0) // len(self.entries))
        if self.seed is None:
            return self.factor * x0
        uniform = (_draws(self.seed, len(x0)) >> np.uint64(11)) * 2.0**-52 - 1
        moved: Vector = x0 + uniform * np.maximum(1, np.abs(x0))
        return moved


def parse_starts(text: str) -> list[Start]:
    """Read `x0`, `10*x0`, `0.5`, `-1.2,1` or `random:1`. A single number may be a sweep."""
    packed = "".join(text.lower().split())
    try:
        if match := re.fullmatch(r"(.*?)\*?x0", packed):
            factors = {"": "1", "-": "-1"}.get(match[1], match[1])
            return [Start(factor=_finite(factor)) for factor in sweep_values(factors)]
        if match := re.fullmatch(r"random(?::([\d/.]+))?", packed):
            return [Start(seed=int(seed)) for seed in sweep_values(match[1] or "1")]
        if "," in packed:
            return [Start(entries=tuple(map(_finite, packed.split(","))))]
        return [Start(entries=(_finite(entry),)) for entry in sweep_values(packed)]
    except UserError:
        raise
    except ValueError:
        raise UserError(
            f"Cannot read the start {text!r:.80}. Give x0, a multiple such as 10*x0, finite "
            "numbers to repeat such as 0.5 or -1.2,1, or random:SEED."
        ) from None


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number


def _draws(seed: int, count: int) -> np.ndarray[tuple[int, ...], np.dtype[np.uint64]]:
    # The raw stream of a bit generator is the same in every release of NumPy.
    return np.random.PCG64(seed).random_raw(count)


def perturbed(x0: Vector, repeat: int) -> Vector:
    """x0 for repeat 0; else every nonzero entry moves by 1 to 4 units in its last place.

    Zeros stay. They are exact, may lie on a branch cut, and select another first step: from
    x0 = 1e-16, CG_DESCENT's is 1e-18 long. Moving them would add bias, not noise.
    """
    if repeat == 0:
        return x0
    draws = _draws(repeat, len(x0)) % np.uint64(len(_UNITS))
    return np.where(x0 == 0, x0, x0 + _UNITS[draws] * np.spacing(np.abs(x0)))
