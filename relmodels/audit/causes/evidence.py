r"""The rule of evidence: what speaks for a cause, and what rules it out.

The rule is our own. It compares two lengths, both in decimal digits: how much of the table a cause
accounts for, and how much it takes to state the cause.

Take a printed value $y_i$ with last place $u_i$, whose residual without the cause is $r_i$ (see
`trial`). A cause that has nothing to do with it moves it by some $|r_i|$ units, and lands in the
window of 2 units around $y_i$ with a chance of about $2/|r_i|$. So a fit is worth

$$ d_i = \log_{10} \max(1, \min(|r_i|, |y_i| / u_i) / 2) $$

digits, which is never more than were printed. Equal printed values count once. If the cause makes
the wrong values $G$ fit, its digits to spare are

$$ S = \sum_{i \in G} d_i - F - W. $$

$F$ is its *freedom*: the digits of a fitted number, and of the part of the tables in which it
holds. $W$ says which of the values that it changes are in $G$; see `choice`. Of $N$ causes tried,
one is accepted if $S \ge 3 + \log_{10} N$. Each passes by chance with a probability of about
$10^{-S}$, so one of the $N$ does so in about one table of a thousand. This is an estimate and no
bound, since the values of a smooth column are not independent.

A right value that the cause would make wrong *refutes* it. A value that it would change and leave
wrong keeps it *open*, until a further cause gives that value too.

The counts and shares below that have no derivation are matters of judgement. Each says what it
trades, and ``benchmarks/slips`` measures them together.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...model import Floats, Indices, Mask, listing
from .trial import Cause, Causes, Trial, distinct_points, fits

MARGIN = 3.0
"""The digits by which the evidence must pass the freedom: a coincidence of one in a thousand."""
BIT = 0.3
"""The digits of one choice between two, which is log10(2)."""
_SAMPLE = 48
"""Causes are weighed on up to so many right values and as many wrong ones: a table of usual size.

