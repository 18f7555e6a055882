"""What a figure shows, apart from the program that draws it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cutest_cg.report.analysis.grid import Floats


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: Mapping[float, str]
    log: bool = False

    def share(self, values: Floats) -> Floats:
        """How far along the axis each value lies, from 0 to 1."""
        scale = np.log if self.log else np.asarray
        low, high = scale(self.low), scale(self.high)
        shares: Floats = (scale(values) - low) / (high - low)
        return shares


@dataclass(frozen=True)
class Band:
    """The least and greatest y over several starts, from each `x` on."""

    x: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Series:
    """`style` numbers the line style, so that a method keeps it from figure to figure."""

    label: str
    style: int
    x: Floats
    y: Floats
    band: Band | None = None


Line = Series
"""The name under which older pickles hold it."""


@dataclass(frozen=True)
class Bars:
    """Bars from zero, side by side between `edges`. `colour` is RRGGBB."""

    label: str
    colour: str
    edges: Floats
    heights: Floats


@dataclass(frozen=True)
class Plot:
    """With `steps`, a line keeps each y until its next x."""

    x: Axis
    y: Axis
    lines: Sequence[Series] = ()
    steps: bool = False
    bars: Sequence[Bars] = ()
