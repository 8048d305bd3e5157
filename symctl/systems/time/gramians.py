"""Controllability and observability Gramians, over finite and infinite horizons."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy

from symctl.algebra import Matrix, conditions_of
from symctl.algebra.exponential import agrees, rounded_gramian
from symctl.algebra.krylov import krylov_columns, krylov_labels
from symctl.algebra.signs import is_stable_polynomial
from symctl.core.document import Block, Equation, Math, Report, Sentence, Step
from symctl.core.errors import InputError, LimitError, NoSolutionError, UndecidedError
from symctl.core.limits import require_within
from symctl.core.result import Check, Result, result
from symctl.reading import read_scalar
from symctl.systems.lyapunov import residual, uniqueness
from symctl.systems.reduction import reachable_subspace
from symctl.systems.statespace import state_model
from symctl.systems.sylvester import lyapunov_operator, solve_lyapunov
from symctl.systems.time.expressions import (
    denominator_conditions,
    integral,
    is_zero,
    is_zero_matrix,
    tidy,
)
from symctl.systems.time.motion import DIGITS, Motion
from symctl.systems.time.response import held
from symctl.systems.time.transition import read_time
from symctl.systems.time.varying import NOW, THEN, TimeVarying, require_continuous
from symctl.systems.wording import given_step, kernel_matrix, shown

if TYPE_CHECKING:
    import numpy as np

_KINDS = {"c": "controllability", "o": "observability", "reachability": "controllability"}
_INTEGRANDS = {
    "controllability": ("Φ(t_1, τ) B Bᵀ Φ(t_1, τ)ᵀ", r"\Phi(t_1, \tau) B B^T \Phi(t_1, \tau)^T"),
    "null_controllability": (
        "Φ(t_0, τ) B Bᵀ Φ(t_0, τ)ᵀ",
        r"\Phi(t_0, \tau) B B^T \Phi(t_0, \tau)^T",
    ),
    "observability": ("Φ(τ, t_0)ᵀ Cᵀ C Φ(τ, t_0)", r"\Phi(\tau, t_0)^T C^T C \Phi(\tau, t_0)"),
}
_LARGEST_CLOSED_FORM = 10
_MOST_STEPS = 10_000


@result
class Gramian(Result):
    """The result of `gramian`.

    Attributes:
        system: The model.
        kind: "controllability", "observability" or "null_controllability".
        horizon: The first and the last time, or None for an infinite horizon.
    """

    system: Any
    kind: str
    horizon: tuple[sympy.Expr, sympy.Expr] | None

    _fields = ("kind", "horizon", "W")

    @cached_property
    def W(self) -> sympy.ImmutableMatrix:
        """The Gramian."""
        return self._closed_form()

    def to_sympy(self) -> sympy.ImmutableMatrix:
        """The matrix `W`."""
        return self.W

    @property
    def nonsingular(self) -> bool:
        """Whether W is, which means that the model is controllable or observable on the horizon."""
        return len(krylov_labels(*self._pair)) == self.system.nstates

    def numeric(self) -> np.ndarray:
        """W in floating point."""
        import numpy as np

        if self.W.free_symbols:
            raise InputError("numbers are needed here; give the parameters values with subs()")
        return np.array(self.W.evalf(20), dtype=float).reshape(self.W.shape)

    @cached_property
    def _pair(self) -> tuple[Matrix, Matrix]:
        """The A and B of which this is the controllability Gramian."""
        S = self.system
        if self.kind != "null_controllability":
            return (S._A, S._B) if self.kind == "controllability" else (S._A.T, S._C.T)
        return (S._A.inv(), S._A.inv() @ S._B) if S.dt else (-S._A, S._B)

    def _closed_form(self) -> sympy.ImmutableMatrix:
        raise NotImplementedError

    def _given(self) -> Step:
        if isinstance(self.system, TimeVarying):
            return Step("The model varies with time.", *self.system._equations())
        return given_step(self.system, "AC" if self.kind == "observability" else "AB")

    def _definition(self) -> Step:
        text, latex = _INTEGRANDS[self.kind]
        total = Math(f"∫ {text} dτ", rf"\int_{{t_0}}^{{t_1}} {latex}\,d\tau")
        start, end = self.horizon or (0, sympy.oo)
        template = "The Gramian is this integral, from {} to {}."
        return Step(Sentence(template, start, end), Equation("W", total))

    def _answer(self) -> list[Block]:
        return [Equation("W", self.W)]

    def _report(self) -> Report:
        try:
            verdict = f"The Gramian is {'non-singular' if self.nonsingular else 'singular'}."
        except UndecidedError:
            verdict = "Whether the Gramian is singular was not decided."
        return Report(
            f"{self.kind.replace('_', '-').capitalize()} Gramian", verdict, self._answer()
        )


@result
class AlgebraicGramian(Gramian):
    """A Gramian with entries in the model's field: on an infinite horizon, or in discrete time."""

    @cached_property
    def _reached(self) -> tuple[Matrix, Matrix, Matrix, Any]:
        A, B = self._pair
        basis, rows, minor = reachable_subspace(A, B)
        return basis, A[rows, :] @ basis, B[rows, :], minor

    @cached_property
    def _W(self) -> Matrix:
        if self.horizon is None:
            basis, A, B, _ = self._reached
            return basis @ solve_lyapunov(A.T, B @ B.T, self.system.dt) @ basis.T
        A, B = self._pair
        labels = [(k, j) for k in range(self._steps) for j in range(B.ncols)]
        reached = krylov_columns(A, B, labels)
        return reached @ reached.T

    @property
    def _steps(self) -> int:
        return int(self.horizon[1] - self.horizon[0]) if self.horizon else 0

    def _closed_form(self) -> sympy.ImmutableMatrix:
        return self._W.to_sympy()

    @property
    def nonsingular(self) -> bool:
        labels = krylov_labels(*self._pair)
        in_time = self.horizon is None or all(k < self._steps for k, _ in labels)
        return in_time and len(labels) == self.system.nstates

    def numeric(self) -> np.ndarray:
        return self._W.to_numpy()

    @cached_property
    def _converges(self) -> bool | None:
        """None when that depends on the parameters."""
        try:
            return is_stable_polynomial(self._reached[1].charpoly(), self.system.dt)
        except UndecidedError:
            return None

    @property
    def provided_stable(self) -> sympy.Poly | None:
        """A polynomial in the parameters that must be stable for W to converge; else None."""
        if self.horizon or self._converges:
            return None
        return self._reached[1].charpoly().to_poly(self.system.var)

    def _conditions(self) -> Iterable[sympy.Expr]:
        if not self._W.field.parameters:
            return ()
        _, A, _, minor = self._reached
        kept = [] if self.horizon else [uniqueness(A, self.system.dt)]
        return conditions_of(*self._pair, self._W, nonzero=[*kept, minor])

    def _checks(self) -> Iterator[Check]:
        (A, B), W = self._pair, kernel_matrix(self.W)
        last = A**self._steps @ B if self.horizon else B * 0
        Q = B @ B.T - last @ last.T
        yield "W satisfies its Lyapunov equation", residual(A.T, W, Q, self.system.dt).is_zero
        if self.horizon:
            total = W * 0
            for _ in range(self._steps):
                total = A @ total @ A.T + B @ B.T
            yield "W is the sum over the horizon", total == W
        else:
            basis = self._reached[0]
            yield (
                "W is symmetric, and zero off the reachable subspace",
                W == W.T and (basis.T.nullspace().T @ W).is_zero,
            )
            yield "no mode in that subspace is known to be unstable", self._converges is not False

    def _derive(self) -> Iterator[Step]:
        dual = self.kind == "observability"
        yield self._given()
        if self.horizon:
            term = {"observability": "(Aᵀ)^k Cᵀ C A^k", "controllability": "A^k B Bᵀ (Aᵀ)^k"}
            summand = Math(term.get(self.kind, "A^{-k-1} B Bᵀ (Aᵀ)^{-k-1}"))
            yield Step(
                Sentence(
                    "The Gramian is the sum of {} for {} from 0 to {}.",
                    summand,
                    Math("k"),
                    self._steps - 1,
                )
            )
            yield Step("Add up the terms.", *self._answer(), W=self.W)
            return
        sides = ("AᵀW + WA + CᵀC", "AW + WAᵀ + BBᵀ")
        if self.system.dt:
            sides = ("AᵀWA - W + CᵀC", "AWAᵀ - W + BBᵀ")
        yield Step(
            f"The Gramian converges when the {'observable' if dual else 'controllable'} modes are "
            "stable. It then satisfies a Lyapunov equation.",
            Equation(Math(sides[not dual]), 0),
        )
        yield Step("Solve it.", *self._answer(), W=self.W)

    def _answer(self) -> list[Block]:
        proviso = "This holds for the parameters at which the roots of {} are stable."
        stable = self.provided_stable
        return [shown("W", self._W), *([] if stable is None else [Sentence(proviso, stable)])]


