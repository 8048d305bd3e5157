import numpy as np
import pytest
import sympy
from sympy import Rational, cos, exp, sin

import symctl as sc
from symctl.systems.time.expressions import integral, is_zero
from tests.support.models import explains, nudged, with_fields

t, a = sympy.symbols("t a")
FROZEN_STABLE = "[-1, exp(2t); 0, -1]"
ROTATING = "[-1 + 1.5cos(t)^2, 1 - 1.5sin(t)cos(t); -1 - 1.5sin(t)cos(t), -1 + 1.5sin(t)^2]"


def test_the_unstable_model_with_stable_eigenvalues():
    expected = sympy.Matrix([[exp(-t), sympy.sinh(t)], [0, exp(-t)]]).applyfunc(
        lambda x: x.rewrite(exp)
    )
    found = sc.transition(FROZEN_STABLE)
    assert found.matrix == expected and explains(found)
    assert not with_fields(found, matrix=nudged(found.matrix)).verify()


@pytest.mark.parametrize(
    ("A", "method"),
    [
        ("[0, t; -t, 0]", "commuting"),
        ("[cos(t), 1; 1, cos(t)]", "commuting"),
        ("[0, 0; t, -1]", "triangular"),
        ("[-1/(t+1), 1; 0, 0]", "triangular"),
        ("[0, 1, 0; -1, 0, 0; t, 0, -1]", "triangular"),
        ("[sin(t), 1; 0, 0]", "triangular"),
    ],
)
def test_closed_forms_match_numerical_integration(A, method):
    found = sc.transition(A, Rational(1, 4), Rational(1, 2))
    numbers = sc.transition_matrix(A, 0.25, 0.5, digits=8)
    assert found.method == method and found.verify()
    assert np.allclose(np.array(found.matrix.evalf(10), float), numbers)


def test_symbols():
    x, x0 = sympy.symbols("x x0", real=True)
    assert sc.transition_matrix(sympy.Matrix([[2 * x]]), x, x0)[0] == exp(x**2 - x0**2)
    assert sc.transition_matrix("1/t", "t", 1)[0] == t
    assert sc.transition("[0, exp(a t); 0, 0]").conditions == (a,)
    assert sc.transition("-1/(t+a)").conditions == (a,)


def test_other_models_are_refused_but_can_be_checked():
    with pytest.raises(sc.UndecidedError, match="digits"):
        sc.transition_matrix(ROTATING, "t")
    Phi = "[exp(t/2)cos(t), exp(-t)sin(t); -exp(t/2)sin(t), exp(-t)cos(t)]"
    assert sc.check_transition(ROTATING, Phi)
    assert not sc.check_transition(ROTATING, Phi, t0=1)
    assert not sc.check_transition(ROTATING, Phi.replace("t/2", "t/3"))
    assert sc.check_transition("2t", "exp(t^2 - t0^2)", t0="t0")


@pytest.mark.parametrize(
    "call",
    [
        lambda: sc.transition_matrix("1/t", "t"),
        lambda: sc.transition_matrix("1/(t-1)", 2),
        lambda: sc.transition_matrix("t", "t", dt=1),
        lambda: sc.ltv("[t, 1]"),
        lambda: sc.ltv("t", "[1; 2]"),
        lambda: sc.check_transition("t", "[1, 0; 0, 1]"),
        lambda: sc.poles(sc.ltv("t")),
        lambda: sc.gramian(sc.ltv("t", 1), "c"),
        lambda: sc.time_varying_stability("1/(t-3)"),
        lambda: sc.lyapunov_transformation("t", 0),
    ],
)
def test_bad_input(call):
    with pytest.raises(sc.InputError):
        call()


def test_integrals_never_jump():
    x = sympy.Symbol("x", real=True)
    assert integral(x * exp(x) * sin(x) ** 2, x, 0, t).diff(t).equals(t * exp(t) * sin(t) ** 2)
    # The textbook antiderivative of this holds atan(tan(x/2)), which falls back each period.
    assert np.isclose(float(integral(1 / (2 + cos(x)), x, 0, 2 * sympy.pi)), 2 * np.pi / 3**0.5)
    assert is_zero(sin(t) ** 2 + cos(t) ** 2 - 1) and not is_zero(exp(-200) * t)


def test_gramians_and_minimum_energy():
    S = sc.ltv("[0, 0; 0, 0]", "[1; t]", "[1, t]")
    for kind in ("c", "o", "null_controllability"):
        found = sc.gramian(S, kind, (0, 1))
        assert found.W == sympy.Matrix([[1, "1/2"], ["1/2", "1/3"]]) and found.nonsingular
    assert explains(found) and not with_fields(found, W=nudged(found.W)).verify()
    constant = sc.ss("[0, 1; -1, -2]", "[0; 1]", "[1, 0]")
    for kind in ("c", "o", "null_controllability"):
        assert sc.gramian(sc.ltv(constant), kind, 1).W == sc.gramian(constant, kind, 1).W
    steered = sc.minimum_energy(S, 0, [0, 1], 1)
    assert steered.u[0] == 12 * t - 6 and explains(steered)
    singular = sc.ltv("diag(1, 2)", "[exp(t); exp(2t)]")
    assert not sc.gramian(singular, "c", 1).nonsingular
    with pytest.raises(sc.NoSolutionError):
        sc.minimum_energy(singular, 0, [1, 0], 1)
