"""A stability test for polynomials with very long coefficients."""

from __future__ import annotations

from flint import arb, ctx

from symctl.algebra.polynomial import Polynomial
from symctl.algebra.signs import is_stable_polynomial


def is_stable_by_balls(polynomial: Polynomial, dt: object = 0) -> bool:
    """`is_stable_polynomial` for a real polynomial without parameters, and as exact.

    The entries of Routh's table swell to the degree times the length of the coefficients. Balls
    give their signs without them, and only an entry that may be zero needs the exact table.
    """
    image = (polynomial.bilinear() if dt else polynomial).monic()
    if not polynomial or image.degree < polynomial.degree:
        return False
    for precision in (256, 4096):
        with ctx.workprec(precision):
            descending = [image.field.ball(c).real for c in reversed(image.coefficients)]
            upper, lower = descending[::2], descending[1::2]
            while lower and lower[0] > 0:
                ratio = upper[0] / lower[0]
                pairs = zip(upper[1:], [*lower[1:], arb(0)], strict=False)
                upper, lower = lower, [a - ratio * b for a, b in pairs]
            if not lower or lower[0] <= 0:
                return not lower
    return is_stable_polynomial(image)
