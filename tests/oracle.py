"""Textbook answers in exact fractions. Nothing here comes from the package."""

import math
from fractions import Fraction

from flint import fmpq, fmpq_mat


def linear(rows):
    """A solution of the augmented rows, with free unknowns at 0; None if there is none."""
    exact = fmpq_mat([[fmpq(*Fraction(x).as_integer_ratio()) for x in row] for row in rows])
    reduced, rank = exact.rref()
    solution = [Fraction(0)] * (len(rows[0]) - 1)
    for row in reduced.tolist()[:rank]:
        pivot = next(column for column, x in enumerate(row) if x)
        if pivot == len(solution):
            return None
        solution[pivot] = Fraction(int(row[-1].p), int(row[-1].q))
    return solution


def generator(size, moves):
    """Q in continuous time, and P - I in discrete time."""
    q = [[Fraction(0)] * size for _ in range(size)]
    for i, j, rate in moves:
        q[i][j] += rate
        q[i][i] -= rate
    return q


def stationary(size, moves):
    """For an irreducible chain: x Q = 0, with x summing to 1."""
    columns = zip(*generator(size, moves), strict=True)
    return linear([[*column, 0] for column in columns] + [[1] * (size + 1)])


def limit(size, moves, start=None):
    """For any chain: x Q = 0 and x + y Q = the chances at the ``start``, by default state 0."""
    columns, start = list(zip(*generator(size, moves), strict=True)), start or {0: 1}
    balance = [[*column, *[0] * (size + 1)] for column in columns]
    mass = [[*(i == j for i in range(size)), *columns[j], start.get(j, 0)] for j in range(size)]
    return linear(balance + mass)[:size]


def until_failure(size, moves, failed, start, rewards=None):
    """-Q T = the rewards, or 1, on the states that can be reached before failure; elsewhere 0.

    None if there is no solution, as for the time when failure is not certain.
    """
    q, reached = generator(size, moves), [i for i in start if i not in failed]
    for i in reached:
        reached += [j for j in range(size) if q[i][j] > 0 and j not in {*reached, *failed}]
    rows = [[-q[i][j] for j in reached] + [rewards[i] if rewards else 1] for i in reached]
    if (found := linear(rows) if rows else []) is None:
        return None
    return [found[reached.index(i)] if i in reached else Fraction(0) for i in range(size)]


def mtsf(size, moves, failed, start=None):
    start = start or {0: 1}
    times = until_failure(size, moves, failed, start)
    return math.inf if times is None else sum(p * times[i] for i, p in start.items())
