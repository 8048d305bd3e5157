"""Hypothesis strategies for kernel polynomials and matrices."""

from hypothesis import strategies as st

from symctl.algebra import QQ, Matrix, PolynomialMatrix

digits = st.integers(-4, 4)


def polynomials(max_degree=3):
    return st.lists(digits, max_size=max_degree + 1).map(QQ.polynomial)


def _rows(entries, nrows, ncols):
    row = st.lists(entries, min_size=ncols, max_size=ncols)
    return st.lists(row, min_size=nrows, max_size=nrows)


def matrices(nrows, ncols):
    return _rows(digits, nrows, ncols).map(lambda rows: Matrix(QQ, rows, ncols))


def polynomial_matrices(nrows, ncols, max_degree=2):
    rows = _rows(polynomials(max_degree), nrows, ncols)
    return rows.map(lambda rows: PolynomialMatrix(QQ, rows, ncols))


@st.composite
def unimodular_matrices(draw, size, max_degree=1):
    """A permuted product of unit lower and unit upper triangular matrices."""
    entries = draw(polynomial_matrices(size, size, max_degree))
    span = range(size)
    lower = [[entries[i, j] if i > j else int(i == j) for j in span] for i in span]
    upper = [[entries[i, j] if i < j else int(i == j) for j in span] for i in span]
    product = PolynomialMatrix(QQ, lower, size) @ PolynomialMatrix(QQ, upper, size)
    return product[draw(st.permutations(span)), :]
