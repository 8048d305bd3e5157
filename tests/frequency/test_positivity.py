import pytest
from hypothesis import given

import symctl as sc
from symctl.algebra import Rational, RationalMatrix
from symctl.frequency.positivity import AxisSign, gain_is_below, is_positive_on_boundary
from tests.support.strategies import polynomial_matrices


@pytest.mark.parametrize(
    ("text", "dt", "semidefinite", "definite"),
    [
        ("(4-s^2)/(1-s^2)", 0, True, True),
        ("1/(1-s^2)", 0, True, False),
        ("1/(s^2-1)", 0, False, False),
        ("(s^2+2)^2/(s^4+1)", 0, True, False),
        ("((s^2+2)^2 - 1e-40)/(s^4+1)", 0, False, False),
        ("-1/s^2", 0, True, False),
        ("1 + 1/(s^2+1)^2", 0, True, False),
        ("[1, s; -s, -s^2]", 0, True, False),
        ("[0, 1/s; -1/s, 0]", 0, False, False),
        ("[-1, 0; 0, -1]", 0, False, False),
        ("z + 2 + 1/z", True, True, False),
        ("z + 3 + 1/z", True, True, True),
        ("z + sqrt(3) + 1/z", True, False, False),
    ],
)
def test_known_signs(text, dt, semidefinite, definite):
    Phi = sc.tf(text, dt=dt)._matrix
    assert is_positive_on_boundary(Phi, dt) == semidefinite
    assert is_positive_on_boundary(Phi, dt, strict=True) == definite


@given(polynomial_matrices(2, 3))
def test_a_rank_deficient_square_is_only_just_semidefinite(W):
    Phi = W.reflect().T @ W
    assert is_positive_on_boundary(RationalMatrix.of(Phi))
    assert AxisSign(Phi - Phi**0 * Rational(1, 10**30)).negative_frequency is not None


def test_gain_at_its_peak():
    G = sc.tf("[3; 4]/(s+1)")._matrix
    assert not gain_is_below(G, 5)
    assert gain_is_below(G, 5, strict=False)
    assert gain_is_below(G, 5 + Rational(1, 10**30))


def test_other_matrices_are_refused():
    with pytest.raises(sc.InputError, match="para-Hermitian"):
        is_positive_on_boundary(sc.tf("1/(s+1)")._matrix)
