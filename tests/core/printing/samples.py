"""One sample of every kind of result, and documents that strain the layout."""

import numpy as np
import sympy

import symctl as sc
from symctl.core.document import Approx, Equation, Fact, Math, Report, Sentence, Table, Where
from symctl.core.printing.characters import _SIGNS

s, a = sympy.symbols("s a")
G = "[-47s+2, 56s; -42s, 50s+2]/((s-1)(s+2))"
LONG = sum(sympy.Rational(7**k, 3 + k) * (-s) ** k for k in range(14))
TITLE = '100% of #1 & {R_2} ~ ^\\end{document} $x$ <a|b> "é, ñ, ç, ß" ± α² Ж 漢 ' + "w" * 70


def awkward():
    root = sc.zeros(LONG)[0]
    blocks = [
        " ".join(_SIGNS),
        Equation(Math(" ".join(list(_SIGNS)[:20]) + " Ñ x̂ Aᵀ x_1² B₁₂"), 1),
        Sentence("Inline: {}, {} and {}.", LONG, LONG / (LONG + 1), sympy.ones(3, 2) * LONG),
        Sentence("Names: {}.", sympy.symbols("K_p k1 omega_n T_max a_b_c x' A&B Delta2 α")),
        Fact(TITLE, LONG**2 * (s + 1)),
        Equation("G", LONG / (s * LONG + 1), sympy.sqrt(LONG), sympy.exp(LONG)),
        Equation("N", sympy.Matrix([[LONG, 1 / (s + a)], [s / 3, 1 / LONG]])),
        Equation("A", np.arange(1, 289).reshape(24, 12) / 7),
        Equation(sympy.eye(5) * 12345, sympy.ones(5, 12) * 12345, relation="→"),
        Equation("n", sympy.Integer(3) ** 400 / 7),
        Where(a, sympy.Interval(root, sympy.oo)),
        Table([[s**k, LONG, *range(10**6, 10**6 + k)] for k in range(9)], labelled=True),
        Table([[k, "many words " * 12, Approx(sympy.sqrt(k))] for k in range(30)], ["a", "b", "c"]),
        Table([[s / (s + k)] for k in range(40)], ["[x]"]),
    ]
    return Report(TITLE, TITLE, blocks)


SAMPLES = {
    "awkward": awkward,
    "model": lambda: sc.ss(G, dt=0),
    "smith": lambda: sc.smith("[s, k; 0, s]"),
    "smith by minors": lambda: sc.smith(sympy.Matrix(5, 5, lambda i, j: s ** (i * j % 3) + i)),
    "smith_mcmillan": lambda: sc.smith_mcmillan(G),
    "fixed_modes": lambda: sc.fixed_modes("[1/(s+1), 1/(s-1); 0, 1/(s+2)]"),
    "routh": lambda: sc.routh("s^4 + 2s^3 + 6s^2 + 4s + 1"),
    "routh, zero row": lambda: sc.routh([1, 1, 12, 22, 39, 59, 48, 38, 20]),
    "routh, zero pivot": lambda: sc.routh([1, 1, 3, 3, 3, 2, 1]),
    "routh, one parameter": lambda: sc.routh("s^3 + (1-a)s^2 + (2+a)s + (1-a)"),
    "stability_set": lambda: sc.stability_set("s^5 + (3+k)s^4 + 7s^3 + (5-k)s^2 + 4s + k"),
    "stability_region": lambda: sc.stability_region("s^3 + a s^2 + b s + 1"),
    "gain_set": lambda: sc.gain_set("[s-1, s; -6, s-2] / (1.25(s+1)(s+2))"),
}