@result
class FiniteGramian(Gramian):
    """The Gramian of a time-invariant model over a finite stretch of continuous time."""

    @property
    def _length(self) -> sympy.Expr:
        assert self.horizon is not None
        return self.horizon[1] - self.horizon[0]

    @cached_property
    def _motion(self) -> Motion:
        """The step response of W' = A W + W Aᵀ + B Bᵀ, on the upper triangle of W."""
        (A, B), n = self._pair, self.system.nstates
        if n > _LARGEST_CLOSED_FORM:
            raise LimitError(
                f"the closed form of a finite-horizon Gramian is limited to {_LARGEST_CLOSED_FORM} "
                "states; numeric() gives its value"
            )
        upper = [i * n + j for i in range(n) for j in range(i, n)]
        mirrored = (min(i, j) * n + max(i, j) for i in range(n) for j in range(n))
        spread = Matrix(A.field, ([int(k == at) for k in upper] for at in mirrored), len(upper))
        source = Matrix(A.field, ([x] for x in (B @ B.T).entries()), 1)[upper, :]
        joined = held(lyapunov_operator(A.T)[upper, :] @ spread, source)
        identity = joined**0
        return Motion(joined, identity[:, -1:], spread @ identity[:-1, :])

    def _closed_form(self) -> sympy.ImmutableMatrix:
        n = self.system.nstates
        return self._motion.at(self._length).reshape(n, n)

    def _rounded(self, digits: int) -> Matrix:
        A, B = self._pair
        return rounded_gramian(A, B @ B.T, read_scalar(self._length), digits)

    def numeric(self) -> np.ndarray:
        return self._rounded(17).to_numpy()

    def _conditions(self) -> Iterable[sympy.Expr]:
        if not self.system._field.parameters:
            return ()
        minor = reachable_subspace(*self._pair)[2]
        return dict.fromkeys((*self._motion.conditions(), *conditions_of(nonzero=[minor])))

    def _checks(self) -> Iterator[Check]:
        yield from self._motion.checks(self.W.reshape(len(self.W), 1), self._length)
        if self._length.is_Rational and not self.system.parameters:
            expected = self._rounded(3 * DIGITS).over(self.system._field)
            matches = agrees(self.W, {}, expected, expected, DIGITS)
            yield "W matches Van Loan's block exponential", matches

    def _answer(self) -> list[Block]:
        if self.system.nstates <= _LARGEST_CLOSED_FORM and self._motion.is_elementary:
            return super()._answer()
        note = "The closed form is too long to show."
        if self.system.parameters or self._length.free_symbols:
            return [note]
        return [note, Equation("W", self.numeric(), relation="≈")]

    def _derive(self) -> Iterator[Step]:
        yield self._given()
        yield self._definition()
        yield Step(
            "Its entries are sums of exponentials, whose rates are sums of two eigenvalues. "
            "Integrate each.",
            *self._answer(),
        )


