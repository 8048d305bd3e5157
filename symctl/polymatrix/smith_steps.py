"""Derivations of the Smith form: by elementary operations when small, else by minors."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate, combinations
from math import comb
from operator import mul
from typing import Any

import sympy

from symctl.algebra import Polynomial, PolynomialMatrix
from symctl.core.document import Equation, Math, Sentence, Step, Table

# Euclid's algorithm swells coefficients; past these sizes its steps no longer fit a page.
_MOST_ENTRIES, _MOST_DEGREE, _MOST_STEPS, _MOST_CHARACTERS = 16, 6, 14, 70
_MOST_SHOWN, _MOST_LISTED = 6, 9


def minors(P: PolynomialMatrix, size: int) -> Iterator[Polynomial]:
    """Every minor of that size."""
    for rows in combinations(range(P.nrows), size):
        for columns in combinations(range(P.ncols), size):
            yield P[rows, columns].det()


def count_minors(P: PolynomialMatrix, size: int) -> int:
    """How many minors of that size there are."""
    return comb(P.nrows, size) * comb(P.ncols, size)


def smith_steps(
    P: PolynomialMatrix, invariants: list[Polynomial], var: sympy.Symbol, name: str = "P"
) -> list[Step]:
    """The derivation for the matrix that the text calls `name`."""
    if P.nrows * P.ncols <= _MOST_ENTRIES and P.degree <= _MOST_DEGREE:
        steps = []
        for step in _Reduction(P, var).steps():
            steps.append(step)
            longest = max(len(str(entry)) for entry in step.data["matrix"])
            numbers = step.data["matrix"].atoms(sympy.Rational)
            unwieldy = longest > _MOST_CHARACTERS or any(x.q > 99 for x in numbers)
            if unwieldy or len(steps) > _MOST_STEPS:
                break
        else:
            reason = Sentence(
                "Elementary operations on the rows and columns of {} keep its invariant factors. "
                "Use them to make it diagonal, with each entry dividing the next.",
                Math(name),
            )
            start = P.to_sympy(var)
            return [Step(reason, Equation(name, start), matrix=start, operations=()), *steps]
    return list(_by_minors(P, invariants, var, name))


def _by_minors(
    P: PolynomialMatrix, invariants: list[Polynomial], var: sympy.Symbol, name: str
) -> Iterator[Step]:
    divisors = list(accumulate(invariants, mul))
    delta = Math("Δₖ", r"\Delta_k")
    trivial = sum(divisor.degree == 0 for divisor in divisors)
    rows: list[list[Any]] = [[k, d.factored(var)] for k, d in enumerate(divisors, 1) if k > trivial]
    if trivial:
        rows.insert(0, [f"1 to {trivial}" if trivial > 1 else 1, 1])
    if max(P.shape) <= _MOST_SHOWN:
        yield Step(
            Sentence("The invariant factors of {} follow from its minors.", Math(name)),
            Equation(name, P.to_sympy(var)),
        )
    for size in range(2, len(invariants) + 1):
        if count_minors(P, size) <= _MOST_LISTED and P.degree * size <= 2 * _MOST_DEGREE:
            found = list(minors(P, size))
            shown, whole = tuple(minor.factored(var) for minor in found), P.shape == (size, size)
            yield Step(
                f"Expand and factor the {'determinant' if whole else f'minors of size {size}'}.",
                Equation(f"det {name}", *shown) if whole else Equation(shown),
                minors=tuple(minor.to_poly(var) for minor in found),
            )
    yield Step(
        Sentence(
            "The matrix {} has normal rank {}. For each size {} up to that, let {} be the monic "
            "greatest common divisor of its minors of that size.",
            *(Math(name), len(invariants), Math("k"), delta),
        ),
        Table(rows, [Math("k"), delta]),
        divisors=tuple(divisor.to_poly(var) for divisor in divisors),
    )
    yield Step(
        Sentence(
            "Unimodular factors do not change these divisors, so the invariant factors are the "
            "quotients {}.",
            Math("Δₖ/Δₖ₋₁", r"\Delta_k/\Delta_{k-1}"),
        ),
        *(
            Equation(sympy.Symbol(f"epsilon_{k}"), invariant.factored(var))
            for k, invariant in enumerate(invariants, 1)
            if k >= trivial
        ),
        invariants=tuple(invariant.to_poly(var) for invariant in invariants),
    )


class _Reduction:
    """The textbook reduction. Operations are (kind, side, target, source, factor), from 0."""

    def __init__(self, P: PolynomialMatrix, var: sympy.Symbol) -> None:
        self._P, self._var = P, var
        self._pending: list[tuple[str, str, int, int, sympy.Expr]] = []

    def _apply(self, kind: str, side: str, target: int, source: int, factor: Any = None) -> None:
        P = self._P if side == "row" else self._P.T
        rows = list(P.rows)
        if kind == "swap":
            rows[target], rows[source] = rows[source], rows[target]
        elif kind == "scale":
            rows[target] = tuple(x * factor for x in rows[target])
        else:
            pairs = zip(rows[target], rows[source], strict=True)
            rows[target] = tuple(x + factor * y for x, y in pairs)
        P = PolynomialMatrix(P.field, rows)
        self._P = P if side == "row" else P.T
        shown = sympy.S.One if factor is None else factor.to_sympy(self._var)
        self._pending.append((kind, side, target, source, shown))

    def _step(self, reason: str) -> Iterator[Step]:
        operations, self._pending = tuple(self._pending), []
        if operations:
            matrix = self._P.to_sympy(self._var)
            words = [_describe(*operation) for operation in operations]
            sentence = Sentence(f"{reason}: " + "; ".join(["{}"] * len(words)) + ".", *words)
            yield Step(sentence, Equation(matrix), matrix=matrix, operations=operations)

    def steps(self) -> Iterator[Step]:
        k = 0
        while not self._P[k:, k:].is_zero:
            if (yield from self._round(k)):
                k += 1
        for i in range(k):
            if (leading := self._P[i, i].leading) != 1:
                self._apply("scale", "row", i, i, self._P.field.polynomial([1]) / leading)
        yield from self._step("Make the diagonal entries monic")

    def _round(self, k: int) -> Any:
        """One pass at pivot k; returns whether the pivot is final."""
        P = self._P
        places = [(i, j) for i in range(k, P.nrows) for j in range(k, P.ncols) if P[i, j]]
        i, j = min(places, key=lambda at: (P[at].degree, P[at].has_parameters))
        for side, source in (("row", i), ("column", j)):
            if source != k:
                self._apply("swap", side, k, source)
        yield from self._step(f"Bring an entry of least degree to position ({k + 1}, {k + 1})")
        for side, other in (("row", "column"), ("column", "row")):
            line = self._P.columns[k] if side == "row" else self._P.rows[k]
            for target in range(k + 1, len(line)):
                if quotient := line[target] // line[k]:
                    self._apply("add", side, target, k, -quotient)
            yield from self._step(
                f"Divide the rest of {other} {k + 1} by the pivot and keep the remainders"
            )
        P = self._P
        if any(P.rows[k][k + 1 :]) or any(P.columns[k][k + 1 :]):
            return False
        for i in range(k + 1, P.nrows):
            if not all(map(P[k, k].divides, P.rows[i])):
                self._apply("add", "row", k, i, P[k, k] ** 0)
                yield from self._step(f"The pivot does not divide row {i + 1}, so bring it in")
                j = next(j for j, x in enumerate(P.rows[i]) if not P[k, k].divides(x))
                if quotient := P[i, j] // P[k, k]:
                    self._apply("add", "column", j, k, -quotient)
                yield from self._step("Keep the remainder, which has a lower degree than the pivot")
                return False
        return True


def _describe(kind: str, side: str, target: int, source: int, factor: sympy.Expr) -> Sentence:
    first, second = f"{side} {target + 1}", f"{side} {source + 1}"
    if kind == "swap":
        return Sentence(f"exchange {first} and {second}")
    if kind == "scale":
        return Sentence(f"multiply {first} by {{}}", factor)
    verb, preposition = "add", "to"
    if factor.as_ordered_terms()[0].could_extract_minus_sign():
        verb, preposition, factor = "subtract", "from", -factor
    if factor == 1:
        return Sentence(f"{verb} {second} {preposition} {first}")
    slot = "({})" if factor.is_Add else "{}"
    return Sentence(f"{verb} {slot} times {second} {preposition} {first}", factor)
