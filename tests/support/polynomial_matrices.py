"""Public polynomial and rational matrices of any shape and rank, and ways to spoil a result."""

from copy import copy

from hypothesis import strategies as st

import symctl as sc
from symctl.algebra import QQ, RationalMatrix
from tests.support.strategies import polynomial_matrices

sizes = st.integers(0, 3)
_FACTORS = [QQ.polynomial(c) for c in ([1], [0, 1], [1, 1], [0, 1, 1], [1, 2, 1], [1, 0, 1])]


def public(matrix):
    return sc.PolyMatrix._of(matrix, sc.s)


@st.composite
def any_matrices(draw, nrows=None, ncols=None):
    """Products through a thin or a repeated-factor middle, so that ranks and invariants vary."""
    nrows = draw(sizes) if nrows is None else nrows
    ncols = draw(sizes) if ncols is None else ncols
    inner = draw(st.sampled_from([3, 2, 1, 0]))
    left, right = (
        draw(polynomial_matrices(nrows, inner, 1)),
        draw(polynomial_matrices(inner, ncols, 1)),
    )
    middle = left.diagonal(QQ, [draw(st.sampled_from(_FACTORS)) for _ in range(inner)])
    return public(left @ middle @ right)


@st.composite
def any_systems(draw):
    """Rational matrices, proper or not, whose entries share poles."""
    numerator = draw(polynomial_matrices(draw(sizes), draw(sizes)))
    denominators = st.sampled_from(_FACTORS[::-1])
    rows = RationalMatrix.of(numerator).rows
    matrix = RationalMatrix(
        QQ, ([x / draw(denominators) for x in r] for r in rows), numerator.ncols
    )
    return sc.TransferMatrix._of(matrix, sc.s, 0)


def altered(result, **fields):
    """A copy of a result with some public fields replaced."""
    other = copy(result)
    vars(other).update(fields)
    return other
