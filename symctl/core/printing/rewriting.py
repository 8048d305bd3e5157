"""Equal forms of an expression that are shorter to read."""

from __future__ import annotations

import sympy

from symctl.core.printing.numbers import decimal_places

# Below this, a leading coefficient is more likely a time constant than a cleared decimal.
_LEAST_SCALE = 100


def over_common_denominator(node: sympy.Add) -> sympy.Mul | None:
    """A real surd as one fraction, such as (1 + √5)/2, if its two terms share a denominator."""
    (first, second, *others) = (term.as_coeff_Mul(rational=True) for term in node.args)
    surd = first[1] == 1 and second[1].is_Pow and second[1].base.is_Integer
    if others or not surd or not 1 < first[0].q == second[0].q < 10**12:
        return None
    scale = first[0].q
    top = first[0] * scale + second[0] * scale * second[1]
    return sympy.Mul(sympy.Rational(1, scale), top, evaluate=False)


def with_monic_denominator(node: sympy.Basic, variable: sympy.Symbol | None) -> sympy.Basic:
    """A quotient of integer polynomials in the decimals that it was cleared of, if any."""
    factors = sympy.Mul.make_args(node) if isinstance(node, sympy.Expr) else ()
    below = [x.base for x in factors if x.is_Pow and x.exp == -1]
    above = [x for x in factors if not (x.is_Pow and x.exp == -1)]
    if len(below) != 1 or not below[0].is_Add or sum(x.is_Add for x in above) > 1:
        return node
    if node.free_symbols != {variable}:
        return node
    top = sympy.Mul(*above)
    terms = [x.as_coeff_exponent(variable) for x in (*below[0].args, *sympy.Add.make_args(top))]
    if not all(c.is_Integer for c, _ in terms):
        return node
    scale = max(terms[: len(below[0].args)], key=lambda term: term[1])[0]
    if scale < _LEAST_SCALE or decimal_places(scale.p) is None:
        return node
    if sum(abs(c.p) * 10 > scale.p for c, _ in terms[: len(below[0].args)]) < 2:
        return node
    inverse = sympy.Pow(below[0] / scale, -1, evaluate=False)
    return sympy.Mul(top / scale, inverse, evaluate=False)
