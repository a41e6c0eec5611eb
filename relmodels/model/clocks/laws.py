r"""The laws of a time: what every law offers, and one record for each law that has a name.

A law gives its two tails, $P(T \le t)$ and $P(T > t)$, and their quantiles. Neither tail is found
as 1 less the other where it is small, so both keep their digits down to about 1e-300. Times and
chances are arrays of any shape, and a result has the shape of its argument. ``ppf`` and ``isf``
also take a list, or one chance as a list of one.

To add a law, write a subclass of `Named` and enter it in `LAWS`. The reader of declarations, the
solvers, the simulator, the closed forms and the audit all take it from there.

The records stand on ``scipy.special``: ``scipy.stats`` takes half a second to import and a
millisecond to freeze a distribution, which a sweep would pay at every point.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from types import ModuleType
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy import special

from ..values import Floats, Mask

Atoms = tuple[Floats, Floats]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


class Law:
    """A subclass must give its `tail`. ``low`` and ``high`` bound its values."""

    low = 0.0
    high = math.inf
    discrete = False
    """Whether it takes separate values, however many, and so has no density."""

    @property
    def floor(self) -> float:
        """The absolute error of its chances, if they do not keep their digits in the tails."""
        return 0

    def atoms(self) -> Atoms | None:
        """The times and masses of a discrete law."""
        return None

    def tail(self, t: Floats, upper: bool) -> Floats:
        """P(T > t) if ``upper``, and otherwise P(T ≤ t)."""
        raise NotImplementedError

    def quantile(self, p: Floats, upper: bool) -> Floats:
        """The least times at which a tail reaches ``p``.

        Positive floats are ordered as their 63 bits are, so bisection settles one bit at a time.
        """
        bits = np.zeros(np.shape(p), np.int64)
        with np.errstate(all="ignore"):
            for bit in range(62, -1, -1):
                trial = bits | 1 << bit
                t = trial.view(float)
                passed = self.sf(t) <= p if upper else self.cdf(t) >= p
                bits = np.where(passed | ~(t < 1e300), bits, trial)
        return (bits + 1).view(float)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        """Independent times, by inverting the upper tail."""
        return self.isf(1 - generator.random(count))

    def cdf(self, t: Floats) -> Floats:
        return self.tail(t, False)

    def sf(self, t: Floats) -> Floats:
        return self.tail(t, True)

    def ppf(self, p: Any) -> Floats:
        return self.quantile(np.atleast_1d(p), False)

    def isf(self, p: Any) -> Floats:
        return self.quantile(np.atleast_1d(p), True)

    def inside(self, t: Floats) -> Floats:
        """Times of a law with a density, kept off its bounds.

        Much of its mass may round to a bound, and would then tie with a fixed time there. The gap
        is wider than the rounding in a sum of fixed times.
        """
        return np.clip(t, self.low * (1 + 1e-14) + 5e-324, self.high * (1 - 1e-14))


@dataclass(frozen=True)
class Shifted(Law):
    """A time that is longer by a ``location``, and so are both its bounds."""

    law: Law
    location: float
    low: float
    high: float

    def tail(self, t: Floats, upper: bool) -> Floats:
        return self.law.tail(np.maximum(t - self.location, 0), upper)

    def quantile(self, p: Floats, upper: bool) -> Floats:
        return self.location + self.law.quantile(p, upper)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return self.location + self.law.sample(generator, count)


class Parametrisation(NamedTuple):
    """What follows from one set of arguments by which a law may be given."""

    mean: str
    """The mean, written as in a model file, in those arguments and `Named.factor`; or nothing.

    The closed forms use it, and the audit prints it when it tries an exponential of that mean.
    """
    fields: Callable[..., tuple[Any, ...]] = lambda *arguments: arguments
    """From the arguments, in their order, to the fields of the law.

    If the law has a `Named.transform`, this also runs on SymPy's expressions. It must then use
    operators alone, and exact constants.
    """
    note: str = ""
    """A warning. It is given when the clock is declared, unless there is a ``when``."""
    when: Callable[..., bool] | None = None
    """A test of the arguments' values, for a note that concerns only some of them."""


