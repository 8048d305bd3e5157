"""tbcontrol's Routh table, with SymPy for the characteristic polynomial and the critical values."""

from itertools import pairwise

import sympy
from tbcontrol.symbolic import routh as routh_table

from tests.benchmarks.tools import common

s, alpha = sympy.symbols("s alpha")


def routh(data):
    p = sympy.Poly(data["p"], s)
    return lambda: routh_table(p), lambda table: {"answer": list(map(str, table[:, 0]))}


def stability(data):
    A = common.sympy_family(data)

    def call():
        column = routh_table(sympy.Poly(A.charpoly(s).as_expr(), s))[:, 0]
        tops = (sympy.Poly(sympy.numer(sympy.together(x)), alpha) for x in column)
        width = sympy.Rational(1, 10**16)
        ends = sorted(ends[0] for top in tops for ends, _ in top.intervals(eps=width))
        cuts = [ends[0] - 1, *ends, ends[-1] + 1]
        return [
            (-sympy.oo if lower < ends[0] else lower, sympy.oo if upper > ends[-1] else upper)
            for lower, upper in pairwise(cuts)
            if upper - lower > 2 * width
            and all(x.subs(alpha, (lower + upper) / 2) > 0 for x in column)
        ]

    return call, common.bounds_of
