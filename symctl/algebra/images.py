"""Real algebraic numbers that are defined in terms of another one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import sympy
from flint import arb, arb_poly, ctx

from symctl.algebra.fields import QQ
from symctl.algebra.fields.residues import ResidueField
from symctl.algebra.multivariate import eliminant, in_parameter, parameter_element
from symctl.algebra.polynomial import Polynomial
from symctl.algebra.rational_function import RationalFunction
from symctl.algebra.real_algebraic import RealAlgebraic, real_roots_of_all

Terms = tuple[Polynomial, ...]
_UNKNOWN = sympy.Dummy("x")


def vanishes_at(polynomial: Polynomial, root: RealAlgebraic) -> bool:
    """Whether the number is a root of the polynomial."""
    if polynomial.field is root.polynomial.field:
        return root.polynomial.divides(polynomial)
    return root.sign_of(polynomial) == 0


def _enclosed(polynomial: Polynomial) -> arb_poly:
    return arb_poly([polynomial.field.ball(c).real for c in polynomial.coefficients])


def _ball(root: RealAlgebraic, bits: int) -> arb:
    """Narrow the root, with ball arithmetic for the signs wherever it settles them."""
    enclosure, below = _enclosed(root.polynomial), root._sign_below
    while (root.upper - root.lower) * 2**bits > min(abs(root.lower), abs(root.upper)):
        middle = (root.lower + root.upper) / 2
        value = enclosure(arb(middle)) * below
        if value > 0:
            root.lower = middle
        elif value < 0:
            root.upper = middle
        else:
            root.bisect()
    return arb(root.lower).union(arb(root.upper))


def _value_ball(function: RationalFunction, root: RealAlgebraic) -> arb:
    """The value to full floating-point accuracy. The root must not be a pole."""
    bits = 96
    while not vanishes_at(function.numerator, root):
        with ctx.workprec(2 * bits):
            point = _ball(root, bits)
            value = _enclosed(function.numerator)(point) / _enclosed(function.denominator)(point)
        if value.rel_accuracy_bits() > 60:
            return value
        bits *= 2
    return arb(0)


def float_at(function: RationalFunction, root: RealAlgebraic) -> float:
    """The value of a function at a number that is not a pole of it, as the nearest float."""
    return float(_value_ball(function, root))


def sign_at(polynomial: Polynomial, root: RealAlgebraic) -> int:
    """The sign of a polynomial at a number, without a remainder sequence."""
    value = _value_ball(RationalFunction(polynomial), root)
    return int(value > 0) - int(value < 0)


@lru_cache(maxsize=8)  # Conjugate numbers, which are usually wanted together, share it.
def common_root_polynomial(first: Terms, second: Terms) -> Polynomial:
    """A polynomial in x that vanishes wherever Σ firstᵢ(t) xⁱ and Σ secondᵢ(t) xⁱ share a t."""
    if all(c.field is QQ for c in (*first, *second)):
        return _interpolated_resultant(first, second)
    x = parameter_element(_UNKNOWN)
    zero = x.field.polynomial()
    pair = (sum((c * x**k for k, c in enumerate(part)), zero) for part in (first, second))
    return in_parameter(eliminant(*pair), _UNKNOWN)


def _interpolated_resultant(first: Terms, second: Terms) -> Polynomial:
    """From resultants at integers by Newton's formula; subresultants in two variables swell."""
    degrees = [max(c.degree for c in part) for part in (first, second)]
    bound = (len(first) - 1) * degrees[1] + (len(second) - 1) * degrees[0]
    scale = QQ.common_denominator(x for c in (*first, *second) for x in c.coefficients)
    total, basis, x = QQ.polynomial(), QQ.polynomial([1]), 0
    while basis.degree <= bound and min(degrees) >= 0:
        p, q = (
            sum((c * x**k for k, c in enumerate(part)), QQ.polynomial()) for part in (first, second)
        )
        if [p.degree, q.degree] == degrees:
            total += basis * (((p * scale).resultant(q * scale) - total(x)) / basis(x))
            basis *= QQ.variable - x
        x = -x if x > 0 else 1 - x
    return total


def roots_at(
    coefficients: Sequence[Polynomial], root: RealAlgebraic, multiple: Polynomial | None = None
) -> list[RealAlgebraic]:
    """The distinct roots x, known to be all real, of Σ coefficientsᵢ(root) xⁱ.

    They are picked out of the roots of `multiple`, if one is at hand, by ruling out the others.
    """
    count = len(coefficients) - 1
    if count > 1:
        field = ResidueField(root.polynomial.over(coefficients[0].field))
        count = field.polynomial(map(field.reduce, coefficients)).squarefree_part().degree
    multiple = multiple or common_root_polynomial((root.polynomial,), tuple(coefficients))
    candidates, bits = real_roots_of_all([multiple]), 32
    while len(candidates) > count:
        with ctx.workprec(2 * bits):
            point = _ball(root, bits)
            enclosure = arb_poly([_enclosed(c)(point) for c in coefficients])
            candidates = [x for x in candidates if enclosure(_ball(x, bits)).contains(0)]
        bits *= 2
    return candidates


def value_at(function: RationalFunction, root: RealAlgebraic) -> RealAlgebraic:
    """The exact value of a function at a number that is not a pole of it."""
    (value,) = roots_at([-function.numerator, function.denominator], root)
    return value


def narrow(root: RealAlgebraic, bits: int) -> None:
    """`root.refine(bits)`, much faster for a polynomial with long coefficients."""
    with ctx.workprec(2 * bits):
        _ball(root, bits)


def reciprocal(number: RealAlgebraic) -> RealAlgebraic:
    """1/x for a positive x."""
    larger = len(real_roots_of_all([number.polynomial])) - number.index
    return [x for x in real_roots_of_all([number.polynomial.reverse()]) if x > 0][larger - 1]


def square_root(number: RealAlgebraic) -> RealAlgebraic:
    """The non-negative square root of a number that is not negative."""
    if number.rational == 0:
        return number
    own = number.polynomial
    larger = len(real_roots_of_all([own])) - number.index
    return real_roots_of_all([own(own.field.variable**2)])[-larger]
