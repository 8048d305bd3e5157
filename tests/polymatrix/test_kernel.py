from hypothesis import given
from hypothesis import strategies as st

from symctl.algebra import block_diagonal, gcd_of
from symctl.polymatrix.kernel import compress_columns, kernel_basis
from symctl.polymatrix.minors import minors
from tests.support.strategies import polynomial_matrices

shaped = st.tuples(st.integers(0, 3), st.integers(0, 4)).flatmap(lambda s: polynomial_matrices(*s))


@given(shaped)
def test_the_basis_is_minimal(P):
    K = kernel_basis(P)
    assert (P @ K).is_zero
    assert K.ncols == P.ncols - P.rank() == K.leading_columns().rank()
    assert gcd_of(P.field, minors(K, K.ncols)) == 1


@given(st.integers(0, 3).flatmap(lambda n: polynomial_matrices(n, n + 1)))
def test_cramers_rule_gives_the_popov_vector(P):
    # A zero column in front adds a null vector, which sends the matrix down the general route.
    padded = kernel_basis(block_diagonal(P.zeros(P.field, 0, 1), P))
    assert kernel_basis(P) == padded[1:, 1:]


@given(shaped)
def test_compression(P):
    W, rank = compress_columns(P)
    assert W.is_unimodular()
    assert rank == P.rank()
    assert (P @ W)[:, rank:].is_zero
