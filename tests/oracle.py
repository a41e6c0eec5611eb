"""Textbook answers in exact fractions. Nothing here comes from the package."""

import math
from fractions import Fraction


def linear(rows):
    """A solution of the augmented rows, with free unknowns at 0; None if there is none."""
    rows = [[Fraction(x) for x in row] for row in rows]
    pivots = []
    for column in range(len(rows[0])):
        rank = len(pivots)
        found = next((r for r in range(rank, len(rows)) if rows[r][column]), None)
        if found is None:
            continue
        if column == len(rows[0]) - 1:
            return None
        rows[rank], rows[found] = rows[found], rows[rank]
        rows[rank] = [x / rows[rank][column] for x in rows[rank]]
        for r, row in enumerate(rows):
            if r != rank and row[column]:
                rows[r] = [x - row[column] * y for x, y in zip(row, rows[rank], strict=True)]
        pivots.append(column)
    solution = [Fraction(0)] * (len(rows[0]) - 1)
    for row, column in zip(rows, pivots, strict=False):
        solution[column] = row[-1]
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


def limit(size, moves, start=0):
    """For any chain: x Q = 0 and x + y Q = the initial distribution."""
    columns = list(zip(*generator(size, moves), strict=True))
    balance = [[*column, *[0] * (size + 1)] for column in columns]
    mass = [[*(i == j for i in range(size)), *columns[j], j == start] for j in range(size)]
    return linear(balance + mass)[:size]


def mtsf(size, moves, failed, start=0):
    """-Q T = 1 on the states that can be reached before failure."""
    if start in failed:
        return Fraction(0)
    q, reached = generator(size, moves), [start]
    for i in reached:
        reached += [j for j in range(size) if q[i][j] > 0 and j not in {*reached, *failed}]
    times = linear([[-q[i][j] for j in reached] + [1] for i in reached])
    return math.inf if times is None else times[0]
