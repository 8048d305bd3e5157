"""Plain forms of answers, in which the tools are compared, and SymPy forms of the inputs."""

from fractions import Fraction


def coefficients(values):
    """Coefficients, constant term first, as text; trailing zeros are dropped."""
    texts = [str(value) for value in values]
    while texts and texts[-1] == "0":
        texts.pop()
    return texts


def invariants_of(polynomials):
    """The non-zero polynomials, made monic, by ascending degree."""
    lists = [list(map(Fraction, texts)) for p in polynomials if (texts := coefficients(p))]
    return {"answer": sorted(([str(c / p[-1]) for c in p] for p in lists), key=len)}


def most_digits(numbers):
    """The most decimal digits in a numerator or denominator."""
    return {"digits": max(len(part.lstrip("-")) for x in numbers for part in str(x).split("/"))}


def sympy_matrix(rows):
    import sympy

    s, a, b = sympy.symbols("s a b")

    def entry(terms):
        values = (c[0] + c[1] * a + c[2] * b if isinstance(c, list) else c for c in terms)
        return sympy.Add(*(c * s**k for k, c in enumerate(values)))

    return sympy.Matrix([[entry(terms) for terms in row] for row in rows])


def sympy_family(data):
    import sympy

    return sympy.Matrix(data["A0"]) + sympy.Symbol("alpha") * sympy.Matrix(data["dA"])


def values_of(entries):
    """Rational functions of s, by their exact values at a few points."""
    return {"answer": [str(x.subs("s", point)) for x in entries for point in (101, 103, 107)]}


def bounds_of(intervals):
    return {"answer": [[f"{float(end):.10g}" for end in interval] for interval in intervals]}