class Bound(NamedTuple):
    """What the first of some ``arguments`` must be: in words, and as a test of them all."""

    arguments: str
    wanted: str
    test: Callable[..., Mask]


class Named(Law):
    """The record of a law that a model can name. Its fields are its own parameters.

    It must have `given_by` and a `tail`. A `quantile` and a `sample` only make it faster.
    """

    given_by: ClassVar[dict[str, Parametrisation]] = {}
    """The sets of arguments that it accepts, each as their names with spaces between."""
    optional: tuple[str, ...] = ("location",)
    """Empty for a law that cannot be shifted, as no discrete one can."""
    may_be_zero: tuple[str, ...] = ()
    bounds: tuple[Bound, ...] = ()
    """An argument that is in neither of these two must be positive."""
    bounded = False
    """Whether it is sure to end by some time, as a planned renewal is."""

    @staticmethod
    def factor(library: ModuleType, given: Mapping[str, Any]) -> Any:
        """A factor of the mean that a model file cannot write, from ``math`` or from ``sympy``."""
        return 1

    def transform(self, s: Any, sympy: ModuleType) -> Any:
        """E[exp(-sT)], when the fields hold SymPy's expressions. Without it, it stays a symbol."""
        raise NotImplementedError


@dataclass(frozen=True)
class Gamma(Named):
    """The density is proportional to t^(shape - 1) exp(-t/scale)."""

    shape: float
    scale: float

    given_by: ClassVar = {
        "shape rate": Parametrisation("shape/rate", lambda shape, rate: (shape, 1 / rate)),
        "shape mean": Parametrisation("mean", lambda shape, mean: (shape, mean / shape)),
        "shape scale": Parametrisation("shape*scale"),
    }

    def tail(self, t: Floats, upper: bool) -> Floats:
        function = special.gammaincc if upper else special.gammainc
        return function(self.shape, t / self.scale)

    def quantile(self, p: Floats, upper: bool) -> Floats:
        inverse = special.gammainccinv if upper else special.gammaincinv
        return self.scale * inverse(self.shape, p)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.gamma(self.shape, self.scale, count)

    def transform(self, s: Any, sympy: ModuleType) -> Any:
        return (1 + s * self.scale) ** -self.shape


class Erlang(Gamma):
    bounds = (Bound("shape", "a whole number, 1 or more", lambda k: (k > 0) & (k == np.round(k))),)


class Exponential(Gamma):
    """It has no age, so the model turns such a clock into rates."""

    given_by: ClassVar = {
        "rate": Parametrisation("1/rate", lambda rate: (1, 1 / rate)),
        "mean": Parametrisation("mean", lambda mean: (1, mean)),
    }
    may_be_zero = ("rate",)


@dataclass(frozen=True)
class Deterministic(Named):
    low: float
    high: float

    given_by: ClassVar = {
        key: Parametrisation(key, lambda time: (time, time)) for key in ("value", "mean")
    }
    optional = ()
    discrete = bounded = True

    def atoms(self) -> Atoms:
        return np.array([self.low]), np.ones(1)

    def tail(self, t: Floats, upper: bool) -> Floats:
        return (t < self.low if upper else t >= self.low).astype(float)

    def quantile(self, p: Floats, upper: bool) -> Floats:
        return np.full_like(p, self.low)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return np.full(count, self.low)

    def transform(self, s: Any, sympy: ModuleType) -> Any:
        return sympy.exp(-s * self.low)


@dataclass(frozen=True)
class Uniform(Named):
    low: float
    high: float

    given_by: ClassVar = {"low high": Parametrisation("(low + high)/2")}
    optional = ()
    bounded = True
    may_be_zero = ("low",)
    bounds = (Bound("high low", "more than low", np.greater),)

    def tail(self, t: Floats, upper: bool) -> Floats:
        return np.clip((self.high - t if upper else t - self.low) / (self.high - self.low), 0, 1)

    def quantile(self, p: Floats, upper: bool) -> Floats:
        part = p * (self.high - self.low)
        return self.high - part if upper else self.low + part

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.uniform(self.low, self.high, count)

    def transform(self, s: Any, sympy: ModuleType) -> Any:
        return (sympy.exp(-s * self.low) - sympy.exp(-s * self.high)) / (s * (self.high - self.low))


