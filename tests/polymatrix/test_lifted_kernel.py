"""Long coefficients take the lifted route, which must find the basis of the echelon form."""

import pytest
from hypothesis import given

import symctl as sc
from symctl.polymatrix.kernel import kernel_basis
from symctl.polymatrix.shapes import minimal_basis_checks
from tests.support.strategies import polynomial_matrices

LONG, PRIME = 3**200, 2**61 - 1


@given(polynomial_matrices(3, 2, 1), polynomial_matrices(2, 5))
def test_it_is_the_basis_of_the_echelon_form(left, right):
    for P in (right, left @ right):
        assert kernel_basis(P * LONG) == kernel_basis(P)


@pytest.mark.parametrize("text", ["[p s^2 + 1, s, 1]", "[p, p s, p s^2]", "[s/p, 1, s^3]"])
def test_coefficients_that_vanish_modulo_the_prime(text):
    P = sc.PolyMatrix(text).subs(p=PRIME)._matrix
    basis = kernel_basis(P * LONG)
    assert basis == kernel_basis(P) and all(holds for _, holds in minimal_basis_checks(P, basis))
