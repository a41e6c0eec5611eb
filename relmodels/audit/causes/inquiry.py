"""The search itself: recover what is unstated, then accept one cause after another.

The search is greedy. Each round lists the candidate causes, screens them on a few values, weighs
the survivors on a sample by the rule of `evidence`, and holds the best against all the values. The
next round starts from the values that the accepted causes give.

A cause for only some of the wrong values is offered only if the search was done.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, product, takewhile

import numpy as np

from ...model import Floats, Indices
from .edits import Editor
from .evidence import (
    MARGIN,
    Evidence,
    Explanation,
    choice,
    digits,
    ranked,
    spread,
    standing,
    together,
)
from .fitting import anchors, factors, misstated, unstated, worded
from .layout import misplaced, misprints
from .slips import of_columns, of_parameters, of_states, roundings
from .trial import Cause, Causes, OutOfWork, Trial, fits

_MOST_OPEN = 2
"""How many open causes are followed up with a search for further ones. Each costs a round."""
_MOST_HELD = 6
"""How many of the best causes of a round are held against all the values, before it gives up."""
_ENOUGH = 4.5e6
"""After so much work, the edits of the model are not tried for the sake of a second opinion.

They are the dearest causes by far. The opinion in hand must leave the model and its parameters
alone, or else give all the values but one. A first cause in the parameters is never enough, since
an edit often gives the very same values.
"""


class Inquiry:
    """The search on one `Trial`, in which it leaves the recovered parameters.

    ``tick`` is called for each candidate.
    """

    def __init__(self, trial: Trial, tick: Callable[[], object]) -> None:
        self._trial, self._tick = trial, tick
        self._accepted: Causes = ()
        self._follow_ups, self._enough = _MOST_OPEN, trial.budget - _ENOUGH

    def run(self) -> dict[int, tuple[str, float]]:
        """By the number of a printed value, its cause and the value that this gives.

        The search goes on until all is explained, nothing more passes, or the work is used up.
        """
        trial = self._trial
        unknown = set().union(*trial.needs)
        with suppress(OutOfWork):
            self._recover()
            self._explain()
            if self._accepted and self._recover():
                self._explain()
            # A slip can spoil the recovery, or be made up for by a wrong recovered value.
            edited = any(cause.system for cause in self._accepted)
            if len(unknown) == 1 and (edited or self._left() or not trial.recovered):
                self._recover_with_slip(*unknown)
        # A cause for some of the values may be the shadow of one for all, which was not reached.
        if trial.budget < 0 and self._left():
            return {}
        # Or of one that is not tried: many slips look alike in one table, or in the MTSF alone.
        if self._left() > 2:
            self._accepted = tuple(cause for cause in self._accepted if not cause.where)
        return self._attribute()

    def _left(self) -> int:
        """How many values are still wrong, misprints apart."""
        trial, causes = self._trial, self._accepted
        return trial.recomputed(causes).wrong.sum() - len(misprints(trial, causes))

    def _explain(self) -> None:
        """Accept causes while any value is wrong, apart from one lone misprint."""
        while self._left() or self._trial.recomputed(self._accepted).wrong.sum() > 1:
            if not (longer := self._extended(self._accepted)):
                return
            self._accepted = longer

    def _extended(self, causes: Causes, follow: bool = True) -> Causes | None:
        """Some causes with the best further one that holds.

        An open cause holds only with those that settle it, which are sought if we may ``follow``.
        """
        trial = self._trial
        before = trial.recomputed(causes).residuals

        def state(longer: Causes) -> str:
            return standing(trial, trial.every, before, trial.recomputed(longer).residuals)

        for group in self._search(causes)[:_MOST_HELD]:
            may_follow = follow and self._follow_ups > 0
            if group[0].open and not may_follow:
                continue
            longer = (*causes, together(group, partial(worded, trial, causes)))
            if may_follow and state(longer) == "open":
                self._follow_ups -= 1
                while state(longer) == "open" and (more := self._extended(longer, follow=False)):
                    longer = more
            if state(longer) == "settled":
                return longer
        return None

    def _search(self, causes: Causes) -> list[list[Explanation]]:
        """The causes that could come next, screened on the probes and weighed on the sample."""
        trial = self._trial
        evidence = Evidence(trial, causes, trial.known)
        if evidence.digits.sum() < MARGIN:
            return []
        # A second row is nearly free in a Markov model of one size.
        rows = 2 if trial.system.markov and not trial.system.sizes else 1
        probes = evidence.probes(evidence.digits, rows)
        found: list[Explanation] = []
        seen, satisfied = set(), False

        def goes_on(_: Cause) -> bool:
            return not satisfied or trial.budget > self._enough

        with suppress(OutOfWork):
            for cause in self._candidates(causes, evidence.wrong, probes, goes_on):
                # Different edits, or different runs of rows, may go by the same words.
                if cause.text in seen and not (cause.system or cause.instead):
                    continue
                seen.add(cause.text)
                self._tick()
                longer, dear = (*causes, cause), cause.system or cause.parameters
                if dear and not fits(trial.residuals(longer, probes)).any():
                    continue
                for one in evidence.weigh(cause, trial.residuals(longer, evidence.sample)):
                    found.append(one)
                    if one.spare > 3 * MARGIN and (
                        not dear or ((causes or cause.system) and sum(~fits(one.residuals)) < 2)
                    ):
                        satisfied = True
        # Each parameter was also set, scaled and shifted, though only what fitted became a cause.
        return ranked(found, len(seen) + 3 * len(trial.parameters))

    def _candidates(
        self, causes: Causes, wrong: Indices, probes: Indices, goes_on: Callable[[Cause], bool]
    ) -> Iterator[Cause]:
        trial = self._trial
        # An edit that holds in one part only is not carried into the next.
        editor = Editor(trial.model(tuple(cause for cause in causes if not cause.where)))
        for name, probe in product(trial.parameters, probes):
            if name in trial.uses[trial.quantity[probe]] and name not in trial.system.sizes:
                nearest = wrong[np.argsort(abs(wrong - probe))[:5]]
                yield from misstated(trial, causes, name, nearest)
        yield from misplaced(trial, causes, np.isin(trial.every, wrong))
        yield from self._unfitted(causes, wrong, editor)
        yield from takewhile(
            goes_on, chain(editor.causes(), factors(trial, causes, editor, probes))
        )

    def _unfitted(self, causes: Causes, wrong: Indices, editor: Editor) -> Iterator[Cause]:
        """The causes with no free number that leave the arrows and the states as they are."""
        trial = self._trial
        yield from of_columns(trial, list(dict.fromkeys(trial.kind[wrong].tolist())))
        yield from of_parameters(trial)
        # A second way to find the measures would overwrite the first, and not add to it.
        if not any(cause.measures and cause.only is None for cause in causes):
            yield from of_states(trial)
            yield from roundings(trial)
        yield from filter(None, editor.costs())

    def _worth(self, causes: Causes, names: Sequence[str], sample: Indices) -> Floats:
        """The digits that a fit is worth to values which depend on unstated parameters.

        They have no residual yet. In its place stands their range as the parameters take five
        values, which span what is usual for rates, probabilities, times and prices.
        """
        trial = self._trial
        residuals = [
            trial.residuals(causes, sample, trial.filled(dict.fromkeys(names, x), sample))
            for x in (0.03, 0.3, 0.9, 30, 3000)
        ]
        reach = np.fmax.reduce(residuals) - np.fmin.reduce(residuals)
        return digits(trial, sample, np.nan_to_num(reach))

    def _recover(self) -> bool:
        """Find unstated parameters, first from the values that lack the fewest. True if any is.

        A guess is held to the rule of evidence, with half a digit for the choice among the guesses.
        """
        trial, causes = self._trial, self._accepted
        before, tried = trial.recovered, []
        while fresh := [names for names in trial.lacking if names and names not in tried]:
            names = min(fresh, key=len)
            tried.append(names)
            sample = spread(trial.finite & [lacks == names for lacks in trial.lacking])
            if not sample.size:
                continue
            worth, kind = self._worth(causes, names, sample), trial.kind[sample]
            best, least = {}, MARGIN
            for guess in unstated(
                trial, causes, names, anchors(sample, kind, worth)[:, None], sample
            ):
                self._tick()
                hits = fits(trial.residuals(causes, sample, trial.filled(guess.values, sample)))
                spare = worth[hits].sum() - guess.freedom - 0.5 - choice(hits, kind)
                if spare > least:
                    best, least = guess.values, spare + 1e-9  # the first of equals stays
            trial.assume(trial.recovered | best)
        return trial.recovered != before

    def _recover_with_slip(self, name: str) -> None:
        """Solve for the one unstated parameter under each slip.

        A slip and a value that together give the whole sample replace all that was found before.
        """
        trial, recovered = self._trial, self._trial.recovered
        evidence = Evidence(trial, (), trial.finite)
        sample = evidence.sample
        needs = np.array([bool(trial.needs[i]) for i in sample])
        worth = self._worth((), [name], sample) * needs
        # Without a recovered value, all that moves with the parameter counts as wrong.
        gain = np.sum(evidence.digits if recovered else np.where(needs, worth, evidence.digits))
        probes = evidence.probes(worth, 1)
        if len(probes) < 2:  # one value can be fitted under any slip
            return
        found, tried = {}, 0
        trial.assume({})
        with suppress(OutOfWork):
            editor = Editor(trial.system)
            for slip in chain(self._unfitted((), trial.every, editor), editor.causes()):
                self._tick()
                tried += 1
                for guess in unstated(trial, (slip,), [name], [probes], sample):
                    residuals = trial.residuals((slip,), sample, trial.filled(guess.values, sample))
                    if (hits := fits(residuals)).all():
                        text = f"{slip.text}, with the unstated {name} = {guess.text}"
                        both = replace(slip, text=text, key=slip.key or slip.text)
                        spare = gain - slip.freedom - guess.freedom
                        found[Explanation(both, spare, residuals, hits, False)] = guess.values
                        break
        if groups := ranked(list(found), tried):
            recovered = found[groups[0][0]]
            self._accepted = (together(groups[0], partial(worded, trial, ())),)
        trial.assume(recovered)

    def _attribute(self) -> dict[int, tuple[str, float]]:
        """Give each value the causes that move it, and see whether the rest are misprints."""
        trial = self._trial
        said: dict[int, list[str]] = defaultdict(list)
        found = {}
        _, before, wrong = trial.recomputed(())
        for count, cause in enumerate(self._accepted, 1):
            values, residuals, still_wrong = trial.recomputed(self._accepted[:count])
            unmoved = still_wrong & (abs(residuals - before) < 0.5)
            for i in np.flatnonzero(wrong & ~unmoved).tolist():
                said[i].append(cause.text)
                if not still_wrong[i]:
                    found[i] = _joined(said[i]), float(values[i])
            before, wrong = residuals, wrong & still_wrong
        for i, text in misprints(trial, self._accepted).items():
            found[i] = _joined([*said[i], text]), float(trial.printed[i])
        return found


def _joined(texts: list[str]) -> str:
    """Causes that act together, as one text."""
    return ", and ".join(f"({t})" if "; or " in t and len(texts) > 1 else t for t in texts)