@result
class VaryingGramian(Gramian):
    """The Gramian of a time-varying model."""

    @cached_property
    def _integrand(self) -> sympy.ImmutableMatrix:
        """In the variable NOW, with the time that Φ refers to left as THEN."""
        model = self.system
        if self.kind == "observability":
            factor = (model._at(model.C, NOW) * model._flow(NOW, THEN)).T
        else:
            factor = model._flow(THEN, NOW) * model._at(model.B, NOW)
        return factor * factor.T

    @property
    def _reference(self) -> dict[sympy.Expr, sympy.Expr]:
        assert self.horizon is not None
        return {THEN: self.horizon[self.kind == "controllability"]}

    def _over(self, start: sympy.Expr, end: sympy.Expr) -> sympy.ImmutableMatrix:
        return self._integrand.applyfunc(lambda entry: integral(entry, NOW, start, end))

    def _closed_form(self) -> sympy.ImmutableMatrix:
        assert self.horizon is not None
        return self._over(*self.horizon).xreplace(self._reference).applyfunc(tidy)

    @property
    def nonsingular(self) -> bool:
        return not is_zero(self.W.det(method="berkowitz"))

    def _conditions(self) -> Iterable[sympy.Expr]:
        return denominator_conditions([self.W], [])

    def _checks(self) -> Iterator[Check]:
        assert self.horizon is not None
        start, end, moving = *self.horizon, sympy.Dummy("t", real=True)
        running = self._over(start, moving)
        rate = running.diff(moving) - self._integrand.xreplace({NOW: moving})
        yield "the integral has the integrand as its derivative", is_zero_matrix(rate)
        total = running.xreplace({moving: end}).xreplace(self._reference)
        yield "W is its value over the horizon", is_zero_matrix(self.W - total)

    def _derive(self) -> Iterator[Step]:
        yield self._given()
        yield self._definition()
        tau = sympy.Symbol("tau")
        shown_integrand = self._integrand.xreplace({NOW: tau, **self._reference}).applyfunc(tidy)
        yield Step(
            "Form the integrand from the transition matrix.",
            Equation(Math("F(τ)"), shown_integrand),
        )
        yield Step("Integrate each entry.", *self._answer(), W=self.W)


