r"""The causes that have a free number: a parameter that is unstated or misstated, or a factor.

Authors use short numbers, so the aim is not the best number but the shortest that fits. The method
is our own, and has four steps.

1. Take one printed value, the *anchor*, and its residual $r(x)$ as a function of the number $x$.
   Find the `intervals` on which $|r(x)| < 1$.
2. List the `simplest` numbers in each interval. Their digits are their freedom.
3. Leave it to the rule of evidence to test them on the other values.
4. Report the number that passes, or a range if the digits fix it only loosely; see `worded`.

Several unstated parameters are found together by least squares, which gives a box in the place of
an interval. The sizes of the grids and the counts of steps are matters of judgement: more would
find a few more roots, and every cause that is fitted would pay for them.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from ...model import Floats, Indices
from .edits import Editor
from .evidence import BIT
from .rewriting import scaled
from .trial import Cause, Causes, Trial, fits

_SIDES = np.array([-1, 1])
_FACTORS = np.array([0.009, 0.09, 0.3, 0.6, 1, 1.6, 3.3, 11, 110])
"""The grid for a factor on an arrow. It encloses 1/100 to 100, and is densest near 1."""


class Guess(NamedTuple):
    """Values for unstated parameters, as they are written, and the digits that it takes."""

    text: str
    freedom: float
    values: dict[str, float]


def anchors(sample: Indices, kind: np.ndarray, worth: Floats) -> Indices:
    """The value of each kind that is worth most, in each half of a sample.

    Some columns or rows may be wrong for another reason, so one anchor is not enough.
    """
    order = np.argsort(-worth)
    group = kind[order] + (2 * order < len(sample)).astype(str)
    return sample[order[np.unique(group, return_index=True)[1]]]


def simplest(ends: Floats) -> Iterator[tuple[str, float]]:
    """The shortest numbers in an interval, as text, each with the digits that it takes to name it.

    First comes a fraction p/q with q up to 30, unless it is a decimal of three places. It costs
    log10(pq) digits. Decimals cost their significant digits. They grow longer until one length has
    over two in the interval, or until the twelfth digit, which is the solver's last. Of one length
    about six are taken. Each number pays half a digit more for its scale.

    >>> [text for text, _ in simplest(np.array([1.11109, 1.11112]))][:2]
    ['10/9', '1.1111']
    """
    low, high = sorted(ends)
    middle = (low + high) / 2
    if not (math.isfinite(middle) and low < high):
        return
    fraction = Fraction(middle).limit_denominator(30)
    if low <= fraction <= high and 1000 % fraction.denominator:
        yield str(fraction), math.log10(abs(fraction.numerator) * fraction.denominator) + 0.5
    if low <= 0 <= high:
        yield "0", 0.5
        return
    found: dict[str, float] = {}
    for digits in range(1, 12):
        place = 10.0 ** (math.floor(math.log10(abs(middle))) - digits + 1)
        multiples = range(math.ceil(low / place), math.floor(high / place) + 1)
        some = multiples[:: max(1, len(multiples) // 6)]
        for multiple in sorted(some, key=lambda m: abs(m * place - middle)):
            found.setdefault(f"{multiple * place:.12g}", digits + 0.5)
        if len(multiples) > 2:
            break
    yield from found.items()


def intervals(
    trial: Trial, causes: Causes, name: str, values: Indices, x: Floats | None = None
) -> Iterator[Floats]:
    """The ranges of one parameter over which the model gives the first of some printed values.

    The residuals ``y`` have a row for each point of the grid ``x`` and a column for each value. The
    first three steps in which the first column changes sign are cut in eight, again and again. The
    other values are witnesses: a step is dropped as soon as one of them rules it out.

    Once a step is narrow and its residual moves by under 100 units, the chord stands for the curve.
    The interval is where the chord is within 1.1 units, which leaves a tenth for the curvature. A
    step that is still steep after 12 cuts is taken for a jump.
    """
    if x is None:
        x = _grid(trial.parameters[name][values[0]], trial.system.markov)

    def residuals(grid: Floats) -> Floats:
        given = {name: np.repeat(grid, len(values))}
        return trial.residuals(causes, np.tile(values, len(grid)), given).reshape(len(grid), -1)

    y = residuals(x)
    for cuts in range(13):
        steps, rise, run = _crossings(y)[:3], np.diff(y[:, 0]), np.diff(x)
        straight = (abs(rise) < 100) & (run < x[1:] / 10)
        rough = steps[~straight[steps]]
        if len(values) == 1 and cuts < 3:  # a root may hide next to a bound of the valid range
            rough = np.union1d(rough, np.flatnonzero(np.diff(np.isnan(y[:, 0]))))
        if cuts == 12 or not rough.size:
            break
        more = np.linspace(x[rough], x[rough + 1], 9, axis=1)[:, 1:-1].ravel()
        at = np.repeat(rough + 1, 7)
        x, y = np.insert(x, at, more), np.insert(y, at, residuals(more), axis=0)
    # At an end of the grid, or at a probability of 1, the curve may fit with no change of sign.
    # The interval is then that one point. If the curve fits everywhere, it says nothing.
    for i in (0, -1, *np.flatnonzero(x == 1)):
        if fits(y[i]).all() and (abs(y[:, 0]) > 1).any():
            yield x[i] + 1e-9 * (x[i] or x[1]) * _SIDES
    for i in steps[straight[steps]]:
        yield x[i] + (1.1 * _SIDES - y[i, 0]) * run[i] / rise[i]


def _grid(stated: float, fine: bool) -> Floats:
    """Where a parameter is looked for: on a scale of powers, and on [0, 1] as a probability.

    The powers reach 3 decades to each side of a stated value, and 9 to each side of 1 if none is
    stated. Under general clocks each point costs, so there is a coarser and shorter grid too.
    """
    centre, decades = (1, 9 if fine else 5) if np.isnan(stated) else (abs(stated) or 1, 3)
    powers = centre * np.logspace(-decades, decades, (8 if fine else 4) * decades + 1)
    return np.unique(np.r_[powers, np.linspace(0, 1, 11), 0.99, 0.999])


def _crossings(y: Floats) -> Indices:
    """The steps in which the first residual changes sign, and the others may come near to 0.

    A witness may do so if it is no further from 0 than it moves in the step, plus a window of 2.
    """
    near = np.minimum(abs(y[1:]), abs(y[:-1])) <= 2 + abs(np.diff(y, axis=0))
    sign = np.sign(y[:, 0])
    return np.flatnonzero((sign[1:] * sign[:-1] <= 0) & near[:, 1:].all(axis=1))


def factors(trial: Trial, causes: Causes, editor: Editor, probes: Indices) -> Iterator[Cause]:
    """Any factor from 1/100 to 100 on one arrow: the three simplest that give the first probe."""
    for k, old in editor.weights.items():
        if free := editor.reweighted({k: scaled(old, "factor_")}, parameters={"factor_": 1}):
            for ends in intervals(trial, (*causes, free), "factor_", probes, _FACTORS):
                yield from islice(_fitted(partial(editor.multiplied, k), ends), 3)


def misstated(trial: Trial, causes: Causes, name: str, values: Indices) -> Iterator[Cause]:
    """Another value of a stated parameter, a factor on it or a shift.

    It gives the first of some ``values``. If there are more, one of those must be within its reach.

    A factor or a shift is the natural slip in an axis, which is a parameter that varies. For a
    constant, a factor is tried only if it is a fraction such as 10/9. The value wins a tie.
    """
    column, others = trial.parameters[name], values[1:]
    stated, is_axis = column[values[0]], (column != column[0]).any()
    said = "its printed value" if is_axis else f"{stated:.12g}"

    def cause(words: str, used: str, freedom: float, x: str) -> Cause:
        return Cause(f"{name} is {words.format(x)}", freedom, {name: used + x}, name)

    for ends in intervals(trial, causes, name, values[:1]):
        sign, way = ("+", "more") if ends[0] > stated else ("-", "less")
        forms = [
            (partial(cause, f"{{}}, not {said}", "", 0.2), ends),
            # If the stated value is 0, this interval is not finite and has no numbers.
            (
                partial(cause, "{} times the printed value", f"{name}*", BIT),
                ends / stated,
            ),
            (
                partial(cause, f"{{}} {way} than the printed value", name + sign, BIT),
                abs(ends - stated),
            ),
        ]
        for form, numbers in forms[: 2 + is_axis]:
            a, b = (trial.residuals((*causes, form(str(x))), others) for x in numbers)
            if not others.size or (abs(a + b) < 4 + abs(a - b)).any():
                for one in _fitted(form, numbers):
                    if is_axis or numbers is ends or "/" in one.text:
                        yield one


def _fitted(form: Callable[[str], Cause], ends: Floats) -> Iterator[Cause]:
    """The causes of one form, with the simplest numbers of an interval."""
    for text, digits in simplest(ends):
        cause = form(text)
        yield replace(cause, freedom=cause.freedom + digits, fit=(float(Fraction(text)), form))


def worded(trial: Trial, causes: Causes, cause: Cause) -> str:
    """The text of a further cause, with a range for a number that the digits fix only loosely.

    With $F$ digits of freedom, a number stands if a change by 0.3 parts in $10^F$, or by 0.2% if
    that is more, spoils a value both ways. Otherwise so short a number could well fit by chance.
    The steps then grow until they do spoil one, so the range encloses all the numbers that fit.
    """
    if not cause.fit:
        return cause.text
    number, form = cause.fit
    right = fits(trial.recomputed((*causes, cause)).residuals)
    steps = 1 + np.geomspace(max(0.3 / 10**cause.freedom, 0.002), 1000, 30)

    def spoils(x: float) -> np.bool_:
        return (
            trial.recomputed((*causes, replace(form(str(x)), only=cause.only))).wrong[right].any()
        )

    low, high = (next(filter(spoils, xs), xs[-1]) for xs in (number / steps, number * steps))
    if high <= low * steps[0] ** 2.001:  # the first step was too much both ways
        return cause.text
    return form(f"between {low:.4g} and {high:.4g}").text


def unstated(
    trial: Trial, causes: Causes, names: Sequence[str], starts: Iterable[Indices], sample: Indices
) -> Iterator[Guess]:
    """Values for parameters that the model leaves empty.

    One parameter is found from each of the ``starts``, which is an anchor and then its witnesses.
    Several are found from the ``sample``. Twelve numbers are shared out among the parameters, which
    makes at most 81 combinations.
    """
    if len(names) == 1:
        boxes = [[found] for some in starts for found in intervals(trial, causes, names[0], some)]
    else:
        boxes = _least_squares(trial, causes, names, sample)
    for box in boxes:
        for numbers in product(*(islice(simplest(side), 12 // len(names)) for side in box)):
            texts, digits = zip(*numbers, strict=True)
            values = {name: float(Fraction(text)) for name, text in zip(names, texts, strict=True)}
            yield Guess(", ".join(texts), sum(digits), values)


def _least_squares(
    trial: Trial, causes: Causes, names: Sequence[str], sample: Indices
) -> list[list[Floats]]:
    r"""One box for two to four positive parameters, or none if the sample does not determine them.

    In the logarithms $z$ of the parameters, SciPy's ``least_squares`` with the Cauchy loss
    minimises $\sum_i \ln(1 + e_i(z)^2 / c^2)$. Here $e_i$ is the arcsinh of the relative error of
    value $i$, which tames the first wild steps; an invalid point counts as an error of $10^6$. The
    scale $c$ falls from 1 to $10^{-4}$, so that values with some other fault lose their pull. Four
    starts lie between $e^{-4}$ and 1, as rates do, and two are 20 and 1100 times as large, as times
    and prices are.

    A fit counts if more values than parameters are within 3 units. Let $J$ be the Jacobian of their
    residuals, of shape (values, parameters). Residuals of up to 2 units move $z_j$ by at most
    $2 \sum_i |J^+_{ji}|$, where $J^+$ is the pseudoinverse, and that is the box. $J$ comes from
    steps of $10^{-6}$, so a condition number of $10^6$ cannot be told from a singular one.
    """
    from scipy.optimize import approx_fprime, least_squares

    if len(names) > min(4, len(sample)):
        return []
    size = np.maximum(abs(trial.printed[sample]) / trial.unit[sample], 1)  # in units

    def errors(logs: Floats) -> Floats:
        given = trial.filled(dict(zip(names, np.exp(logs), strict=True)), sample)
        relative = trial.residuals(causes, sample, given) / size
        return np.arcsinh(np.nan_to_num(relative, nan=1e6, posinf=1e6, neginf=-1e6))

    random = np.random.default_rng(0)
    for offset in (0, 0, 0, 0, 3, 7):
        logs = random.uniform(-4, 0, len(names)) + offset
        for scale in (1, 1e-2, 1e-4):
            logs = least_squares(
                errors,
                logs,
                bounds=(-40, 40),
                loss="cauchy",
                f_scale=scale,
                max_nfev=30,
                gtol=1e-15,
            ).x
        good = abs(errors(logs)) * size < 3
        if good.sum() > len(names):
            slopes = (approx_fprime(logs, errors, 1e-6) * size[:, None])[good]
            if np.linalg.cond(slopes) < 1e6:
                half = 2 * abs(np.linalg.pinv(slopes)).sum(axis=1)
                return [list(np.exp(logs + np.outer(_SIDES, half)).T)]
    return []
