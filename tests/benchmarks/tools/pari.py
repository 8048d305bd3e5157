"""PARI's `matsnf`, through cypari2."""

import cypari2

from tests.benchmarks.tools import common

pari = cypari2.Pari(size=2**27, sizemax=2**32)


def _matrix(data):
    rows = data["P"]
    return pari.matrix(len(rows), len(rows[0]), [pari.Polrev(x) for row in rows for x in row])


def invariants(data):
    P = _matrix(data)
    return lambda: P.matsnf(2), lambda ps: common.invariants_of(p.Vecrev() for p in ps)


def transforms(data):
    P = _matrix(data)

    def describe(outcome):
        U, V, form = outcome
        numbers = (c for T in (U, V) for column in T for entry in column for c in entry.Vecrev())
        diagonal = common.invariants_of(form[i, i].Vecrev() for i in range(len(form)))
        return {**diagonal, **common.most_digits(numbers)}

    return lambda: P.matsnf(3), describe