@dataclass(frozen=True)
class Weibull(Named):
    """P(T > t) = exp(-(t/scale)^shape)."""

    shape: float
    scale: float

    given_by: ClassVar = {
        "shape scale": Parametrisation("factor*scale"),
        "shape mean": Parametrisation(
            "mean", lambda shape, mean: (shape, mean / float(special.gamma(1 + 1 / shape)))
        ),
        "shape rate": Parametrisation(
            "factor*rate^(-1/shape)",
            lambda shape, rate: (shape, rate ** (-1 / shape)),
            "outlasts t with the chance exp(-rate*t^shape); for exp(-(rate*t)^shape), "
            "give 1/rate as its scale",
        ),
    }

    @staticmethod
    def factor(library: ModuleType, given: Mapping[str, Any]) -> Any:
        return library.gamma(1 + 1 / given["shape"])

    def tail(self, t: Floats, upper: bool) -> Floats:
        exponent = -((t / self.scale) ** self.shape)
        return np.exp(exponent) if upper else -np.expm1(exponent)

    def quantile(self, p: Floats, upper: bool) -> Floats:
        exponent = np.log(p) if upper else np.log1p(-p)
        return self.scale * (-exponent) ** (1 / self.shape)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return self.scale * generator.weibull(self.shape, count)


class Rayleigh(Weibull):
    """P(T > t) = exp(-t²/2σ²), where σ is called ``sigma`` or ``scale``."""

    given_by: ClassVar = {
        key: Parametrisation(f"factor*{key}", lambda sigma: (2, sigma * math.sqrt(2)))
        for key in ("scale", "sigma")
    } | {
        "mean": Parametrisation(
            "mean", lambda mean: (2, mean * math.sqrt(2 / math.pi) * math.sqrt(2))
        )
    }

    @staticmethod
    def factor(library: ModuleType, given: Mapping[str, Any]) -> Any:
        return library.sqrt(library.pi / 2)


@dataclass(frozen=True)
class Lindley(Named):
    """One exponential stage of the rate theta, or with the chance 1/(1 + theta) two."""

    theta: float

    given_by: ClassVar = {
        "theta": Parametrisation("(theta + 2)/(theta*(theta + 1))"),
        "rate": Parametrisation("(rate + 2)/(rate*(rate + 1))"),
        "mean": Parametrisation(
            "mean", lambda m: (4 / (m - 1 + (m**2 + 6 * m + 1) ** Fraction(1, 2)),)
        ),
    }
    bounds = (Bound("mean", "positive and below 1e150", lambda m: (m > 0) & (m < 1e150)),)
    """Its square must be a float."""

    def tail(self, t: Floats, upper: bool) -> Floats:
        x = np.minimum(self.theta * t, 1e3)  # exp(-x) is 0 by then, and inf * 0 would be NaN
        if upper:
            return (1 + x / (1 + self.theta)) * np.exp(-x)
        return (special.gammainc(2, x) - self.theta * np.expm1(-x)) / (1 + self.theta)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.gamma(1 + (generator.random(count) * (1 + self.theta) < 1), 1 / self.theta)

    def transform(self, s: Any, sympy: ModuleType) -> Any:
        theta = self.theta
        return theta**2 * (s + theta + 1) / ((theta + 1) * (s + theta) ** 2)


@dataclass(frozen=True)
class InverseGaussian(Named):
    r"""With $a, b = \sqrt{shape/2t}\,|t/mean \mp 1|$, the tail on the far side of t from the mean
    is $e^{-a^2} (\operatorname{erfcx} a \pm \operatorname{erfcx} b)/2$: the sum before the mean,
    and the difference after it. This form has no factor exp(2 shape/mean), which would overflow.
    """

    mean: float
    shape: float

    given_by: ClassVar = {
        "mean shape": Parametrisation("mean"),
        "mean sd": Parametrisation("mean", lambda mean, sd: (mean, mean**3 / sd**2)),
    }

    def tail(self, t: Floats, upper: bool) -> Floats:
        # Beyond these times the tail is 0 to floats.
        t = np.clip(t, 1e-30 * self.shape, 1e30 * (self.mean + self.mean**2 / self.shape))
        root, early = np.sqrt(self.shape / t / 2), t < self.mean
        a, b = abs(root * (t / self.mean - 1)), root * (t / self.mean + 1)
        far = np.exp(-(a**2)) * (special.erfcx(a) + np.where(early, 1, -1) * special.erfcx(b)) / 2
        return np.where(early == upper, 1 - far, far)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.wald(self.mean, self.shape, count)

    def transform(self, s: Any, sympy: ModuleType) -> Any:
        root = sympy.sqrt(1 + 2 * self.mean**2 * s / self.shape)
        return sympy.exp(self.shape / self.mean * (1 - root))


