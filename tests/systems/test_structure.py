import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import symctl as sc
from tests.support.polynomial_matrices import altered, any_matrices, any_systems
from tests.support.strategies import matrices

VAN_DOOREN = "[s^2+s+1, 4s^2+3s+2, 2s^2-2; s, 4s-1, 2s-2; s^2, 4s^2-s, 2s^2-2s]"


@given(any_matrices() | any_systems(), st.sampled_from(["right", "left"]))
def test_minimal_bases_verify(P, side):
    answer = sc.minimal_basis(P, side)
    assert answer.verify()
    assert len(answer.indices) == P.shape[side == "right"] - P.rank()


def test_each_property_of_a_basis_is_checked():
    answer = sc.minimal_basis("[1, s, s^2]")

    def failures(basis):
        spoilt = altered(answer, basis=basis, indices=tuple(sorted(basis.column_degrees)))
        return spoilt.verify().failures

    F = answer.basis
    assert failures(F + "[1, 0; 0, 0; 0, 0]") == ("the product with the basis is zero",)
    assert failures(F[:, :1]) == ("the basis has the dimension of the null space",)
    assert failures(F @ "[1, s; 0, 1]") == ("the basis is reduced",)
    assert failures(F * "s^2+1") == ("the basis has full rank at every point",)


@given(any_matrices() | any_systems())
def test_index_sum_theorem(G):
    answer = sc.structure(G)
    assert answer.verify()
    zeros = len(sc.zeros(G)) + sum(answer.infinite_zeros)
    assert sc.mcmillan_degree(G) == zeros + sum(answer.right_indices) + sum(answer.left_indices)


def test_the_matrix_of_van_dooren_and_dewilde():
    answer = sc.structure(VAN_DOOREN)
    assert (answer.rank, answer.right_indices, answer.left_indices) == (2, (0,), (1,))
    assert (answer.infinite_poles, answer.infinite_zeros) == ((2,), ())
    assert list(answer.finite_zeros) == [1]


@given(matrices(9, 9), matrices(9, 9))
def test_a_planted_kronecker_form(lower, upper):
    s = sc.s
    nilpotent = sympy.Matrix([[1, s, 0], [0, 1, s], [0, 0, 1]])
    right, left = sympy.Matrix([[s, 1, 0], [0, s, 1]]), sympy.Matrix([s, 1])
    pencil = sc.PolyMatrix(sympy.diag(right, left, nilpotent, 1, s - 2))
    L = lower.to_sympy().lower_triangular(-1) + sympy.eye(9)
    R = upper.to_sympy().upper_triangular(1) + sympy.eye(9)
    answer = sc.structure(sc.PolyMatrix(L) @ pencil @ R)
    assert (answer.rank, answer.right_indices, answer.left_indices) == (8, (2,), (1,))
    assert (answer.infinite_divisors, answer.infinite_zeros) == ((1, 3), (2,))


def test_an_improper_matrix_with_a_pole_and_a_zero_at_infinity():
    answer = sc.structure("[s^2, s; s, 1 + 1/s^3]")
    assert (answer.infinite_poles, answer.infinite_zeros) == ((2,), (3,))
    for field, value in [("infinite_zeros", (1, 2)), ("rank", 1), ("left_indices", (0,))]:
        assert not altered(answer, **{field: value}).verify()
    with pytest.raises(sc.InputError):
        _ = answer.infinite_divisors


def test_state_space_and_discrete_input():
    S = sc.ss("[0, 1; 0, 0]", "[0, 0; 1, 2]", "[1, 0]", dt=True)
    assert sc.structure(S).infinite_zeros == (2,)
    assert sc.minimal_basis(S).basis == "[-2; 1]"
    assert sc.structure("[0, 0]").left_indices == (0,)
