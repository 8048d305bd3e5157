from dataclasses import replace

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import symctl as sc
from symctl.numeric import sdp
from tests.support.strategies import matrices

P = sc.unknown_matrix("P", 2, symmetric=True)
x, y = sympy.symbols("x y")


def lyapunov(rows, kind="negative"):
    A = sympy.Matrix(rows)
    return A, sc.solve_lmi(positive=[P], **{kind: [A.T * P + P * A]})


@pytest.mark.parametrize(
    "rows",
    [
        [[0, 1], [-2, -3]],
        [[0, 1], [-2, -sympy.Rational(1, 10**20)]],
        [[-1, 10**15], [0, -1]],
        [[0, 1], [-sympy.sqrt(2), -sympy.pi]],
    ],
)
def test_lyapunov_inequalities_beyond_floating_point(rows):
    A, answer = lyapunov(rows)
    X = answer[P]
    Q = -(A.T * X + X * A)
    assert all(entry.is_Rational for entry in X)
    assert min(X[0, 0], X.det(), Q[0, 0], Q.det()) > 0
    assert answer.exact and answer.verify()


def test_a_narrow_interval_and_extreme_scales():
    value = sc.solve_lmi(positive=["x - 1", "1 + 1e-30 - x"]).values[x]
    assert 1 < value < 1 + sympy.Rational(1, 10**30)
    assert sc.solve_lmi(positive="[x, 1e200; 1e200, 1e-300]")["x"] > 10**700


def test_semidefinite_constraints_without_an_interior():
    assert sc.solve_lmi(nonnegative=["x - 1/3", "1/3 - x"])[x] == sympy.Rational(1, 3)
    A, answer = lyapunov([[1, 3], [-2, -1]], "nonpositive")
    assert answer[A.T * P + P * A].is_zero_matrix


def test_equalities_hold_exactly():
    answer = sc.solve_lmi(positive=["[x, 1; 1, y]"], zero=["3x - 7y - 1/11"])
    assert answer[3 * x - 7 * y] == sympy.Rational(1, 11)
    assert answer["x y"] > 1


def test_constraints_without_freedom():
    assert dict(sc.solve_lmi(positive="2").values) == {}
    assert sc.solve_lmi(positive="x", zero="x - 2")[x] == 2


@given(st.lists(matrices(3, 3), min_size=3, max_size=3), st.integers(0, 12))
def test_a_planted_point_is_matched(parts, digits):
    root, first, second = (M.to_sympy() for M in parts)
    thin = root[:1, :].T * root[:1, :] + sympy.eye(3) / 10**digits
    M = thin + (x - 5) * (first + first.T) + (7 * y + 2) * (second + second.T)
    found = sc.solve_lmi(positive=M)[M]
    assert all(found[:k, :k].det() > 0 for k in (1, 2, 3))


@pytest.mark.parametrize(
    "constraints",
    [
        {"positive": ["x - 1", "1 - x"]},
        {"positive": "-1"},
        {"zero": ["x - 1", "x - 2"]},
        {"nonnegative": "[x, 1; 1, y]", "zero": "x + y - 1"},
        {"positive": "[x, 0; 0, 0]"},
    ],
)
def test_infeasibility_is_proved(constraints):
    with pytest.raises(sc.NoSolutionError, match="contradict"):
        sc.solve_lmi(**constraints)


def test_a_single_irrational_solution_is_not_called_infeasible():
    with pytest.raises(sc.UndecidedError):
        sc.solve_lmi(nonnegative=["[x, 2; 2, 2x]", "[2, x; x, 1]"])


@pytest.mark.parametrize("status", ["infeasible", "unbounded_inaccurate", "solver_error"])
def test_a_solver_s_refusal_is_no_proof(monkeypatch, status):
    monkeypatch.setattr(sdp, "_run", lambda *_: (status, None))
    with pytest.raises(sc.UndecidedError):
        lyapunov([[0, 1], [-2, -3]])


def test_a_solver_s_success_is_no_proof(monkeypatch):
    monkeypatch.setattr(sdp, "_run", lambda _, cost, __: ("optimal", np.ones(len(cost))))
    with pytest.raises((sc.UndecidedError, sc.NoSolutionError)):
        lyapunov([[0, 1], [2, -3]])


def test_the_second_solver_is_enough(monkeypatch):
    run = sdp._run
    monkeypatch.setattr(
        sdp, "_run", lambda name, *rest: run(name, *rest) if name == "SCS" else ("error", None)
    )
    assert lyapunov([[0, 1], [-2, -3]])[1].verify()


def test_verify_fails_on_other_values_and_steps_hold_the_minors():
    answer = sc.solve_lmi(positive="[x, 1; 1, y]")
    assert not replace(answer, values={x: 1, y: 1}).verify()
    assert not replace(answer, values={x: 5}).verify()
    assert answer.steps[-1].data["minors"] == (answer[x], answer[x * y - 1])


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ({}, "at least one"),
        ({"positive": "x y"}, "not linear"),
        ({"positive": "1/x"}, "not linear"),
        ({"positive": "[x, 1; 0, x]"}, "not symmetric"),
        ({"positive": "[x, 1]"}, "not symmetric"),
        ({"positive": x + sympy.I}, "real"),
    ],
)
def test_bad_input(constraints, message):
    with pytest.raises(sc.InputError, match=message):
        sc.solve_lmi(**constraints)


@pytest.mark.parametrize("arguments", [("P", -1), ("P", 1.5), ("", 2), ("P", 2, 3)])
def test_bad_unknowns(arguments):
    with pytest.raises(sc.InputError):
        sc.unknown_matrix(*arguments, symmetric=True)
