"""Putting exact answers back into their defining equations, to many digits, as a check."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import mpmath
import sympy

from symctl.algebra import Element
from symctl.algebra.images import narrow
from symctl.algebra.multivariate import in_parameter
from symctl.algebra.real_sets import real_number
from symctl.reading import exact_period
from symctl.stability.family import Family, shown

DIGITS = 80
_TRUSTED = 25


@lru_cache(maxsize=32)
def _digits_of(root: sympy.CRootOf) -> sympy.Float:
    number = real_number(root)
    narrow(number, 4 * DIGITS)
    return sympy.Float(shown(number.lower), DIGITS + 10)


def precise(value: Any) -> Any:
    """An exact real expression to `DIGITS` digits, with each `CRootOf` isolated anew."""
    expression = sympy.S(value)
    if expression is sympy.oo:
        return mpmath.inf
    values = {root: _digits_of(root) for root in expression.atoms(sympy.CRootOf)}
    return mpmath.mpmathify(expression.xreplace(values).evalf(DIGITS))


def is_negligible(value: Any, size: Any = 1) -> bool:
    """Whether a residual is zero to 25 digits, beside terms of the given size."""
    return bool(abs(value) <= size * mpmath.mpf(10) ** -_TRUSTED)


def precise_coefficients(coefficients: Iterable[Element]) -> list[Any]:
    """Coefficients, given constant term first, in the order that `mpmath.polyval` takes."""
    return [precise(shown(c)) for c in coefficients][::-1]


def boundary_point(frequency: Any, dt: Any) -> Any:
    """jω, or exp(jωT) in discrete time."""
    return mpmath.expj(frequency * precise(exact_period(dt))) if dt else 1j * frequency


def has_root_at(family: Family, parameter: sympy.Symbol, value: Any, frequency: Any) -> bool:
    """Whether the member at that value has a root on the boundary at that frequency."""
    with mpmath.workdps(DIGITS):
        x, w = precise(value), precise(frequency)
        parts = (
            in_parameter(c, parameter) for c in family.normalised(family.polynomial).coefficients
        )
        table = [precise_coefficients(part.coefficients) for part in parts][::-1]
        values = [mpmath.polyval(row, x) for row in table]
        sizes = [mpmath.polyval([abs(c) for c in row], abs(x)) for row in table]
        if mpmath.isinf(w):
            return is_negligible(values[0], sizes[0])
        point = boundary_point(w, family.dt)
        return is_negligible(mpmath.polyval(values, point), mpmath.polyval(sizes, abs(point)))
