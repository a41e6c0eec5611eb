"""Confidence intervals from a sample, and what an expression needs to know of each."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, stdtrit

from ...model.values import Floats, Mask
from .unseen import SEEN

MORE = "allow more events, or use solve"
WIDENED = "widened for paths too rare to observe"


@dataclass(frozen=True)
class Estimate:
    """A value and its confidence interval. With no value, ``note`` gives the reason."""

    estimate: float | None
    low: float | None = None
    high: float | None = None
    note: str | None = None

    def covers(self, value: float) -> bool:
        """Whether the interval holds a value, give or take rounding."""
        if self.low is None or self.high is None:
            return False
        return bool(self.low - 1e-12 * abs(self.low) <= value <= self.high + 1e-12 * abs(self.high))


class Finding(NamedTuple):
    """An estimate, with the error that it passes on to an expression.

    That is the error of the mean of ``sample``, which has a value per path, plus the ``margin``.
    With no sample it is the interval as a whole.
    """

    value: Estimate
    sample: Floats | None = None
    margin: float = 0


def withheld(reason: str) -> Finding:
    """No estimate, for want of events."""
    return Finding(Estimate(None, note=f"{reason}; {MORE}"))


def exactly(value: float, note: str | None = None) -> Finding:
    return Finding(Estimate(float(value), float(value), float(value), note))


def effective(sample: Floats) -> float:
    """How many equal terms would carry a sum as evenly as these do."""
    scaled = abs(sample) / (abs(sample).max(initial=0) or 1)
    return float(scaled.sum() ** 2 / (scaled @ scaled or 1))


def unusual(sample: Floats) -> int:
    """How many values differ from the middle one by more than rounding."""
    middle = np.median(sample)
    return int(np.count_nonzero(abs(sample - middle) > 1e-11 * abs(middle)))


class Intervals:
    """Two-sided intervals at one confidence."""

    def __init__(self, confidence: float) -> None:
        self.level = (1 + confidence) / 2

    def factor(self, count: int) -> float:
        """Student's t."""
        return float(stdtrit(count - 1, self.level))

    def most(self, hits: int, count: int) -> float:
        """The upper end of Clopper and Pearson's interval, which is valid however few the hits."""
        return float(betaincinv(hits + 1, count - hits, self.level)) if hits < count else 1.0

    def proportion(self, hits: Mask, miss: float = 0, hit: float = 1) -> Finding:
        """The mean of something that takes two values."""
        count, k = len(hits), int(hits.sum())
        low = float(betaincinv(k, count - k + 1, 1 - self.level)) if k else 0.0
        note = None if 0 < k < count else f"all {count:,} paths agree, so only the interval counts"
        centre, start, end = (
            float(miss + (hit - miss) * p) for p in (k / count, low, self.most(k, count))
        )
        sample = np.where(hits, hit, miss) if SEEN <= k <= count - SEEN else None
        return Finding(Estimate(centre, start, end, note), sample)

    def mean(
        self, sample: Floats, margin: float = 0, least: float = 0, most: float = math.inf
    ) -> Finding:
        """Student's interval, with a ``margin`` for what unseen paths could add."""
        mean = float(sample.mean())
        half = float(self.factor(len(sample)) * sample.std(ddof=1) / len(sample) ** 0.5)
        low, high = max(mean - half, least), min(mean + half, most)
        found = Estimate(
            float(min(max(mean, least), most)),
            float(max(low - margin, least)),
            float(min(high + margin, most)),
        )
        wide = margin > max((high - low) / 4, 0)
        return Finding(replace(found, note=WIDENED) if wide else found, sample, float(margin))

    def supported(
        self, sample: Floats, margin: float, size: float, least: float = 0, most: float = math.inf
    ) -> Finding:
        """The same, unless the margin is half the ``size`` itself."""
        if not margin <= size / 2:
            return withheld("paths too rare to observe could change it much")
        return self.mean(sample, margin, least, most)
