"""Routh tables and stable sets, for the generic tests of certificates."""

import symctl as sc

SAMPLES = {
    "routh": lambda: sc.routh("s^3 + s^2 + 11s + 51"),
    "routh_singular": lambda: sc.routh([1, 1, 3, 3, 3, 2, 1]),
    "routh_discrete": lambda: sc.routh("[0, 1; k, 1/2]", dt=True),
    "stability_set": lambda: sc.stability_set("s^3 + k s^2 + (k^2 + 1)s + 1", decay="1/10"),
    "gain_set": lambda: sc.gain_set("(s+3)/((s-1)(s+2)^2)"),
}

STILL_TRUE = {}