@dataclass(frozen=True)
class CutNormal(Named):
    """A normal time, given that it is positive. Its mean is greater than that before the cut."""

    mu: float
    sigma: float

    given_by: ClassVar = {
        "mu sigma": Parametrisation(""),
        "mean sd": Parametrisation(
            "",
            note="is cut at 0; its mean and sd are those before the cut",
            when=lambda mean, sd: mean < 3 * sd,  # over 0.1% is then cut off
        ),
    }
    optional = ()
    may_be_zero = ("mu", "mean")

    def tail(self, t: Floats, upper: bool) -> Floats:
        start, span = -self.mu / self.sigma, np.asarray(t) / self.sigma
        if upper:
            return special.ndtr((self.mu - t) / self.sigma) / special.ndtr(-start)
        # Near 0 the difference would cancel. The density changes there by about a tenth at most,
        # so Gauss's rule with five nodes integrates it.
        near = span * (1 - start) < 0.1
        half = np.where(near, span, 0) / 2
        z = start + half[..., None] * (1 + _NODES)
        short = half * (np.exp(-(z**2) / 2) @ _WEIGHTS) / math.sqrt(2 * math.pi)
        long = special.ndtr(start + span) - special.ndtr(start)
        return np.where(near, short, long) / special.ndtr(-start)

    def quantile(self, p: Floats, upper: bool) -> Floats:
        if not upper:
            return super().quantile(p, upper)
        kept = special.ndtr(self.mu / self.sigma)
        return np.maximum(self.mu - self.sigma * special.ndtri(p * kept), 0)


def _lognormal(mean: float, sigma: float) -> tuple[float, float]:
    """Its mu and sigma."""
    return math.log(mean) - sigma**2 / 2, sigma


@dataclass(frozen=True)
class Lognormal(Named):
    """log T is normal, with the mean mu and the standard deviation sigma."""

    mu: float
    sigma: float

    given_by: ClassVar = {
        "mu sigma": Parametrisation("exp(mu + sigma^2/2)"),
        "mean sd": Parametrisation(
            "mean", lambda mean, sd: _lognormal(mean, math.sqrt(math.log1p((sd / mean) ** 2)))
        ),
        "mean sigma": Parametrisation("mean", _lognormal),
    }
    bounds = (Bound("mu", "between -600 and 600", lambda mu: abs(mu) < 600),)
    """Floats end near exp(±709)."""

    def tail(self, t: Floats, upper: bool) -> Floats:
        z = (np.log(t) - self.mu) / self.sigma
        return special.ndtr(-z if upper else z)

    def quantile(self, p: Floats, upper: bool) -> Floats:
        z = special.ndtri(p)
        return np.exp(self.mu + self.sigma * (-z if upper else z))

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.lognormal(self.mu, self.sigma, count)


class General(Named):
    """Any law at all. It has closed forms, but no numbers."""

    given_by: ClassVar = {"": Parametrisation(""), "mean": Parametrisation("mean")}
    optional = ()


LAWS: dict[str, type[Named]] = {
    "exponential": Exponential,
    "erlang": Erlang,
    "gamma": Gamma,
    "deterministic": Deterministic,
    "uniform": Uniform,
    "weibull": Weibull,
    "rayleigh": Rayleigh,
    "lindley": Lindley,
    "inverse_gaussian": InverseGaussian,
    "normal": CutNormal,
    "lognormal": Lognormal,
    "general": General,
}
"""By the name that a model gives as its ``distribution``. Messages list them in this order."""
