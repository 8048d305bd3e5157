"""Elementary row and column operations, recorded as the steps of a derivation."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import Any

import sympy

from symctl.algebra import PolynomialMatrix
from symctl.core.document import Equation, Sentence, Step

# Euclid's algorithm swells coefficients; past these sizes its steps no longer fit a page.
_MOST_ENTRIES, _MOST_DEGREE, _MOST_STEPS, _MOST_CHARACTERS = 16, 6, 14, 70


class Reduction:
    """A matrix under reduction. Operations are (kind, side, target, source, factor), from 0."""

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

    def _steps(self) -> Iterator[Step]:
        raise NotImplementedError

    def short_steps(self, largest_denominator: float = inf) -> list[Step] | None:
        """The steps of the reduction; None if they are too many or too long for a page."""
        if self._P.nrows * self._P.ncols > _MOST_ENTRIES or self._P.degree > _MOST_DEGREE:
            return None
        steps = []
        for step in self._steps():
            steps.append(step)
            matrix = step.data["matrix"]
            if (
                len(steps) > _MOST_STEPS
                or any(len(str(entry)) > _MOST_CHARACTERS for entry in matrix)
                or any(x.q > largest_denominator for x in matrix.atoms(sympy.Rational))
            ):
                return None
        return steps


def start_step(
    reason: str | Sentence, P: PolynomialMatrix, var: sympy.Symbol, name: str = "P"
) -> Step:
    """The step that shows the matrix to be reduced."""
    matrix = P.to_sympy(var)
    return Step(reason, Equation(name, matrix), matrix=matrix, operations=())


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
