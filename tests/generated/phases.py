"""A design whose clocks are Erlang, as the Markov chain of their phases.

This is the outside witness: it reads the design, not the model, and follows the manual's rules for
clocks in its own way. The long run and the first failure are in exact fractions.
"""

import math
from fractions import Fraction

import numpy as np
from scipy.linalg import expm

from tests import oracle
from tests.generated.designs import PARAMETERS


def has_phases(design):
    return all(
        clock.law in ("erlang", "exponential") and "location" not in clock.arguments
        for clock in design.clocks.values()
    )


def _stages(clock):
    """The number of phases, and the rate of each."""
    shape = int(clock.value("shape")) if "shape" in clock.arguments else 1
    return shape, clock.value("rate") if "rate" in clock.arguments else shape / clock.value("mean")


class Phases:
    """Node k stands for a phase of ``state[k]``. A move is (node, node, rate).

    ``counted`` has the rate of the counted moves out of each node.
    """

    def __init__(self, design):
        self.design, self._moves = design, design.moves
        nodes = [(i, (0,) * len(design.clocks)) for i in design.start]
        self.start, self.moves, self.counted = dict(enumerate(design.start.values())), [], []
        for k, here in enumerate(nodes):
            self.counted.append(Fraction(0))
            for node, rate, counted in self._leaving(*here):
                if node not in nodes:
                    nodes.append(node)
                self.moves.append((k, nodes.index(node), rate))
                self.counted[k] += rate * counted
        self.state, self.size = np.array([state for state, _ in nodes]), len(nodes)
        self.failed = {k for k, state in enumerate(self.state) if state in design.failed}

    def _fires(self, name, state):
        return [m for m in self._moves if m.source == state and m.rule.clock == name]

    def _entering(self, state, phases, restart):
        kept = (
            clock.calendar
            or (not restart and (state in clock.paused_in or self._fires(name, state)))
            for name, clock in self.design.clocks.items()
        )
        return state, tuple(phase if on else 0 for phase, on in zip(phases, kept, strict=True))

    def _leaving(self, state, phases):
        for move in self._fires(None, state):
            yield (
                self._entering(move.target, phases, move.rule.restart),
                move.value,
                move.rule.counted,
            )
        for c, (name, clock) in enumerate(self.design.clocks.items()):
            (shape, rate), fires = _stages(clock), self._fires(name, state)
            later = (*phases[:c], (phases[c] + 1) % shape, *phases[c + 1 :])
            if fires and not later[c]:
                for _, target, share, rule in fires:
                    yield self._entering(target, later, rule.restart), rate * share, rule.counted
            elif fires or (clock.calendar and state not in clock.paused_in):
                yield (state, later), rate, False

    def among(self, states):
        return np.isin(self.state, [*states])

    def generator(self):
        return np.array(oracle.generator(self.size, self.moves), float)

    def states(self):
        """The long-run probability of each state."""
        x = np.array(oracle.limit(self.size, self.moves, self.start))
        return [sum(x[self.state == i]) for i in range(self.design.size)]

    def measures(self):
        design, shares = self.design, self.states()
        x = oracle.limit(self.size, self.moves, self.start)
        found = {
            "mtsf": oracle.mtsf(self.size, self.moves, self.failed, self.start),
            "availability": sum(shares[i] for i in design.up),
            "busy": sum(shares[i] for i in design.busy),
            "n": sum(p * rate for p, rate in zip(x, self.counted, strict=True)),
            "loss": sum(shares[i] * worth * PARAMETERS["c"] for i, worth in design.worth.items()),
        }
        cost = PARAMETERS["c"] * found["busy"] + 2 * found["n"] + found["loss"]
        return found | {"cost": cost + Fraction(1, PARAMETERS["m"])}

    def until_failure(self):
        """The second moment solves the equations of the mean, with twice the mean as the reward."""
        chain = self.size, self.moves, self.failed, self.start
        if (means := oracle.until_failure(*chain)) is None:
            return {"variance(mtsf)": math.inf}
        twice = [2 * mean - self.design.discrete for mean in means]
        mean, square, counted = (
            sum(p * found[k] for k, p in self.start.items())
            for found in (means, *(oracle.until_failure(*chain, r) for r in (twice, self.counted)))
        )
        return {"variance(mtsf)": square - mean**2, "before_failure(n)": counted}

    def over_time(self, t):
        """By SciPy's matrix exponential, or by powers. A last column adds up what is counted."""
        start = np.zeros(self.size + 1)
        start[[*self.start]] = [*map(float, self.start.values())]
        whole = np.zeros((self.size + 1,) * 2)
        whole[:-1] = np.c_[self.generator(), np.array(self.counted, float)]
        alive = ~self.among(self.design.failed)
        free, stopped = (
            start
            @ (
                np.linalg.matrix_power(q + np.eye(len(q)), t)
                if self.design.discrete
                else expm(q * t)
            )
            for q in (whole, whole * np.r_[alive, 0][:, None])
        )
        left = stopped[:-1][alive].sum()
        failing = (stopped[:-1] * alive) @ self.generator()[:, ~alive].sum(axis=1)
        return {
            f"reliability({t})": left,
            f"at(availability, {t})": free[:-1][self.among(self.design.up)].sum(),
            f"total(n, {t})": free[-1],
            f"at(n, {t})": free @ whole[:, -1],
            **({f"hazard({t})": failing / left} if left > 1e-9 else {}),
        }
