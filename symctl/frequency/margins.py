"""Gain, phase and delay margins of a scalar loop, at every crossover."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from math import log10
from typing import Any

import sympy

from symctl.algebra import Polynomial, RationalFunction
from symctl.algebra.signs import is_stable_polynomial
from symctl.core.document import (
    Approx,
    Block,
    Equation,
    Math,
    Report,
    Section,
    Sentence,
    Step,
    Table,
    Value,
)
from symctl.core.errors import InputError, UndecidedError
from symctl.core.result import Check, Result, result
from symctl.frequency.crossovers import AxisLoop, Crossover
from symctl.frequency.margin_checks import (
    crossover_counts,
    is_the_nearest,
    reach_the_critical_point,
)
from symctl.stability.loops import numeric_system, scalar_fraction
from symctl.stability.routh_checks import counts_by_enclosures
from symctl.stability.set_steps import shown_frequency

Pairs = tuple[tuple[sympy.Expr, sympy.Expr], ...]
_BAND = "the loop is real and negative on a whole band, so its phase crossovers are not isolated"
_ALL_PASS = "the loop has the gain 1 at every frequency, so its gain crossovers are not isolated"
#: Decimals of delays that differ by less than this fraction are not trusted to order them.
_CLOSE = 1e-9


@result
class Margins(Result):
    """The result of `margins`. Frequencies are in radians per unit of time, ascending."""

    _numerator: Polynomial
    _denominator: Polynomial
    _var: sympy.Symbol
    dt: Any

    _fields = ("stable", "gain", "phase", "delay", "gain_margin", "phase_margin", "delay_margin")

    @cached_property
    def _loop(self) -> RationalFunction:
        return RationalFunction(self._numerator, self._denominator)

    @cached_property
    def _axis(self) -> AxisLoop:
        return AxisLoop(self._loop, self.dt)

    @property
    def _closed(self) -> Polynomial:
        return self._denominator + self._numerator

    @property
    def _is_well_posed(self) -> bool:
        return self._closed.degree == max(self._numerator.degree, self._denominator.degree)

    @cached_property
    def stable(self) -> bool:
        """Whether the loop, closed with unit negative feedback, is well-posed and stable."""
        return self._is_well_posed and is_stable_polynomial(self._closed, self.dt)

    @property
    def _gain(self) -> list[Crossover]:
        if self._axis.is_negative_on_a_band:
            raise InputError(f"{_BAND}; use gain_set")
        return self._axis.gain

    @property
    def _phase(self) -> list[Crossover]:
        if self._axis.is_all_pass:
            raise InputError(_ALL_PASS)
        return self._axis.phase

    @property
    def _delayed(self) -> list[Crossover]:
        return [x for x in self._phase if x.square != 0]

    @cached_property
    def gain(self) -> Pairs:
        """(factor, frequency) wherever L is real and negative: the factor takes it to -1."""
        return tuple((x.to_sympy(), x.frequency.to_sympy()) for x in self._gain)

    @cached_property
    def phase(self) -> Pairs:
        """(degrees, frequency) wherever |L| = 1: the lag in (-180, 180] that takes it to -1."""
        return tuple((x.to_sympy(), x.frequency.to_sympy()) for x in self._phase)

    @cached_property
    def delay(self) -> Pairs:
        """(time, frequency) wherever |L| = 1: the least delay that takes it to -1."""
        return tuple((x.exact_delay, x.frequency.to_sympy()) for x in self._delayed)

    @cached_property
    def gain_margin(self) -> sympy.Expr:
        """The factor in `gain` that is nearest to 1 in decibels; `oo` if there is none."""
        nearest = min(self._gain, key=lambda x: x.distance, default=None)
        return sympy.oo if nearest is None else nearest.to_sympy()

    @cached_property
    def phase_margin(self) -> sympy.Expr:
        """The angle in `phase` that is nearest to 0, with its sign; `oo` if there is none."""
        nearest = max(self._phase, key=lambda x: x.value, default=None)
        return sympy.oo if nearest is None else nearest.to_sympy()

    @property
    def _bears_no_delay(self) -> bool:
        """Unstable already, or with a gain that never falls below 1 at high frequency."""
        excess = self._axis.top - self._axis.bottom
        top, bottom = self._axis.top, self._axis.bottom
        high = top.degree >= bottom.degree and top.field.sign(excess[top.degree]) >= 0
        return not self.stable or (not self.dt and high)

    @cached_property
    def delay_margin(self) -> sympy.Expr:
        """The least delay that the loop does not bear: 0 if it is unstable, `oo` if none."""
        if self._bears_no_delay:
            return sympy.S.Zero
        least = min((x.delay for x in self._delayed), default=0.0)
        near = [x.exact_delay for x in self._delayed if x.delay <= least * (1 + _CLOSE)]
        return sympy.Min(*near, evaluate=False) if near[1:] else near[0] if near else sympy.oo

    def numeric(self) -> dict[str, list[tuple[float, float]]]:
        """`gain`, `phase` and `delay` as floats, which is far quicker for a loop of high order."""
        return {
            "gain": [(float(x), float(x.frequency)) for x in self._gain],
            "phase": [(float(x), float(x.frequency)) for x in self._phase],
            "delay": [(x.delay, float(x.frequency)) for x in self._delayed],
        }

    def _list_checks(self, kind: str, count: int) -> Iterator[Check]:
        pairs, headline = getattr(self, kind), getattr(self, f"{kind}_margin")
        reached = reach_the_critical_point(self._loop, self.dt, pairs, kind)
        yield f"each {kind} margin takes the loop to -1", reached
        yield f"Sturm's count finds no other {kind} margin", len(pairs) == count
        none_borne = kind == "delay" and self._bears_no_delay
        nearest = headline == 0 if none_borne else is_the_nearest(headline, pairs, kind)
        yield f"the {kind} margin is the nearest of them", nearest

    def _checks(self) -> Iterator[Check]:
        closed, (negative, unit, at_zero) = self._closed, crossover_counts(self._loop, self.dt)
        if not self._axis.is_negative_on_a_band:
            yield from self._list_checks("gain", negative)
        if not self._axis.is_all_pass:
            yield from self._list_checks("phase", unit + at_zero)
            yield from self._list_checks("delay", unit)
        stable = self._is_well_posed and (
            counts_by_enclosures(closed.bilinear() if self.dt else closed, closed.degree).stable
            == closed.degree
        )
        yield "the verdict agrees with enclosures of the closed-loop poles", self.stable == stable

    def _verdict(self) -> str:
        if not self._is_well_posed:
            return "The closed loop is ill-posed, since the loop is -1 at infinity."
        if self.stable:
            return "The closed loop is stable."
        return "The closed loop is not stable, so the margins below do not measure robustness."

    def _gain_block(self) -> Block:
        if self._axis.is_negative_on_a_band:
            return _BAND.capitalize() + "."
        rows = [[_margin(x), 20 * log10(float(x)), _frequency(x)] for x in self._gain]
        none = "There is none: the loop is never real and negative."
        return Table(rows, ["factor", "dB", "frequency"]) if rows else none

    def _phase_block(self) -> Block:
        if self._axis.is_all_pass:
            return _ALL_PASS.capitalize() + "."
        rows = [[_margin(x), x.delay if x.square != 0 else "", _frequency(x)] for x in self._phase]
        none = "There is none: the gain of the loop does not reach 1 at a positive frequency."
        return Table(rows, ["degrees", "delay", "frequency"]) if rows else none

    def _delay_blocks(self) -> list[Block]:
        if not self.stable or (self.dt and self._axis.is_all_pass):
            return []
        if self._bears_no_delay:
            return ["The gain does not fall below 1 at high frequency, so no delay is borne."]
        if not self._delayed:
            return ["The loop stays stable under any delay."]
        return [Sentence("The delay margin is {}.", min(x.delay for x in self._delayed))]

    def _derive(self) -> Iterator[Step]:
        axis, w = self._axis, sympy.Symbol("nu" if self.dt else "omega")
        real, imaginary, top, bottom = (
            p.to_sympy(w**2) for p in (axis.real, axis.imaginary, axis.top, axis.bottom)
        )
        letter = "ν" if self.dt else "ω"
        point = "(1 + jν)/(1 - jν)" if self.dt else "jω"
        where = Sentence(", where {},", Math("ν = tan(ωT/2)")) if self.dt else ","
        yield Step(
            Sentence(
                "Put {} in the loop{} and make its denominator real.",
                Equation(self._var, point),
                where,
            ),
            Equation("L", self._loop.to_sympy(self._var), Math(f"(R + j{letter} I)/M")),
            Equation("R", real),
            Equation("I", imaginary),
            Equation("M", bottom),
            real=real,
            imaginary=imaginary,
            denominator=bottom,
        )
        template = (
            "The loop is real where {} is zero, and at the ends of the frequency range. Wherever "
            "it is negative too, the factor {} takes it to -1: these are the gain margins."
        )
        yield Step(Sentence(template, Math("I"), Math("-M/R")), self._gain_block())
        excess = (axis.top - axis.bottom).to_sympy(w**2)
        template = (
            "The gain is 1 where the squared moduli of numerator and denominator agree. There the "
            "phase margin is the angle of {}, and the delay is that lag over the frequency."
        )
        yield Step(
            Sentence(template, Math("-L")),
            Equation(excess, 0),
            self._phase_block(),
            squared_gain=top / bottom,
        )
        closed = self._closed.to_sympy(self._var)
        yield Step(
            "Margins do not decide stability, so count the roots of denominator plus numerator.",
            Equation(f"p({self._var})", closed),
            self._verdict(),
            *self._delay_blocks(),
            polynomial=closed,
        )

    def _report(self) -> Report:
        gain, phase = [self._gain_block()], [self._phase_block(), *self._delay_blocks()]
        blocks = [Section("Gain margins", gain), Section("Phase margins", phase)]
        return Report("Stability margins", self._verdict(), blocks)


def _is_short(crossover: Crossover) -> bool:
    return crossover.square is None or crossover.square.polynomial.degree <= 2


def _frequency(crossover: Crossover) -> Value:
    return shown_frequency(crossover.frequency, _is_short(crossover))


def _margin(crossover: Crossover) -> Value:
    """The exact margin where it is short; else its decimal."""
    try:
        exact = crossover.to_sympy() if _is_short(crossover) else None
    except UndecidedError:
        exact = None
    if exact is None or exact.has(sympy.acos, sympy.CRootOf):
        return float(crossover)
    return Approx(exact, float(crossover))


def margins(L: Any, dt: Any = 0) -> Margins:
    """The gain, phase and delay margins of a scalar loop at every crossover, all exact.

    A gain margin is a factor k > 0 with k·L(jω) = -1. A phase margin is the signed angle of
    -L(jω) where |L(jω)| = 1. `stable` is the verdict on the closed loop, hidden modes included,
    which the margins alone do not give.

    >>> import symctl as sc
    >>> sc.margins("1/(s+1)^3").gain
    ((8, sqrt(3)),)
    >>> answer = sc.margins("50/(5s^3 + 10.25s^2 + 6.25s + 1)")
    >>> answer.stable, answer.gain_margin, round(float(answer.phase_margin), 5)
    (False, 189/800, -35.06198)
    """
    system = numeric_system(L, dt, "margins")
    return Margins(*scalar_fraction(system, "margins"), system.var, system.dt)
