import numpy as np
import pytest
import sympy
from scipy.integrate import quad
from sympy import log, oo, pi

import symctl as sc
from tests.support.models import with_fields


@pytest.mark.parametrize(
    ("L", "dt", "value"),
    [
        ("1/(s(s+1))", 0, 0),
        ("4/((s-1)(s+3))", 0, pi),
        ("2/(s+1)", 0, -pi),
        ("(4s+1)/(s^2-2s+2)", 0, 0),
        ("(3s+3)/(s^2-2)", 0, pi * sympy.sqrt(2) - 3 * pi / 2),
        ("[3, 1; 0, 4]/(s-1)", 0, -3 * pi / 2),
        ("[3, 0; 0, 0]/(s-1)", 0, -pi / 2),
        ("k/(s-1)", 0, pi - pi * sympy.Symbol("k") / 2),
        ("(s+2)/(s+1)", 0, -oo),
        ("-1/2", 0, oo),
        ("0", 0, 0),
        ("2/(z-2)", True, pi * log(2)),
        ("1/(z-1)", True, 0),
        ("k/(z-2)", True, pi * log(2)),
        ("(2z+1)/(z-2)", True, pi * log(2) - pi * log(3)),
    ],
)
def test_known_integrals(L, dt, value):
    integral = sc.bode_integral(sc.tf(L, dt=dt))
    assert integral.value == value
    assert integral.verify()
    assert integral.steps


@pytest.mark.parametrize("open_loop", ["s^3+2", "s^3-2", "s^4+s+1"])
def test_irreducible_poles_on_both_sides(open_loop):
    d = sympy.sympify(open_loop.replace("^", "**"))
    closed = (sc.s + 1) ** sympy.degree(d)
    integral = sc.bode_integral(closed / d - 1)
    S = sympy.lambdify(sc.s, d / closed)
    expected = quad(lambda w: np.log(abs(S(1j * w))), 0, np.inf)[0]
    assert float(integral) == pytest.approx(expected, rel=1e-6)
    roots = integral.value.atoms(sympy.CRootOf)
    quick = {x: sympy.sympify(complex(x.eval_approx(8))) for x in roots}
    assert complex(integral.value.xreplace(quick).doit()) == pytest.approx(expected, rel=1e-6)
    assert integral.verify()


@pytest.mark.parametrize(
    ("L", "message"),
    [
        ("0.5/(s-1)", "not stable"),
        ("1/s^2", "not stable"),
        (sc.ss("[-1, 0; 0, 2]", "[1; 0]", "[1, 1]"), "not stable"),
        ("-s/(s+1)", "ill-posed"),
        ("s", "proper"),
        ("[1/s, 1]", "square"),
    ],
)
def test_refusals(L, message):
    with pytest.raises(sc.InputError, match=message):
        sc.bode_integral(L)


def test_the_uncorrected_formula_fails_to_verify():
    assert not with_fields(sc.bode_integral("3/(s-1)"), value=pi).verify()


@pytest.mark.parametrize(("L", "dt"), [("k/(s - p)", 0), ("k/(z - p)", True)])
def test_a_real_pole_on_either_side(L, dt):
    general = sc.bode_integral(sc.tf(L, dt=dt))
    assert general.verify()
    for point in ({"p": 2, "k": sympy.Rational(5, 2)}, {"p": -sympy.S.Half, "k": sympy.S.One / 4}):
        assert general.value.subs(point) == sc.bode_integral(sc.tf(L, dt=dt).subs(point)).value


def test_a_loop_that_no_parameter_makes_stable_is_refused():
    with pytest.raises(sc.InputError, match="not stable"):
        sc.bode_integral("(k s + 1 - k)/(s^2 - 2s)")


def test_a_corrupted_term_fails():
    integral = sc.bode_integral("3/(s-1)")
    assert not with_fields(integral, pole_term=sympy.S.Zero).verify()
