"""Identities among printed values, allowing for their rounding."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import sympy

from symctl.algebra import Element, Grid, Polynomial, RationalFunction, field_of
from symctl.algebra.boxes import Box, Sparse, real_polynomials
from symctl.checking.comparing.feasibility import can_vanish
from symctl.checking.comparing.outcome import Outcome
from symctl.checking.comparing.printed import Printed, precision_for
from symctl.core.document import Sentence


def shown(value: Any, var: sympy.Symbol) -> Any:
    """A kernel value as a SymPy one."""
    if isinstance(value, Polynomial | RationalFunction):
        return value.to_sympy(var)
    if isinstance(value, Grid):
        return sympy.ImmutableMatrix(*value.shape, [shown(x, var) for x in value.entries()])
    field = field_of(value)
    return field.to_sympy(field.convert(value))


def place_in(shape: tuple[int, int], index: int) -> str:
    """Where an entry is, counted from 1; nothing for a scalar."""
    row, column = divmod(index, shape[1])
    if shape[0] == 1:
        return f"entry {column + 1}" if shape[1] > 1 else ""
    return f"row {row + 1}, column {column + 1}"


def _pairs(sides: Any) -> Iterator[tuple[str, Any, Any]]:
    """The place and the two sides of each scalar equation."""
    for left, right in sides if isinstance(sides, list) else [sides]:
        if not isinstance(left, Grid):
            yield "", left, right
            continue
        if not isinstance(right, Grid):  # A scalar stands for that multiple of the identity.
            right = left.diagonal(field_of(right), [right] * min(left.shape), left.shape)
        if left.shape != right.shape:
            raise _ShapesDiffer(f"it is {left.size_text}, and should be {right.size_text}")
        for index, pair in enumerate(zip(left.entries(), right.entries(), strict=True)):
            yield place_in(left.shape, index), *pair


class _ShapesDiffer(Exception):
    pass


def _coefficients(left: Any, right: Any) -> list[Element]:
    """Elements that are all zero exactly when the two sides are equal."""
    a, b = RationalFunction.of(left), RationalFunction.of(right)
    (top, bottom), (other_top, other_bottom) = a.cleared(), b.cleared()
    return [c for c in (top * other_bottom - other_top * bottom).coefficients if c]


def _equations(left: Any, right: Any, box: Box) -> list[Sparse]:
    bits = precision_for(box)
    return [
        part
        for element in _coefficients(left, right)
        for pair in real_polynomials(element, box, bits)
        for part in pair
        if part
    ]


def holds(statement: str, sides: Callable[..., Any], *printed: Printed) -> Outcome:
    """Whether an identity holds as printed, or for some values that round to those printed.

    `sides` takes the kernel values and returns `(left, right)`, or a list of such pairs.
    """
    var = sympy.Symbol(printed[0].context.variable or "s")
    try:
        exact = list(_pairs(sides(*(x.value for x in printed))))
    except _ShapesDiffer as error:
        return Outcome("wrong", detail=str(error)).at(statement and f"in {statement}")
    unequal = [k for k, (_, left, right) in enumerate(exact) if _coefficients(left, right)]
    if not unequal:
        return Outcome("exact")
    box = {symbol: span for x in printed for symbol, span in x.box.items()}
    if box:
        loose = _pairs(sides(*(x.loose for x in printed)))
        systems = [_equations(left, right, box) for _, left, right in loose]
        culprit = next((k for k in unequal if not can_vanish(systems[k], box)), None)
        together = [equation for system in systems for equation in system]
        if culprit is None and (len(systems) == 1 or can_vanish(together, box)):
            return Outcome("rounded")
        unequal = unequal if culprit is None else [culprit]
    place, left, right = exact[unequal[0]]
    detail = Sentence("{} should be {}", shown(left, var), shown(right, var))
    return Outcome("wrong", detail=detail).at(place).at(statement and f"{statement} fails")
