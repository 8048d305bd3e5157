"""Checks of stability margins, from the loop itself and from Sturm counts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import mpmath
import sympy

from symctl.algebra import Polynomial, Rational, RationalFunction
from symctl.algebra.signs import cauchy_index
from symctl.stability.substitution import (
    DIGITS,
    boundary_point,
    is_negligible,
    precise,
    precise_coefficients,
)


def reach_the_critical_point(
    loop: RationalFunction, dt: Any, pairs: Sequence[tuple[Any, Any]], kind: str
) -> bool:
    """Whether each margin, applied to the loop at its own frequency, gives -1 to 25 digits."""
    with mpmath.workdps(DIGITS):
        top, bottom = (
            precise_coefficients(p.coefficients) for p in (loop.numerator, loop.denominator)
        )
        frequencies = [precise(w) for _, w in pairs]
        for (margin, _), w in zip(pairs, frequencies, strict=True):
            if mpmath.isinf(w):
                value = top[0] / bottom[0] if len(top) == len(bottom) else 0
            else:
                point = boundary_point(w, dt)
                value = mpmath.polyval(top, point) / mpmath.polyval(bottom, point)
            size = precise(margin)
            lag = mpmath.radians(size) if kind == "phase" else size * w
            changed = value * (size if kind == "gain" else mpmath.expj(-lag))
            within = -180 < size <= 180 if kind == "phase" else size >= 0
            if not (within and is_negligible(changed + 1)):
                return False
        return frequencies == sorted(set(frequencies)) and all(w >= 0 for w in frequencies)


def is_the_nearest(headline: Any, pairs: Sequence[tuple[Any, Any]], kind: str) -> bool:
    """Whether a margin is the one of its list that is nearest to instability; `oo` for none."""
    margins = [margin for margin, _ in pairs]
    if not margins:
        return headline is sympy.oo
    with mpmath.workdps(DIGITS):
        values, claimed = [precise(x) for x in margins], precise(headline)
        distances = [abs(mpmath.log(x) if kind == "gain" else x) for x in values]
        nearest = (
            x for x, d in zip(values, distances, strict=True) if is_negligible(d - min(distances))
        )
        return any(is_negligible(x - claimed, abs(x)) for x in nearest)


def _signs_at_positive_roots(polynomial: Polynomial, signed: Polynomial) -> int:
    """The sum of the signs of one polynomial at the positive roots of another."""
    p = polynomial.squarefree_part()
    p = p if p[0] else p.times_power(-1)
    return cauchy_index(p.derivative() * signed % p, p, Rational(0)) if p.degree > 0 else 0


def crossover_counts(loop: RationalFunction, dt: Any) -> tuple[int, int, int]:
    """The phase crossovers, the gain crossovers above 0, and those at 0, counted but not found."""
    if dt:
        s = loop.field.variable
        loop = loop(RationalFunction(1 + s, 1 - s))
    n, d, sign = loop.numerator, loop.denominator, loop.field.sign
    (a, b), (c, e) = n.on_axis(), d.on_axis()
    real, imaginary, excess = (
        p.field.polynomial(p.coefficients[start::2])
        for p, start in ((a * c + b * e, 0), (b * c - a * e, 1), (a * a + b * b - c * c - e * e, 0))
    )
    away = (
        imaginary.squarefree_part() // imaginary.squarefree_part().gcd(real)
        if imaginary
        else imaginary
    )
    one, limit = real**0, n.leading if n.degree == d.degree else 0 * n.leading
    negative = (_signs_at_positive_roots(away, one) - _signs_at_positive_roots(away, real)) // 2
    negative += (sign(n[0] * d[0]) < 0) + (sign(limit) < 0)
    unit = _signs_at_positive_roots(excess, one) + bool(dt and limit**2 == 1)
    return negative, unit, int(n[0] == -d[0])