def read_horizon(horizon: Any, model: Any) -> tuple[sympy.Expr, sympy.Expr] | None:
    """A length or a pair of times, as a pair; None if it is infinite."""
    if horizon is None or (isinstance(horizon, float | sympy.Expr) and horizon == sympy.oo):
        return None
    given = tuple(horizon) if isinstance(horizon, list | tuple) else (0, horizon)
    if len(given) != 2:
        raise InputError("horizon must be a length of time, or a pair (t0, t1)")
    start, end = (read_time("horizon", time, model.parameters) for time in given)
    if (end - start).is_nonpositive:
        raise InputError(f"the horizon must end after it starts, not run from {start} to {end}")
    if getattr(model, "dt", 0):
        if not (end - start).is_Integer:
            raise InputError("in discrete time the horizon is a whole number of steps")
        require_within("the number of steps", int(end - start), _MOST_STEPS)
    return start, end


def gramian(S: Any, kind: str = "controllability", horizon: Any = None) -> Gramian:
    """The controllability or the observability Gramian, in closed form.

    "controllability" (or "c") is the integral of Φ(t1, τ) B Bᵀ Φ(t1, τ)ᵀ, and "observability"
    (or "o") that of Φ(τ, t0)ᵀ Cᵀ C Φ(τ, t0). "null_controllability" has Φ(t0, τ) in place of
    Φ(t1, τ). In discrete time they are sums.

    Args:
        S: Any proper system, or a time-varying model from `ltv`.
        kind: Which Gramian.
        horizon: A length of time, a pair (t0, t1), or None for an infinite horizon, which needs
            the modes that take part to be stable.

    >>> import symctl as sc
    >>> S = sc.ss("diag(-1, -2)", "[1; 1]", "[1, 0]")
    >>> sc.gramian(S, "c").W.tolist()
    [[1/2, 1/3], [1/3, 1/4]]
    >>> sc.gramian(S, "o", "T").W.tolist()
    [[1/2 - exp(-2*T)/2, 0], [0, 0]]
    """
    kind = _KINDS.get(kind, kind) if isinstance(kind, str) else repr(kind)
    if kind not in _INTEGRANDS:
        raise InputError(f"kind must be one of {', '.join(_INTEGRANDS)}, not {kind!r}")
    model = S if isinstance(S, TimeVarying) else state_model(S, "a Gramian")
    span = read_horizon(horizon, model)
    if span is None and (kind == "null_controllability" or isinstance(model, TimeVarying)):
        raise InputError("this Gramian needs a finite horizon")
    if isinstance(model, TimeVarying):
        assert span is not None
        require_continuous(
            [model.A, model.C if kind == "observability" else model.B], model.t, *span
        )
        return VaryingGramian(model, kind, span)
    if not model._field.is_real:
        raise InputError("a Gramian needs a model with real coefficients")
    if span is not None and not model.dt:
        return FiniteGramian(model, kind, span)
    if kind == "null_controllability" and not model._A.det():
        raise InputError("in discrete time the null-controllability Gramian needs an invertible A")
    found = AlgebraicGramian(model, kind, span)
    if span is None and found._converges is False:
        adjective = "an observable" if kind == "observability" else "a controllable"
        raise NoSolutionError(
            f"the Gramian diverges, since {adjective} mode is not stable; give a finite horizon"
        )
    return found
