"""The classical stability tests and margins, for the generic tests of certificates."""

import symctl as sc

SAMPLES = {
    "stieltjes": lambda: sc.stieltjes("s^3 + 2s^2 + 3s + 1"),
    "hurwitz": lambda: sc.hurwitz("s^3 + 2s^2 + k s + 1"),
    "jury": lambda: sc.jury("(z^2 + 1)(2z - 1)"),
    "imaginary_pair": lambda: sc.imaginary_pair("(s^2 + 2)(s + 1)"),
    "kharitonov": lambda: sc.kharitonov([(1, 2), (3, 4), (5, 6)]),
    "stable_point": lambda: sc.stability_region("s^2 + (2 - a)s + 1 - a^2 - b^2"),
    "empty_region": lambda: sc.stability_region("s^2 + a s + b", assume="a + b < 0 and a >= -1"),
    "margins": lambda: sc.margins("3/(s(s+1)(s+3))"),
}

STILL_TRUE = {"stable_point": ["input.p"], "empty_region": ["input.positive", "input.nonnegative"]}
