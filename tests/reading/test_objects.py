from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import Rational

import symctl as sc
from symctl import s
from symctl.reading import read_matrix, read_polynomial, read_problem


@pytest.mark.parametrize(
    "tenth",
    [
        0.1,
        np.float64(0.1),
        np.float32(0.1),
        Decimal("0.1"),
        Fraction(1, 10),
        sympy.Float(0.1),
        "0,1",
    ],
)
def test_a_float_is_the_decimal_that_it_prints_as(tenth):
    assert read_matrix([[tenth]]).to_sympy()[0] == Rational(1, 10)


def test_floats_inside_arrays_and_expressions():
    assert read_matrix(np.array([[0.1]], dtype=np.float32)).to_sympy()[0] == Rational(1, 10)
    assert (
        sc.tf(0.3 / (s + 0.1 + 0.2)).to_sympy() == sc.tf("0.3/(s+0.30000000000000004)").to_sympy()
    )


def test_the_callers_symbols_come_back():
    k, own = sympy.Symbol("k", positive=True), sympy.Symbol("s", complex=True)
    assert sc.PolyMatrix([[own + k, "k s"]]).to_sympy() == sympy.Matrix([[own + k, k * own]])
    assert sc.ss([[-k]], "[k]", [1]).B[0] == k
    assert (sc.tf(k / s) * "k").subs("k", 2) == sc.tf("4/s")


def test_the_variable_can_be_substituted_too():
    assert sc.tf("1/(s+k)").subs(s="2s", k=1) == sc.tf("1/(2s+1)")


def test_a_denominator_that_is_zero_in_disguise():
    with pytest.raises(sc.InputError, match="undefined"):
        sc.tf("a/((k^2-2k-1)(s+1))").subs(a=0, k="1+sqrt(2)")


def test_a_poly_names_its_variable():
    x, k = sympy.symbols("x k")
    polynomial, var = read_polynomial(sympy.Poly(k * x**2 + 1, x))
    assert (polynomial.degree, var) == (2, x)


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        ("s+1", "polynomial"),
        ([1, 2, 3], "polynomial"),
        ("[1 2 3]", "polynomial"),
        ([[-1]], "matrix"),
        (np.eye(2), "matrix"),
        ("[0, 1; -k, -1]", "matrix"),
        ("[s, 1]", "polymatrix"),
        ("1/s", "transfer"),
        ("A = [0 1; 0 0]; B = [0; 1]; C = [1 0]", "state_space"),
    ],
)
def test_input_is_classified_by_its_form(data, kind):
    assert read_problem(data).kind == kind


@pytest.mark.parametrize(
    "data",
    [
        None,
        True,
        {"a": 1},
        b"s",
        object(),
        float("nan"),
        [[1, float("inf")]],
        [[1, 2], [3]],
        [[[1]]],
        np.zeros((2, 2, 2)),
        sympy.sin(s),
        sympy.sqrt(s),
        sympy.zoo,
        sympy.Eq(s, 1),
        1 / ((s + 1) ** 2 - s**2 - 2 * s - 1),
    ],
    ids=lambda data: type(data).__name__,
)
def test_bad_objects_are_refused(data):
    with pytest.raises(sc.InputError):
        sc.tf(data)


def test_sympy_input_obeys_the_limits():
    with pytest.raises(sc.LimitError):
        sc.tf((s + 1) ** 10**9)


def test_mismatched_matrices_are_named():
    with pytest.raises(sc.InputError, match="B is 3×1 but A is 2×2"):
        sc.ss(np.eye(2), [1, 2, 3], [1, 0])
