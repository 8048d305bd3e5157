"""A family in one parameter: where it is stable, and where its roots cross the boundary.

While the degree holds, a root can leave the left half-plane only through 0, where the constant
term vanishes, or with its conjugate, where the minor Δₙ₋₁ does (Orlando's formula). So three
polynomials give every end of the stable set.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import atan, inf, pi, sqrt

import sympy

from symctl.algebra import Polynomial, Rational, RationalFunction, RealAlgebraic, gcd_of, unify
from symctl.algebra.images import (
    common_root_polynomial,
    float_at,
    roots_at,
    square_root,
    vanishes_at,
)
from symctl.algebra.multivariate import in_parameter
from symctl.algebra.real_sets import RealSet, real_number
from symctl.core.errors import UndecidedError
from symctl.reading import exact_period
from symctl.stability.family import Family
from symctl.stability.minors import is_degenerate, scaled_rows


@dataclass(frozen=True)
class Frequency:
    """A point jν of the imaginary axis, as a frequency of the time base `dt`.

    In discrete time it stands for z = (1 + jν)/(1 - jν). `source` is the exact ν², a function
    that finds it if that is costly, or None at infinity.
    """

    position: float
    source: RealAlgebraic | Callable[[], RealAlgebraic] | None
    dt: object = 0

    @classmethod
    def of(cls, square: RealAlgebraic | None, dt: object) -> Frequency:
        return cls(inf if square is None else sqrt(float(square)), square, dt)

    def square(self) -> RealAlgebraic | None:
        return self.source() if callable(self.source) else self.source

    def __float__(self) -> float:
        if not self.dt:
            return self.position
        angle = pi if self.position == inf else 2 * atan(self.position)
        return angle / float(exact_period(self.dt))

    def to_sympy(self) -> sympy.Expr:
        square = self.square()
        position = sympy.oo if square is None else _exact_root(square)
        if not self.dt:
            return position
        angle = sympy.atan(position, evaluate=not isinstance(position, sympy.CRootOf))
        return 2 * angle / exact_period(self.dt)


def _exact_root(square: RealAlgebraic) -> sympy.Expr:
    try:
        return square_root(square).to_sympy()
    except UndecidedError:  # Over ℚ(π) only a nested radical can name it.
        return sympy.sqrt(square.to_sympy())


class Line:
    """A family with its coefficients as polynomials in its one parameter."""

    def __init__(self, family: Family, parameter: sympy.Symbol) -> None:
        self.family, self.parameter = family, parameter
        parts = (family.polynomial.leading, family.undefined, *family.descending)
        self.leading, self.undefined, *self.descending = unify(
            *(in_parameter(part, parameter) for part in parts)
        )
        self.rows = scaled_rows(self.descending)

    @property
    def critical(self) -> list[Polynomial]:
        """The polynomials that vanish at every end of the stable set, and nowhere in it."""
        last_minor = [row[0] for row in self.rows[1:-1][-1:]]
        return [self.undefined, self.leading, self.descending[0], self.descending[-1], *last_minor]

    def is_stable_at(self, value: Rational) -> bool:
        """Hurwitz's criterion, at a value that is not critical."""
        sign = self.leading.field.sign
        first = sign(self.descending[0](value))
        return all(sign(row[0](value)) == first**k for k, row in enumerate(self.rows) if k)

    @cached_property
    def stable(self) -> RealSet:
        if is_degenerate(self.rows) or not self.undefined:
            return RealSet()
        return RealSet.where(self.critical, self.is_stable_at)

    def frequencies(self, end: RealAlgebraic) -> list[Frequency]:
        """Where roots lie on the boundary, at an end of the stable set.

        No root is beyond the boundary there, so Routh's table is regular down to a zero row,
        and the row above that holds exactly the roots on the axis.
        """
        kept, dt = list(self.descending), self.family.dt
        while kept and vanishes_at(kept[0], end):
            kept.pop(0)
        if not kept or vanishes_at(self.undefined, end):
            return []
        lost = len(kept) < len(self.descending)
        rows = scaled_rows(kept) if lost else self.rows
        zero = next((k for k, row in enumerate(rows) if vanishes_at(row[0], end)), None)
        found = []
        if zero is not None:
            auxiliary = _in_square_frequency(rows[zero - 1])
            at_origin = vanishes_at(kept[-1], end)
            while vanishes_at(auxiliary[0], end):
                auxiliary.pop(0)
            found += [Frequency.of(real_number(0), dt)] * at_origin + self._pairs(auxiliary, end)
        return found + [Frequency.of(None, dt)] * lost

    def _pairs(self, auxiliary: list[Polynomial], end: RealAlgebraic) -> list[Frequency]:
        def squares() -> list[RealAlgebraic]:
            return roots_at(auxiliary, end, self._squares if end.polynomial.degree > 4 else None)

        if len(auxiliary) != 2:
            return [Frequency.of(x, self.family.dt) for x in (squares() if auxiliary[1:] else ())]
        square = float_at(RationalFunction(-auxiliary[0], auxiliary[1]), end)
        return [Frequency(sqrt(square), lambda: squares()[0], self.family.dt)]

    @cached_property
    def _squares(self) -> Polynomial:
        """A polynomial with every ν² among its roots, from the two parts of p(jν)."""
        content = gcd_of(self.leading.field, self.descending)
        reduced = [c // content for c in self.descending]
        return common_root_polynomial(*(tuple(_in_square_frequency(reduced[k::2])) for k in (0, 1)))


def _in_square_frequency(row: list[Polynomial]) -> list[Polynomial]:
    """The coefficients in ν², constant first, of the polynomial that a row stands for."""
    return [-c if k % 2 else c for k, c in enumerate(reversed(row))]
