"""Polynomials with planted root counts, and results with a corrupted field."""

from hypothesis import strategies as st

from symctl.algebra import QQ, Rational

_sizes = st.integers(1, 3)
s = QQ.variable


def _factor(kind, a, b):
    """A factor, and its roots on the left, on the axis and on the right."""
    return {
        "left": (s + a, (1, 0, 0)),
        "right": (s - a, (0, 0, 1)),
        "left pair": (s**2 + a * s + b, (2, 0, 0)),
        "right pair": (s**2 - a * s + b, (0, 0, 2)),
        "origin": (s, (0, 1, 0)),
        "axis": (s**2 + a, (0, 2, 0)),
        "mirrored": (s**2 - a, (1, 0, 1)),
        "quadruple": ((s**2 + a * s + b) * (s**2 - a * s + b), (2, 0, 2)),
    }[kind]


KINDS = ["left", "right", "left pair", "right pair", "origin", "axis", "mirrored", "quadruple"]


@st.composite
def planted_polynomials(draw, kinds=KINDS):
    """(polynomial, (left, axis, right)), for a product of up to four factors."""
    chosen = draw(st.lists(st.tuples(st.sampled_from(kinds), _sizes, _sizes), max_size=4))
    total, counts = s**0 * draw(st.sampled_from([1, -1, 3, Rational(-1, 2)])), (0, 0, 0)
    for factor, own in (_factor(*choice) for choice in chosen):
        total, counts = total * factor, tuple(map(sum, zip(counts, own, strict=True)))
    return total, counts


def with_field(answer, name, value):
    """The result, with one public field overwritten."""
    answer.__dict__[name] = value
    return answer
