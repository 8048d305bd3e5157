"""SymPy's normal forms and its control module, with python-flint as its ground types."""

import sympy
from sympy.matrices.normalforms import invariant_factors, smith_normal_decomp
from sympy.physics.control import StateSpace, TransferFunction

from tests.benchmarks.tools import common

s = sympy.Symbol("s")


def _invariants(expressions):
    return common.invariants_of(sympy.Poly(x, s).all_coeffs()[::-1] for x in expressions)


def invariants(data):
    P = common.sympy_matrix(data["P"])
    return lambda: invariant_factors(P, domain=sympy.QQ[s]), _invariants


def transforms(data):
    P = common.sympy_matrix(data["P"])

    def describe(outcome):
        form, U, V = outcome
        numbers = (c for entry in (*U, *V) for c in sympy.Poly(entry, s).all_coeffs())
        return {**_invariants(form.diagonal()), **common.most_digits(numbers)}

    return lambda: smith_normal_decomp(P, domain=sympy.QQ[s]), describe


def transfer(data):
    S = StateSpace(*(sympy.Matrix(data[name]) for name in "ABC"))
    return (
        lambda: S.rewrite(TransferFunction),
        lambda rows: common.values_of(g.to_expr() for row in rows for g in row),
    )
