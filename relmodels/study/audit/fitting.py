"""The causes that have a free number: a parameter that is unstated, changed, scaled or shifted.

One printed value is solved for the parameter. Its last digit leaves an interval, and the simplest
numbers in that interval become candidates, to be tested on the other values.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import product

import numpy as np

from ...model.values import Floats, Indices
from .trial import Cause, Columns, Trial

PLAIN = Cause("")


def simplest(low: float, high: float) -> Iterator[tuple[str, float, float]]:
    """Numbers in an interval: their text, their value, and the digits that it takes to name them.

    >>> [text for text, _, _ in simplest(1.11109, 1.11112)][:2]
    ['10/9', '1.1111']
    """
    middle = (low + high) / 2
    if not (math.isfinite(middle) and low < high):
        return
    fraction = Fraction(middle).limit_denominator(30)
    if low <= fraction <= high and 1000 % fraction.denominator:
        yield (
            str(fraction),
            float(fraction),
            math.log10(abs(fraction.numerator) * fraction.denominator) + 0.5,
        )
    if low <= 0 <= high:
        yield "0", 0.0, 0.5
        return
    seen = set()
    for digits in range(1, 12):
        place = 10.0 ** (math.floor(math.log10(abs(middle))) - digits + 1)
        multiples = range(math.ceil(low / place), math.floor(high / place) + 1)
        for multiple in sorted(
            multiples[:: max(1, len(multiples) // 6)], key=lambda m: abs(m * place - middle)
        ):
            if (value := float(f"{multiple * place:.12g}")) not in seen:
                seen.add(value)
                yield f"{value:.12g}", value, digits + 0.5
        if len(multiples) > 2:
            return


def intervals(trial: Trial, name: str, anchor: int) -> Iterator[tuple[float, float]]:
    """The ranges of one parameter over which the model gives one printed value."""
    stated = trial.parameters[name][anchor]
    centre = abs(stated) if stated and np.isfinite(stated) else 1.0
    reach = 3 if np.isfinite(stated) else 9
    x = np.unique(
        np.r_[
            0,
            centre * np.logspace(-reach, reach, 8 * reach + 1),
            np.linspace(0, 1, 11),
            0.99,
            0.999,
        ]
    )

    def gap(values: Floats) -> Floats:
        parameters = trial.at(np.full(len(values), anchor)) | {name: values}
        return (
            trial.compute(PLAIN, parameters, [trial.quantity[anchor]] * len(values))
            - trial.printed[anchor]
        )

    y = gap(x)
    for _ in range(3):  # close in on the bounds of the valid range, where a root may hide
        edges = np.flatnonzero(np.isnan(y[1:]) != np.isnan(y[:-1]))
        if edges.size:
            more = np.linspace(x[edges], x[edges + 1], 6, axis=1)[:, 1:-1].ravel()
            x, y = (
                np.insert(x, np.repeat(edges + 1, 4), more),
                np.insert(y, np.repeat(edges + 1, 4), gap(more)),
            )
    unit = trial.unit[anchor]
    touching = [i for i in (0, len(x) - 1, *np.flatnonzero(x == 1)) if abs(y[i]) < unit]
    for i in touching if np.nanmax(abs(y), initial=0) > unit else ():
        yield x[i] - 1e-9 * centre, x[i] + 1e-9 * centre
    for i in np.flatnonzero(np.sign(y[1:]) * np.sign(y[:-1]) <= 0)[:3]:
        if found := _narrowed(gap, x[i : i + 2], y[i : i + 2], unit):
            yield found


def _narrowed(
    gap: Callable[[Floats], Floats], x: Floats, y: Floats, unit: float
) -> tuple[float, float] | None:
    for _ in range(14):
        if abs(y).max() < 50 * unit:
            break
        x = np.linspace(x[0], x[1], 9)
        y = np.r_[y[0], gap(x[1:-1]), y[1]]
        i = int(np.argmax(np.sign(y[1:]) * np.sign(y[:-1]) <= 0))
        x, y = x[i : i + 2], y[i : i + 2]
    if not abs(y).max() < 50 * unit or y[0] == y[1]:
        return None
    slope = (y[1] - y[0]) / (x[1] - x[0])
    root, half = x[0] - y[0] / slope, 1.1 * unit / abs(slope)
    return root - half, root + half


def _changed(changes: dict[str, tuple[float, float]], parameters: Columns) -> Columns:
    return {name: parameters[name] * factor + shift for name, (factor, shift) in changes.items()}


def _set(values: dict[str, float], parameters: Columns) -> Columns:
    return {name: np.full(len(parameters[name]), value) for name, value in values.items()}


def misstated(trial: Trial, name: str, anchor: int) -> Iterator[Cause]:
    """Ways in which a stated parameter could differ, each of which gives one printed value."""
    column = trial.parameters[name]
    stated, axis = column[anchor], bool((column != column[0]).any())
    for low, high in intervals(trial, name, anchor):
        for text, value, digits in simplest(low, high):
            said = "its printed value" if axis else f"{stated:.12g}"
            yield Cause(f"{name} is {text}, not {said}", digits + 0.2, partial(_set, {name: value}))
        for text, factor, digits in (
            simplest(*sorted((low / stated, high / stated))) if stated else ()
        ):
            if axis or "/" in text:
                change = partial(_changed, {name: (factor, 0)})
                yield Cause(
                    f"{name} is {text} times the printed value", digits + 0.3 * (not axis), change
                )
        for text, shift, digits in simplest(low - stated, high - stated) if axis else ():
            way = f"{text.lstrip('-')} {'less' if shift < 0 else 'more'}"
            yield Cause(
                f"{name} is {way} than the printed value",
                digits,
                partial(_changed, {name: (1, shift)}),
            )


def unstated(trial: Trial, names: list[str], anchors: Indices, sample: Indices) -> Iterator[Cause]:
    """Values for parameters that the model leaves empty."""
    if len(names) == 1:
        boxes = [[found] for anchor in anchors for found in intervals(trial, names[0], anchor)]
    else:
        boxes = list(_jointly(trial, names, sample))
    for box in boxes:
        for choice in product(*(list(simplest(*interval))[: 12 // len(names)] for interval in box)):
            text = " and ".join(f"{name} = {c[0]}" for name, c in zip(names, choice, strict=True))
            values = {name: c[1] for name, c in zip(names, choice, strict=True)}
            yield Cause(text, sum(c[2] for c in choice), partial(_set, values))


def _jointly(
    trial: Trial, names: list[str], sample: Indices
) -> Iterator[list[tuple[float, float]]]:
    """Robust least squares from a few starts. The box around a fit is what the digits allow."""
    from scipy.optimize import least_squares

    scale = np.maximum(abs(trial.printed[sample]), trial.unit[sample])

    def misses(logs: Floats) -> Floats:
        cause = Cause("", parameters=partial(_set, dict(zip(names, np.exp(logs), strict=True))))
        relative = (trial.under(cause, sample) - trial.printed[sample]) / scale
        return np.arcsinh(np.nan_to_num(relative, nan=1e6, posinf=1e6, neginf=-1e6))

    starts = (
        np.random.default_rng(0).uniform(-4, 0, (6, len(names)))
        + np.array([0, 0, 0, 0, 3, 7])[:, None]
    )
    for start in starts if len(names) <= min(4, len(sample)) else ():
        for softness in (1, 1e-2, 1e-4):
            fit = least_squares(
                misses,
                start,
                bounds=(-40, 40),
                loss="cauchy",
                f_scale=softness,
                max_nfev=30,
                gtol=1e-15,
            )
            start = fit.x
        good = abs(fit.fun) * scale < 3 * trial.unit[sample]
        if good.sum() > len(names):
            slopes = (
                np.array([misses(start + 1e-6 * step) - fit.fun for step in np.eye(len(names))]).T
                / 1e-6
            )
            slopes = (slopes * (scale / trial.unit[sample])[:, None])[good]
            if np.linalg.cond(slopes) < 1e6:  # otherwise the table does not determine them all
                half = 2 * abs(np.linalg.pinv(slopes)).sum(axis=1)
                yield list(zip(np.exp(start - half), np.exp(start + half), strict=True))
                return
