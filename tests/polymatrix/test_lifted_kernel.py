from hypothesis import given

import symctl as sc
from symctl.polymatrix.kernel import kernel_basis
from symctl.polymatrix.lifted_kernel import lifted_kernel_basis
from tests.support.strategies import polynomial_matrices


@given(polynomial_matrices(3, 2, 1), polynomial_matrices(2, 5))
def test_it_is_the_basis_of_the_echelon_form(left, right):
    for P in (right, left @ right):
        assert lifted_kernel_basis(P) == kernel_basis(P)


def test_coefficients_that_vanish_modulo_the_prime():
    for text in ("[p s^2 + 1, s, 1]", "[p, p s, p s^2]", "[s/p, 1, s^3]"):
        P = sc.PolyMatrix(text).subs(p=2**61 - 1)._matrix
        assert lifted_kernel_basis(P) == kernel_basis(P)
