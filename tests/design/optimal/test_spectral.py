import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import sqrt

import symctl as sc
from symctl import s, z
from tests.support.models import with_fields

q, r = sympy.symbols("q r")


@pytest.mark.parametrize(
    ("p", "dt", "factor"),
    [
        ("2", 0, sqrt(2)),
        ("1 - s^6", 0, s**3 + 2 * s**2 + 2 * s + 1),
        ("-s^2 (s^2+1)^2 (4-s^2)", 0, s * (s**2 + 1) * (s + 2)),
        ("q - r s^2", 0, sqrt(r) * s + sqrt(q)),
        ("(4-s^2)/(s^4+1)", 0, (s + 2) / (s**2 + sqrt(2) * s + 1)),
        ("(s^3+2s^2+3s+1)(-s^3+2s^2-3s+1)", 0, s**3 + 2 * s**2 + 3 * s + 1),
        ("z + 2 + 1/z", True, z + 1),
        ("-z + 2 - 1/z", True, z - 1),
        ("2z^2 + 5z + 2", True, 2 * z + 1),
        ("1/(5 - 2z - 2/z)", True, 1 / (2 * z - 1)),
    ],
)
def test_closed_forms(p, dt, factor):
    found = sc.spectral_factor(p, dt=dt)
    assert sympy.cancel(found.factor.as_expr() - factor) == 0
    assert found.exact
    assert found.verify()
    assert found.steps


def test_butterworth_to_fifty_digits():
    found = sc.spectral_factor("1 + s^8", digits=50)
    assert abs(found.factor.all_coeffs()[1] - sqrt(4 + 2 * sqrt(2)).evalf(60)) < 1e-48
    assert (found.exact, found.residual < 1e-49) == (False, True)
    assert found.verify()


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=5).filter(any), st.booleans())
def test_any_product_with_its_mirror_image_has_a_factor_of_the_same_gain(coefficients, dt):
    x = z if dt else s
    f = sympy.Poly(coefficients, x).as_expr()
    found = sc.spectral_factor(sympy.expand(f * f.subs(x, 1 / x if dt else -x)), dt=dt)
    point = np.exp(0.7j) if dt else 0.7j
    gain = abs(np.polyval([float(c) for c in found.factor.all_coeffs()], point))
    assert gain == pytest.approx(abs(np.polyval(coefficients, point)))
    assert found.verify()


@pytest.mark.parametrize(
    ("p", "error", "message"),
    [
        ("s^2 - 1", sc.NoSolutionError, "negative"),
        ("s^2 + 1", sc.NoSolutionError, "changes sign"),
        ("s + 1", sc.InputError, r"p\(-s\)"),
        ("0", sc.InputError, "non-zero"),
        ("[1, s; s, 1]", sc.InputError, "scalar"),
        ("q + s^8", sc.UndecidedError, "subs"),
    ],
)
def test_refusals(p, error, message):
    with pytest.raises(error, match=message):
        sc.spectral_factor(p)


@pytest.mark.parametrize("digits", [None, 20])
@pytest.mark.parametrize("wrong", [s - 2, s + 3])
def test_corruption_fails(wrong, digits):
    found = sc.spectral_factor("4 - s^2", digits=digits)
    assert not with_fields(found, factor=sympy.Poly(wrong, s)).verify()
