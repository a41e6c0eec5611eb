"""Distributions of a time, with both tails accurate.

The named ones stand on ``scipy.special``: ``scipy.stats`` takes half a second to import and a
millisecond to freeze a distribution, which a sweep would pay at every point.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from .values import Floats

Atoms = tuple[Floats, Floats]


class Law:
    """``low`` and ``high`` bound its values. A discrete law has ``atoms``: times and masses."""

    low = 0.0
    high = math.inf

    def atoms(self) -> Atoms | None:
        return None

    def cdf(self, t: Floats) -> Floats:
        raise NotImplementedError

    def sf(self, t: Floats) -> Floats:
        """The probability of a time greater than ``t``."""
        raise NotImplementedError

    def ppf(self, p: Floats) -> Floats:
        raise NotImplementedError

    def isf(self, p: Floats) -> Floats:
        raise NotImplementedError

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        raise NotImplementedError


@dataclass(frozen=True)
class Deterministic(Law):
    low: float
    high: float

    def atoms(self) -> Atoms:
        return np.array([self.low]), np.ones(1)

    def sf(self, t: Floats) -> Floats:
        return (t < self.low).astype(float)

    def ppf(self, p: Floats) -> Floats:
        return np.full_like(p, self.low)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return np.full(count, self.low)


@dataclass(frozen=True)
class Uniform(Law):
    low: float
    high: float

    def cdf(self, t: Floats) -> Floats:
        return np.clip((t - self.low) / (self.high - self.low), 0, 1)

    def sf(self, t: Floats) -> Floats:
        return np.clip((self.high - t) / (self.high - self.low), 0, 1)

    def ppf(self, p: Floats) -> Floats:
        return self.low + p * (self.high - self.low)

    def isf(self, p: Floats) -> Floats:
        return self.high - p * (self.high - self.low)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.uniform(self.low, self.high, count)


@dataclass(frozen=True)
class Gamma(Law):
    shape: float
    scale: float

    def cdf(self, t: Floats) -> Floats:
        return special.gammainc(self.shape, t / self.scale)

    def sf(self, t: Floats) -> Floats:
        return special.gammaincc(self.shape, t / self.scale)

    def ppf(self, p: Floats) -> Floats:
        return self.scale * special.gammaincinv(self.shape, p)

    def isf(self, p: Floats) -> Floats:
        return self.scale * special.gammainccinv(self.shape, p)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.gamma(self.shape, self.scale, count)


@dataclass(frozen=True)
class Weibull(Law):
    shape: float
    scale: float

    def cdf(self, t: Floats) -> Floats:
        return -np.expm1(-((t / self.scale) ** self.shape))

    def sf(self, t: Floats) -> Floats:
        return np.exp(-((t / self.scale) ** self.shape))

    def ppf(self, p: Floats) -> Floats:
        return self.scale * (-np.log1p(-p)) ** (1 / self.shape)

    def isf(self, p: Floats) -> Floats:
        return self.scale * (-np.log(p)) ** (1 / self.shape)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return self.scale * generator.weibull(self.shape, count)


@dataclass(frozen=True)
class Lognormal(Law):
    mu: float
    sigma: float

    def cdf(self, t: Floats) -> Floats:
        return special.ndtr((np.log(t) - self.mu) / self.sigma)

    def sf(self, t: Floats) -> Floats:
        return special.ndtr((self.mu - np.log(t)) / self.sigma)

    def ppf(self, p: Floats) -> Floats:
        return np.exp(self.mu + self.sigma * special.ndtri(p))

    def isf(self, p: Floats) -> Floats:
        return np.exp(self.mu - self.sigma * special.ndtri(p))

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.lognormal(self.mu, self.sigma, count)


def named_law(distribution: str, **given: float) -> Law:
    """A law from one of the sets of arguments in ``clocks.ARGUMENTS``."""
    mean, shape = given.get("mean"), given.get("shape", 1)
    if distribution == "deterministic":
        return Deterministic(*[mean or given["value"]] * 2)
    if distribution == "uniform":
        return Uniform(given["low"], given["high"])
    if distribution == "weibull":
        return Weibull(
            shape, mean / float(special.gamma(1 + 1 / shape)) if mean else given["scale"]
        )
    if distribution == "lognormal" and mean:
        sigma = given.get("sigma") or math.sqrt(math.log1p((given["sd"] / mean) ** 2))
        return Lognormal(math.log(mean) - sigma**2 / 2, sigma)
    if distribution == "lognormal":
        return Lognormal(given["mu"], given["sigma"])
    return Gamma(shape, mean / shape if mean else given.get("scale") or 1 / given["rate"])
