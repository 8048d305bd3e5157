from dataclasses import replace

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import symctl as sc
from symctl import s
from symctl.algebra import QQ
from tests.support.strategies import matrices, polynomial_matrices

X = QQ.variable


@pytest.mark.parametrize(
    ("text", "diagonal"),
    [
        ("[-47s+2, 56s; -42s, 50s+2]/((s-1)(s+2))", [1 / ((s - 1) * (s + 2)), (s + 1) / (s - 1)]),
        (
            "[s, s(s+1)^2; -s(s+1)^2, -s(s+1)^2]/((s+1)^2 (s+2)^2)",
            [s / ((s + 1) ** 2 * (s + 2) ** 2), s**2 / (s + 2)],
        ),
        ("[1/s, 1/s; 1/s, 1/s; 2, 2]", [1 / s]),
        ("[0, 0]", []),
    ],
)
def test_known_forms(text, diagonal):
    answer = sc.smith_mcmillan(text)
    quotients = zip(answer.numerators, answer.denominators, diagonal, strict=True)
    assert all(sympy.cancel(n.as_expr() / d.as_expr() - x) == 0 for n, d, x in quotients)
    assert answer.U @ answer.G @ answer.V == answer.form
    assert answer.verify()


@given(st.integers(1, 3), st.integers(1, 3), st.data())
def test_poles_and_zeros_pass_their_independent_checks(nrows, ncols, data):
    G = data.draw(polynomial_matrices(nrows, ncols)) / (X**2 * (X + 1))
    assert sc.smith_mcmillan(G).verify()
    assert sc.poles(G).verify()
    assert sc.zeros(G).verify()
    assert sc.mcmillan_degree(G) == sc.ss(G).nstates


@given(st.integers(0, 4), st.integers(0, 2), st.integers(0, 2), st.data())
def test_transfer_matrix_of_a_model(n, nrows, ncols, data):
    shapes = [(n, n), (n, ncols), (nrows, n), (nrows, ncols)]
    A, B, C, D = (data.draw(matrices(*shape)) for shape in shapes)
    S = sc.ss(A, B, C, D)
    assert sc.tf(S)(23) == (C @ (A**0 * 23 - A).inv() @ B + D).to_sympy()
    assert sc.tf(sc.ss(sc.tf(S))) == sc.tf(S)
    assert sc.poles(S) == sc.poles(sc.tf(S))
    if nrows == ncols:
        assert sc.fixed_modes(S).verify()


def test_cases_on_which_numeric_tools_fail():
    S = sc.ss([[0, 1, 0], [0, 0, 1e4], [0, -1, -1000]], [0, 0, 1000], [1, 0, 0])
    assert sc.tf(S) == sc.tf("10^7/(s(s^2+1000s+10000))")
    assert len(sc.zeros(S)) == 0
    assert sc.mcmillan_degree("[1/s; 1; s; s^2; s^3]/(s-1)^4") == 5


def test_an_improper_matrix_counts_its_poles_at_infinity():
    assert sc.mcmillan_degree("[s^2 + 1/s, 0; 0, s]") == 4


def test_fixed_modes_survive_similarity_and_count_multiplicity():
    G, T = sc.tf("[1/(s+1), 1/(s-1)^2; 0, 1/(s+2)]"), sc.tf("[1, 2; 3, 4]")
    assert list(sc.fixed_modes(T @ G @ T.inv())) == [1, 1]
    assert len(sc.fixed_modes("[-47s+2, 56s; -42s, 50s+2]/((s-1)(s+2))")) == 0
    assert list(sc.fixed_modes(sc.ss("diag(-1, 2)", "[1; 0]", "[1, 1]"))) == [2]
    with pytest.raises(sc.InputError, match="square"):
        sc.fixed_modes("[1/s, 1]")


@pytest.mark.parametrize("find", [sc.poles, sc.zeros, sc.modes, sc.fixed_modes])
@pytest.mark.parametrize("build", [sc.tf, sc.ss])
def test_wrong_roots_fail_verification(find, build):
    roots = find(build("[1/(s+1), 1/(s-1); 0, 1/(s+2)]"))
    assert roots.verify()
    assert not replace(roots, _polynomial=roots._polynomial.shift(1)).verify()


def test_a_wrong_form_fails_verification():
    answer = sc.smith_mcmillan("[1/(s+1), 1/(s-1); 0, 1/(s+2)]")
    assert not replace(answer, G=answer.G * (s + 3)).verify()
