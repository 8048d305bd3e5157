import pytest
import sympy

import symctl as sc


@pytest.mark.parametrize(("order", "top"), [(0, 0), (1, 1), (3, 3), (3, 1), (2, 0)])
def test_series_agrees_with_the_delay(order, top):
    T = sympy.Symbol("T", positive=True)
    numerator, denominator = sympy.fraction(sc.pade(T, order, numerator_order=top).to_sympy()[0])
    terms = order + top + 1
    series = sum((-T * sc.s) ** k / sympy.factorial(k) for k in range(terms))
    error = sympy.expand(series * denominator - numerator)
    assert [error.coeff(sc.s, k) for k in range(terms)] == [0] * terms
    assert (sympy.degree(numerator, sc.s), sympy.degree(denominator, sc.s)) == (top, order)


def test_no_delay_is_one():
    assert sc.pade(0, 3) == 1


@pytest.mark.parametrize("arguments", [(-1, 2), (1, -1), (1, 1.5), ("[1, 2]", 1)])
def test_bad_input_is_refused(arguments):
    with pytest.raises(sc.InputError):
        sc.pade(*arguments)
