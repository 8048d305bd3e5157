"""Whether polynomial equations can hold for some values in a box.

Every "no" is a proof in rational interval arithmetic. Floating point only proposes which
combinations of the equations to try.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import sympy

from symctl.algebra import QQ, Matrix, Rational
from symctl.algebra.boxes import Box, Span, Sparse, linearise

_ROUNDS = 12
# Ends are kept on a grid this fine, relative to the current box, so that they stay short.
_GRID = 2**48


class _Row(NamedTuple):
    """|constant + Σ slopeᵢ tᵢ| ≤ error, for t in [-1, 1]ⁿ."""

    constant: Rational
    slopes: list[Rational]
    error: Rational

    @property
    def reach(self) -> Rational:
        return sum(map(abs, self.slopes), self.error)


def _combine(weights: Iterable[Rational], rows: list[_Row]) -> _Row:
    constant, slopes, error = QQ.zero, [QQ.zero] * len(rows[0].slopes), QQ.zero
    for weight, row in zip(weights, rows, strict=True):
        if weight:
            constant, error = constant + weight * row.constant, error + abs(weight) * row.error
            slopes = [a + weight * b for a, b in zip(slopes, row.slopes, strict=True)]
    return _Row(constant, slopes, error)


def _eliminated(rows: list[_Row]) -> Iterator[_Row]:
    """The combinations that Gauss–Jordan elimination makes, as in the interval Newton method."""
    size = len(rows[0].slopes)
    identity = Matrix.identity(QQ, len(rows)).rows
    joined = Matrix(QQ, ([*row.slopes, *unit] for row, unit in zip(rows, identity, strict=True)))
    return (_combine(line[size:], rows) for line in joined.rref()[0].rows)


def _narrowed(rows: list[_Row]) -> list[Span] | None:
    """The part of [-1, 1]ⁿ that each row leaves, or None if one leaves nothing."""
    lower, upper = ([Rational(end)] * len(rows[0].slopes) for end in (-1, 1))
    for row in rows:
        reach = row.reach
        if abs(row.constant) > reach:
            return None
        for k, slope in enumerate(row.slopes):
            if slope:
                centre, radius = -row.constant / slope, reach / abs(slope) - 1
                lower[k] = max(lower[k], Rational(((centre - radius) * _GRID).floor(), _GRID))
                upper[k] = min(upper[k], Rational(((centre + radius) * _GRID).ceil(), _GRID))
    spans = list(map(Span, lower, upper))
    return None if any(span.lower > span.upper for span in spans) else spans


def _jointly_impossible(rows: list[_Row]) -> bool:
    """Farkas' lemma: a linear program proposes a combination that cannot be zero."""
    import numpy as np
    from scipy.optimize import linprog

    rows = [_combine([1 / row.reach], [row]) for row in rows if row.reach]
    slopes = np.array([[float(x) for x in row.slopes] for row in rows])
    constants, errors = (np.array([float(row[k]) for row in rows]) for k in (0, 2))
    excess = -np.ones((len(rows), 1))
    solution = linprog(
        [0] * slopes.shape[1] + [1],
        np.block([[slopes, excess], [-slopes, excess]]),
        np.concatenate([errors - constants, errors + constants]),
        bounds=[(-1, 1)] * slopes.shape[1] + [(0, None)],
    )
    if not solution.success:
        return False
    above, below = np.split(solution.ineqlin.marginals, 2)
    combined = _combine((Rational(*float(w).as_integer_ratio()) for w in above - below), rows)
    return bool(abs(combined.constant) > combined.reach)


def can_vanish(equations: list[Sparse], box: Box) -> bool:
    """False if the equations are proved to have no common zero in the box."""
    symbols: list[sympy.Symbol] = list(
        dict.fromkeys(x for equation in equations for monomial in equation for x in monomial)
    )
    if not equations:
        return True
    box = {x: box[x] for x in symbols}
    for _ in range(_ROUNDS):
        models = (linearise(equation, box) for equation in equations)
        rows = [_Row(c, [a.get(x, QQ.zero) for x in symbols], r) for c, a, r in models]
        spans = _narrowed([*rows, *_eliminated(rows)])
        if spans is None:
            return False
        if all(span.radius > Rational(9, 10) for span in spans):
            break
        for x, span in zip(symbols, spans, strict=True):
            box[x] = Span(*(box[x].middle + box[x].radius * end for end in span))
    coupled = [row for row in rows if sum(map(bool, row.slopes)) > 1]
    return len(coupled) < 2 or not _jointly_impossible(rows)
