"""Checks of stability margins, from the loop itself and from Sturm counts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import mpmath
import sympy

from symctl.algebra import Polynomial, Rational, RationalFunction
from symctl.algebra.real_sets import real_number
from symctl.algebra.signs import cauchy_index
from symctl.reading import exact_period
from symctl.stability.family import shown

_DIGITS, _TRUSTED = 80, 25


def precise(value: Any) -> Any:
    """An exact real expression at the working precision, with each `CRootOf` isolated anew."""
    expression, values = sympy.S(value), {}
    for root in expression.atoms(sympy.CRootOf):
        number = real_number(root)
        number.refine(4 * _DIGITS)
        values[root] = sympy.Float(shown(number.lower), _DIGITS + 10)
    return mpmath.mpmathify(expression.xreplace(values).evalf(_DIGITS))


def reach_the_critical_point(
    loop: RationalFunction, dt: Any, pairs: Sequence[tuple[Any, Any]], kind: str
) -> bool:
    """Whether each margin, applied to the loop at its own frequency, gives -1 to 25 digits."""
    with mpmath.workdps(_DIGITS):
        top, bottom = (
            [precise(shown(c)) for c in reversed(p.coefficients)]
            for p in (loop.numerator, loop.denominator)
        )
        frequencies = [precise(w) for _, w in pairs]
        for (margin, _), w in zip(pairs, frequencies, strict=True):
            if mpmath.isinf(w):
                value = top[0] / bottom[0] if len(top) == len(bottom) else 0
            else:
                point = mpmath.expj(w * precise(exact_period(dt))) if dt else 1j * w
                value = mpmath.polyval(top, point) / mpmath.polyval(bottom, point)
            size = precise(margin)
            lag = mpmath.radians(size) if kind == "phase" else size * w
            changed = value * (size if kind == "gain" else mpmath.expj(-lag))
            within = -180 < size <= 180 if kind == "phase" else size >= 0
            if not (within and abs(changed + 1) < mpmath.mpf(10) ** -_TRUSTED):
                return False
        return frequencies == sorted(set(frequencies)) and all(w >= 0 for w in frequencies)


def _signs_at_positive_roots(polynomial: Polynomial, signed: Polynomial) -> int:
    """The sum of the signs of one polynomial at the positive roots of another."""
    p = polynomial.squarefree_part()
    p = p if p[0] else p.times_power(-1)
    return cauchy_index(p.derivative() * signed % p, p, Rational(0)) if p.degree > 0 else 0


def crossover_counts(loop: RationalFunction, dt: Any) -> tuple[int, int]:
    """How many phase crossovers and gain crossovers there are, without finding any."""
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
    unit = _signs_at_positive_roots(excess, one) + (n[0] == -d[0]) + bool(dt and limit**2 == 1)
    return negative, unit
