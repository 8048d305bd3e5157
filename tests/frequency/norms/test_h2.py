from functools import cache

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg
from sympy import Rational, oo

import symctl as sc
from tests.support.models import with_fields

a, b, c, k = sympy.symbols("a b c k")


@pytest.mark.parametrize(
    ("G", "dt", "squared"),
    [
        ("[1/(s+1), 2/(s+4)]", 0, 1),
        ("1/(s^3+a s^2+b s+c)", 0, a / (2 * c * (a * b - c))),
        ("k/(z-a)", True, k**2 / (1 - a**2)),
        ("1 + 2/z + 3/z^2", True, 14),
        ("3", True, 9),
        ("0", 0, 0),
        ("1/(s+sqrt(2))", 0, sympy.sqrt(2) / 4),
    ],
)
def test_known_norms(G, dt, squared):
    norm = sc.h2_norm(sc.tf(G, dt=dt))
    assert sympy.cancel(norm.squared - squared) == 0
    assert norm.verify()
    assert norm.steps


@pytest.mark.parametrize(
    ("G", "dt"), [("1/(s-1)", 0), ("1/s", 0), ("s/(s+1)", 0), ("1/(s^2+k)", 0), ("z", True)]
)
def test_infinite_norms(G, dt):
    norm = sc.h2_norm(sc.tf(G, dt=dt))
    assert (norm.value, float(norm), norm.less_than(5)) == (oo, np.inf, False)
    assert norm.verify()


@cache
def cubic(dt):
    return sc.h2_norm(sc.tf("1/(4z^3+a z^2+b z+c)" if dt else "1/(s^3+a s^2+b s+c)", dt=dt))


@given(*[st.integers(-2, 4)] * 3, st.booleans())
def test_the_assumptions_are_stability(x, y, w, dt):
    general = cubic(dt)
    point = {a: sympy.Integer(x), b: sympy.Integer(y), c: sympy.Integer(w)}
    special = sc.h2_norm(general.G.subs(point))
    assert all(p.lhs.xreplace(point).is_positive for p in general.assumptions) == special.finite
    assert not special.finite or general.squared.xreplace(point) == special.squared


def test_against_a_floating_point_gramian():
    random = np.random.default_rng(1)
    A, B, C = (random.normal(size=x).round(1) for x in ((5, 5), (5, 2), (3, 5)))
    A = (A - 4 * np.eye(5)).round(1)
    expected = np.trace(C @ linalg.solve_continuous_lyapunov(A, -B @ B.T) @ C.T) ** 0.5
    assert float(sc.h2_norm(sc.ss(A, B, C))) == pytest.approx(expected)


def test_the_sign_of_a_gain_does_not_show():
    assert sc.h2_norm("k/(s+2)").value.subs(k, -6) == 3


def test_comparison_and_corruption():
    norm = sc.h2_norm("1/(s+2)")
    assert (norm.less_than(0.5), norm.less_than(0.51)) == (False, True)
    assert Rational(1, 2) - Rational(1, 10**40) < norm < sc.h2_norm("1/(s+1)")
    assert np.float64(0.5) >= norm
    for fields in ({"squared": Rational(1, 3)}, {"value": Rational(-1, 2)}, {"value": oo}):
        assert not with_fields(sc.h2_norm("1/(s+2)"), **fields).verify()
    with pytest.raises(sc.InputError, match="parameters"):
        float(sc.h2_norm("1/(s+a)"))


def test_a_system_that_no_parameter_makes_stable_has_no_finite_norm():
    assert not sc.h2_norm("1/((s + a - 1)(s - a))").finite
    assert sc.h2_norm("1/((s + a - 100)(s - a + 101))").finite


def test_equality_is_by_value_and_across_kinds():
    peak, energy = sc.hinf_norm("1/(s+1)"), sc.h2_norm("1/(s+1)")
    assert peak == 1
    assert peak == sc.h2_norm("2/(s+2)")
    assert energy == "1/sqrt(2)"
    assert energy < peak
    assert peak > energy
    assert peak not in (None, 2, energy, "x")
