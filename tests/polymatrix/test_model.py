import pytest
import sympy
from hypothesis import assume, given

import symctl as sc
from tests.support.polynomial_matrices import any_matrices, public
from tests.support.strategies import polynomial_matrices, unimodular_matrices


@given(any_matrices(2, 2))
def test_determinant_adjugate_and_kronecker_product_agree_with_sympy(P):
    M = P.to_sympy()
    assert P.det().as_expr() == M.det().expand()
    assert P.adjugate().to_sympy() == M.adjugate().expand()
    assert (
        P.kron("[1, s]").to_sympy()
        == sympy.kronecker_product(M, sympy.Matrix([[1, sc.s]])).expand()
    )


@given(unimodular_matrices(3))
def test_unimodular_matrices(matrix):
    U = public(matrix)
    assert U.is_unimodular() and U[:2, :].is_irreducible() and U[:, :1].is_irreducible()
    assert isinstance(U.inv(), sc.PolyMatrix) and U.inv() @ U == sympy.eye(3)
    assert not (U * "s").is_unimodular() and not (U * "s^2+1")[:2, :].is_irreducible()


def test_predicates_tell_rows_from_columns():
    P = sc.PolyMatrix("[s^2, s; 0, 1]")
    assert P.is_reduced("row") and not P.is_reduced("column")
    assert P.leading_coefficient("column") == sympy.Matrix([[1, 1], [0, 0]])
    assert not P.is_hermite() and sc.PolyMatrix("[1, s; 0, s^2]").is_hermite()
    assert not sc.PolyMatrix("[0, 0; s, 1]").is_popov()
    assert not sc.PolyMatrix("[s, s; 1, 1]").is_irreducible()


@given(any_matrices(ncols=2), polynomial_matrices(2, 2))
def test_division(P, divisor):
    assume(divisor.det())
    D = public(divisor)
    Q, R = P.divide(D)
    assert Q @ D + R == P
    assert (R._matrix @ divisor.inv()).is_strictly_proper
    assert P.T.divide(D.T, "left") == (Q.T, R.T)


def test_blocks_and_derivative():
    P = sc.PolyMatrix.block([["[s; k]", "[0; s^2]"], ["k", "1"]])
    assert P == "[s, 0; k, s^2; k, 1]"
    assert P.derivative() == "[1, 0; 0, 2s; 0, 0]"


@pytest.mark.parametrize(
    "call",
    [
        lambda P: P.divide("[s, s; 1, 1]"),
        lambda P: P.divide("[s, 1]"),
        lambda P: P.divide("s"),
        lambda P: P.is_reduced("diagonal"),
        lambda P: P.block([P, P]),
        lambda P: P.block([[P, "[1; 2]"]]),
        lambda P: P.block([]),
    ],
)
def test_bad_input(call):
    with pytest.raises(sc.InputError):
        call(sc.PolyMatrix("[s, 1]"))


@pytest.mark.parametrize(
    "function", [sc.PolyMatrix, sc.smith, sc.hermite, sc.structure, sc.smith_mcmillan, sc.bezout]
)
def test_a_variable_that_contradicts_the_model_is_refused(function):
    with pytest.raises(sc.InputError, match="in s, not in k"):
        function(sc.PolyMatrix("[s, k; 0, s]"), var="k")


@pytest.mark.parametrize("function", [sc.smith_mcmillan, sc.right_mfd, sc.left_mfd, sc.bezout])
def test_rational_input_in_another_variable(function):
    answer = function("1/(p + k)", var="p")
    assert (answer.G.var.name, [x.name for x in answer.G.parameters]) == ("p", ["k"])


@pytest.mark.parametrize("operation", [sc.PolyMatrix.__sub__, sc.PolyMatrix.kron, sc.gcrd])
def test_a_symbol_cannot_be_both_the_variable_and_a_parameter(operation):
    with pytest.raises(sc.InputError):
        operation(sc.PolyMatrix("[k, 1]", "s"), sc.PolyMatrix("[k, 1]"))


def test_a_constant_takes_the_variable_of_its_partner():
    assert sc.PolyMatrix("[1, 2]").kron(sc.PolyMatrix("[x]")).var.name == "x"


def test_exponents_and_shifts_must_be_integers_in_order():
    P = sc.PolyMatrix("[s, 1]")
    with pytest.raises(sc.InputError, match="integer"):
        P.coefficient(1.5)
    with pytest.raises(sc.InputError, match="list of 2 integers"):
        P.is_popov(shifts={0: 3, 1: 4})
