import pytest
import sympy
from sympy import E, Rational, atan, cos, exp, log, oo, pi, sin, sqrt

import symctl as sc
from symctl.systems.time.asymptotics import limit_at_infinity
from symctl.systems.time.continuity import is_continuous

t = sympy.Symbol("t", positive=True)


@pytest.mark.parametrize(
    ("function", "limit"),
    [
        (t**100 * exp(-sqrt(t)), 0),
        (t / log(t) ** 50, oo),
        (log(log(t)) - sqrt(log(t)), -oo),
        ((1 + 1 / t) ** t, E),
        (sqrt(t**2 + t) - t, Rational(1, 2)),
        (t * (atan(t) - pi / 2), -1),
        (t * (atan(1 + 1 / t) - pi / 4), Rational(1, 2)),
        (exp(t) - exp(t + exp(-t)), -1),
        (exp(exp(t)) / exp(t**9), oo),
        (exp(t * (pi - 3)) / t, oo),
        (log(t + 1) - log(t), 0),
        (2**t / exp(t), 0),
        (abs(1 - t) / t, 1),
        (sin(t), None),
        ((-2) ** t, None),
        (sqrt(1 - t), None),
        (t * (sin(1) ** 2 + cos(1) ** 2 - 1), None),
        (exp(t) * (log(1 + 1 / t) + log(t) - log(t + 1)), None),
    ],
)
def test_limits_are_right_or_undecided(function, limit):
    assert limit_at_infinity(function, t) == limit


def test_verdicts_do_not_rest_on_sympys_heuristics(monkeypatch):
    monkeypatch.setattr(sympy, "limit", lambda *_: sympy.S.Zero)
    monkeypatch.setattr(sympy, "simplify", lambda *_: sympy.S.One)
    assert not sc.time_varying_stability("[-1, exp(2t); 0, -1]").marginal
    assert not sc.lyapunov_transformation("-1", "exp(-t)").is_lyapunov


@pytest.mark.parametrize(
    ("function", "lower", "upper", "continuous"),
    [
        (sqrt(sin(t)), 7, 8, True),
        (sqrt(sin(t)), 3, 4, False),
        (sqrt(t * (1 - t)), 0, 1, True),
        (1 / (t**2 - 2), 0, 1, True),
        (1 / (t**2 - 2), 2, 0, False),
        (1 / (t**2 - 2), 2, oo, True),
        (1 / (t**2 - 200 * t + 10000), 0, oo, False),
        (1 / (exp(t) - 3 * t), 0, Rational(1, 2), True),
        (1 / (exp(t) - 3 * t), 0, 2, False),
        (1 / (2 * exp(t) - 1), 0, oo, True),
        (log(t), 0, 1, False),
        (sympy.tan(t), 0, oo, False),
        ((-2) ** t, 0, 1, False),
    ],
)
def test_continuity(function, lower, upper, continuous):
    ends = map(sympy.S, (lower, upper))
    assert is_continuous([sympy.Matrix([function])], t, *ends) is continuous


def test_a_double_root_between_samples_is_not_missed():
    with pytest.raises(sc.UndecidedError):
        sc.transition_matrix("1/(1 + sin(t))", 6)


def test_a_claimed_matrix_with_jumps_is_not_accepted():
    with pytest.raises(sc.UndecidedError, match="jump"):
        sc.check_transition("[0, 1; 0, 0]", "[1, atan(tan(t)); 0, 1]")
    assert sc.check_transition("1/(1 + t^2)", "exp(atan(t))")


def test_closed_forms_are_real_before_a_singularity():
    found = sc.transition("[0, 1/(t-2); 0, 0]")
    assert found.matrix[0, 1] == log(2 - found.t) - log(2) and found.verify()


def test_waves_in_exponents_and_denominators():
    assert sc.time_varying_stability("4t sin(t) - 2t").asymptotic
    assert not sc.time_varying_stability("4t sin(t) + 2t").marginal
    assert sc.time_varying_stability("t sin(t)").verdicts["marginal"] == "undecided"
    assert sc.lyapunov_transformation("-1", "2 + sin(t)").is_lyapunov
    assert not sc.lyapunov_transformation("-1", "1 + sqrt(t) exp(-t)").is_lyapunov