The cost of a cause then does not grow with the tables. The winner is held against all the values.
"""
_MOST_LISTED = 8
"""Of the causes that the tables cannot tell apart, so many are named and the rest are counted."""

Standing = Literal["refuted", "open", "settled"]


@dataclass(frozen=True, eq=False)
class Explanation:
    """A cause, its digits to ``spare``, and on a sample its residuals and the values ``gained``."""

    cause: Cause
    spare: float
    residuals: Floats
    gained: Mask
    open: bool


class Evidence:
    """A sample of the printed values, with their residuals under the causes accepted so far.

    Its arrays, and those that its methods take, have one entry for each value of the sample.
    """

    def __init__(self, trial: Trial, causes: Causes, among: Mask) -> None:
        residuals = trial.recomputed(causes).residuals
        right = fits(residuals)
        self.trial = trial
        self.sample = sample = np.union1d(spread(among & right), spread(among & ~right))
        self.current = residuals[sample]
        self.right = right[sample]
        self.wrong = sample[~self.right]
        """The numbers of the wrong values among all the printed ones."""
        self.digits = np.zeros(len(sample))
        self.digits[~self.right] = digits(trial, self.wrong, residuals[self.wrong])

    def probes(self, worth: Floats, least: int) -> Indices:
        """The values of a few rows that are ``worth`` most, with the most telling value first.

        A cause that gives none of them is not tried further. Rows are taken until they cover the
        quantities, number ``least`` and hold two values. Each costs a solution, so four is the
        most. A cause that holds in other tables alone has its turn once these are explained.
        """
        _, row = distinct_points(self.trial.at(self.sample), len(worth))
        chosen, kind = np.zeros(len(worth), bool), self.trial.kind[self.sample]
        for count in range(4):
            fresh = worth * ~np.isin(kind, kind[chosen])
            if not fresh.any() and (count < least or chosen.sum() < 2):
                fresh = worth * ~chosen
            if not fresh.any():
                break
            here = (row == np.bincount(row, fresh).argmax()) & ~chosen
            # A column over time has all its values at one point, and gives only the best of them.
            for each in set(kind[here & (worth > 0)]):
                chosen[np.argmax(worth * here * (kind == each))] = True
        return self.sample[chosen][np.argsort(-worth[chosen], kind="stable")]

    def weigh(self, cause: Cause, residuals: Floats) -> Iterator[Explanation]:
        """What a cause explains in all the tables and, unless that settles it, in some part."""
        if self.digits[fits(residuals)].sum() < MARGIN + cause.freedom:
            return
        for scoped, mine in self._scopes(cause, residuals):
            state = standing(self.trial, self.sample, self.current, mine)
            gained = fits(mine) & ~self.right
            # A cause that is limited to a part must settle that part by itself.
            if state == "refuted" or (state == "open" and scoped is not cause):
                continue
            if cause.parameters and cause.fit and self._absorbs(gained):
                continue
            changed = gained | _left_wrong(self.current, mine)
            freedom = scoped.freedom + choice(
                gained[changed], self.trial.column[self.sample[changed]]
            )
            spare = self.digits[gained].sum() - freedom
            yield Explanation(scoped, spare, mine, gained, state == "open")
            if state == "settled" and scoped is cause:
                return

    def _absorbs(self, gained: Mask) -> bool:
        """Whether all these values are formed from a measure whose own column stays mostly wrong.

        The error then comes from that measure, and a fitted price would merely absorb it.
        """
        quantity, right = self.trial.quantity[self.sample], self.right | gained
        wrong = {name for name in set(quantity) if right[quantity == name].mean() < 0.5}
        return all(wrong & self.trial.uses[name] - {name} for name in quantity[gained])

    def _scopes(self, cause: Cause, residuals: Floats) -> Iterator[tuple[Cause, Floats]]:
        """A cause and its residuals: everywhere, and then in each part in which it may hold.

        Papers derive the MTSF apart from the long run, so any slip may be in just one of them. With
        one working state the MTSF is that state's sojourn time, and has no derivation of its own.
        Other than an edit of the model, a slip may also be in some tables, or at one value of a
        parameter. Misplaced values have their own scope.
        """
        yield cause, residuals
        if cause.instead:
            return
        trial, sample = self.trial, self.sample

        def limited(only: Mask, freedom: float, words: str) -> tuple[Cause, Floats]:
            where = words if cause.parameters or cause.system else ""
            scoped = replace(cause, freedom=cause.freedom + freedom, only=only, where=where)
            return scoped, np.where(only[sample], residuals, self.current)

        if len(trial.system.up) > 1:
            lives = listing(np.unique(trial.kind[trial.life])).replace("mtsf", "the MTSF")
            yield limited(trial.life, 1, f", in {lives} only")
        yield limited(~trial.life, 1, ", in the long run only")
        if cause.system:
            return
        gained = sample[fits(residuals) & ~self.right]
        failing = sample[self.right & ~fits(residuals) | _left_wrong(self.current, residuals)]
        holding = np.setdiff1d(trial.table[gained], trial.table[failing])
        if holding.size:
            # A table that is right could not be chosen, so one more of those costs nothing.
            freedom = BIT * len(set(trial.table[self.wrong]))
            yield limited(np.isin(trial.table, holding), freedom, f", in {listing(holding)} only")
        inside = np.isin(trial.table, trial.table[gained])
        for name, column in trial.parameters.items():
            count = np.unique(column[inside]).size
            for setting in np.unique(column[gained]):
                only = inside & (column == setting)
                # Many causes coincide at one point, so most of the other rows must be right as
                # they are. But a state may exist, and so be miscounted, at one size alone.
                others = self.right[(inside & ~only)[sample]]
                sound = others.size and others.mean() > 0.7
                by_size = name in trial.system.sizes and cause.measures
                if count > 1 and (sound or by_size) and only[gained].sum() > 1:
                    freedom = math.log10(count * len(trial.parameters))
                    yield limited(only, freedom, f", where {name} = {setting:.12g}")


def standing(trial: Trial, which: Indices, before: Floats, after: Floats) -> Standing:
    """Whether some values refute a cause that changes their residuals, keep it open or settle it.

    A stray cell is a fault of its own, and keeps no cause open. It must miss by over 10 units,
    since a near miss suggests a nearly right cause. Its column must have four right values for each
    such cell, and all the columns twelve, though one cell is always allowed. With looser shares a
    cause could pass over the values that speak against it.

    A quantity with no right value at all is a fault of its own too, if it is the only one that is
    left wrong and the cause gives three others. Two would not do: the MTSF and R(t) say nearly the
    same, and so do the availability and the profit.
    """
    right, left = fits(after), _left_wrong(before, after)
    if (fits(before) & ~right).any():
        return "refuted"
    kind = trial.kind[which]
    lost = set(kind[left])
    ignored = (
        len(lost) == 1
        and lost.isdisjoint(kind[right])
        and len(set(kind[right & ~fits(before)])) > 2
    )
    few = left.sum() <= max(1, right.sum() / 12)
    stray = few and np.bincount(trial.column[which], right - 4 * left).min() >= 0
    return "settled" if (stray or ignored) and (abs(after[left]) > 10).all() else "open"


def _left_wrong(before: Floats, after: Floats) -> Mask:
    """The values that change by over half a unit, and do not fit."""
    return ~fits(after) & ~np.isclose(after, before, rtol=0, atol=0.5, equal_nan=True)


def ranked(found: list[Explanation], tried: int) -> list[list[Explanation]]:
    """Those that pass the rule, the best first, in groups that the tables cannot tell apart.

    One that needs `MARGIN` more digits than the best of its group is left out of it. An open one
    stands back by as much, so it does not come before a settled one that explains the same. One
    that holds in a part stands back twice as far: it may hold everywhere, with another on top.
    """
    least = MARGIN + math.log10(max(tried, 1))
    groups: list[list[Explanation]] = []
    # With the digits rounded, causes that are equally good stay in the order of their trial.
    for new in sorted(
        found, key=lambda one: round(MARGIN * (one.open + 2 * bool(one.cause.where)) - one.spare, 6)
    ):
        if new.spare < least:
            continue
        group = next((group for group in groups if _alike(group[0], new)), None)
        if group is None:
            groups.append([new])
        elif new.spare > group[0].spare - MARGIN and not any(
            new.cause.text == old.cause.text or new.cause.key == old.cause.key != ""
            for old in group
        ):
            group.append(new)
    return groups


def _alike(a: Explanation, b: Explanation) -> bool:
    """Whether two causes give the same values. Open ones must also miss alike, within a window."""
    if a.open and (abs(a.residuals - b.residuals) > 2).any():
        return False
    return a.open == b.open and np.array_equal(a.gained, b.gained)


def together(group: list[Explanation], words: Callable[[Cause], str]) -> Cause:
    """The best cause of a group, with a text that names the others too, each in its ``words``."""
    texts = [words(one.cause) + one.cause.where for one in group[:_MOST_LISTED]]
    if len(group) > _MOST_LISTED:
        texts.append(f"one of {len(group) - _MOST_LISTED} more")
    return replace(group[0].cause, text="; or ".join(texts))


def digits(trial: Trial, which: Indices, distance: Floats) -> Floats:
    """The worth $d_i$ of a fit, for values that are off by a ``distance`` in units."""
    printed = trial.printed[which]
    size = np.fmin(abs(distance), abs(printed) / trial.unit[which])
    first = np.unique(printed, return_index=True)[1]
    worth = np.zeros(len(which))
    worth[first] = np.log10(np.maximum(size[first] / 2, 1))
    return worth


def choice(hits: Mask, column: np.ndarray) -> float:
    r"""The digits $W$ that it takes to say which of some values fit.

    For $k$ of $n$ values that is $\log_{10} \binom{n}{k}$. It may be shorter to say it column by
    column, at one more bit for each, as when one column fits and another does not.
    """

    def length(some: Mask) -> float:
        return math.log10(math.comb(len(some), some.sum()))

    return min(length(hits), sum(length(hits[column == c]) + BIT for c in set(column)))


def spread(among: Mask) -> Indices:
    """A sample of some values. It is random, so that no period in the layout can bias it."""
    which = np.flatnonzero(among)
    return np.sort(np.random.default_rng(0).choice(which, min(len(which), _SAMPLE), replace=False))
