"""Inequalities on parameters, from text, from SymPy, or from the symbols themselves."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import reduce
from itertools import product
from operator import and_, or_
from typing import Any

import sympy

from symctl.algebra import QQ, Element, field_of
from symctl.algebra.multivariate import in_parameter, parameter_element, total_degree
from symctl.algebra.open_sets import OpenSet
from symctl.algebra.real_sets import RealSet
from symctl.core.errors import InputError
from symctl.reading import read_scalar

#: A polynomial in the parameters, and the signs that it may have.
Condition = tuple[Element, tuple[int, ...]]

_NEVER: Condition = (QQ.zero, (1,))
_SIGNS = {
    **dict.fromkeys(["<=", "≤", "=<"], (-1, 0)),
    **dict.fromkeys([">=", "≥"], (0, 1)),
    **dict.fromkeys(["!=", "≠"], (-1, 1)),
    **dict.fromkeys(["==", "="], (0,)),
    "<": (-1,),
    ">": (1,),
}
_RELATION = re.compile(f"({'|'.join(_SIGNS)})")
_INFINITY = re.compile(r"\s*([-+−]?)\s*(?:oo|inf|∞)\s*")


def read_real_set(given: Any, parameter: sympy.Symbol) -> RealSet:
    """A set from text such as "-1 < k < 1 or k > 2", a SymPy relation or set, or a list of them."""
    if isinstance(given, sympy.Set):
        return RealSet.from_sympy(given)

    def solve(condition: Condition) -> RealSet:
        return RealSet.with_sign(in_parameter(condition[0], parameter), condition[1])

    cases = _cases(given, [parameter])
    parts = (reduce(and_, map(solve, case), RealSet.interval()) for case in cases)
    return reduce(or_, parts, RealSet())


def domain_of(parameter: sympy.Symbol, assume: Any = None) -> RealSet:
    """The values that `assume` and the sign assumptions of the symbol allow."""
    domain = RealSet.interval() if assume is None else read_real_set(assume, parameter)
    for element, signs in _own_conditions([parameter]):
        domain &= RealSet.with_sign(in_parameter(element, parameter), signs)
    return domain


def read_conditions(given: Any, parameters: Sequence[sympy.Symbol]) -> OpenSet:
    """The points that meet inequalities joined by "and", and the symbols' sign assumptions."""
    cases = _cases(given, parameters)
    if len(cases) > 1:
        raise InputError("the inequalities of a region must be joined by 'and'")
    groups: dict[tuple[int, ...], list[Element]] = {(1,): [], (-1, 1): [], (0, 1): []}
    for element, signs in (*_own_conditions(parameters), *(cases[0] if cases else [_NEVER])):
        if signs == (0,):
            raise InputError("an equality leaves no region; give the parameter a value instead")
        if 1 not in signs:
            element, signs = -element, tuple(-sign for sign in reversed(signs))
        groups[signs].append(element)
    positive, nonzero, nonnegative = map(tuple, groups.values())
    return OpenSet(tuple(parameters), positive, nonzero, nonnegative)


def open_domain(parameters: Sequence[sympy.Symbol], assume: Any = None) -> OpenSet:
    """The points that `assume` and the sign assumptions of the symbols allow."""
    domain = read_conditions([] if assume is None else assume, parameters)
    faces = domain.nonnegative
    box = all(total_degree(f) == 1 and len(_symbols(f)) == 1 for f in faces)
    if not box or any(
        OpenSet((x,), tuple(f for f in faces if x in _symbols(f))).line().is_empty
        for x in parameters
    ):
        raise InputError(
            "in a region, ≤ and ≥ may only give a parameter an interval; write the rest with < or >"
        )
    return domain


def _symbols(element: Element) -> tuple[sympy.Symbol, ...]:
    return field_of(element).parameters


def _own_conditions(parameters: Sequence[sympy.Symbol]) -> list[Condition]:
    conditions = []
    for x in parameters:
        known = {-1: x.is_nonnegative, 0: x.is_zero is False, 1: x.is_nonpositive}
        signs = tuple(sign for sign, excluded in known.items() if not excluded)
        if len(signs) < 3:
            conditions.append((parameter_element(x), signs))
    return conditions


def _cases(given: Any, parameters: Sequence[sympy.Symbol]) -> list[list[Condition]]:
    """The alternatives, each a list of conditions that must all hold."""
    if isinstance(given, str):
        return [
            [c for chain in re.split(r"\band\b|&|,", case) for c in _chain(chain, parameters)]
            for case in re.split(r"\bor\b|\|", given)
        ]
    if isinstance(given, bool | sympy.logic.boolalg.BooleanAtom):
        return [[]] if given else []
    if isinstance(given, sympy.Rel):
        return [_compare(given.lhs, given.rel_op, given.rhs, parameters)]
    if isinstance(given, sympy.Or):
        return [case for part in given.args for case in _cases(part, parameters)]
    if isinstance(given, sympy.And | list | tuple):
        parts = [_cases(part, parameters) for part in getattr(given, "args", given)]
        return [[c for case in choice for c in case] for choice in product(*parts)]
    raise InputError(f"an inequality such as '0 < {parameters[0]} <= 5' is needed, not {given!r}")


def _chain(text: str, parameters: Sequence[sympy.Symbol]) -> list[Condition]:
    parts = _RELATION.split(text)
    if len(parts) < 3:
        raise InputError(f"an inequality such as '{parameters[0]} > 0' is needed, not {text!r}")
    links = zip(parts[::2], parts[1::2], parts[2::2], strict=False)
    return [c for link in links for c in _compare(*link, parameters)]


def _infinite_sign(side: Any) -> int:
    match = _INFINITY.fullmatch(str(side))
    return 0 if match is None else 1 if match[1] in ("", "+") else -1


def _compare(
    left: Any, relation: str, right: Any, parameters: Sequence[sympy.Symbol]
) -> list[Condition]:
    signs = _SIGNS[relation]
    if excess := _infinite_sign(left) - _infinite_sign(right):
        return [] if (1 if excess > 0 else -1) in signs else [_NEVER]
    difference = read_scalar(left, parameters) - read_scalar(right, parameters)
    field = field_of(difference)
    for symbol in set(field.parameters).difference(parameters):
        names = ", ".join(map(str, parameters))
        raise InputError(f"the inequalities may involve only {names}, not {symbol}")
    if not field.is_real:
        raise InputError("an inequality needs real numbers")
    scale = field.common_denominator([difference])
    if not field.has_parameters(scale):
        return [(difference, signs)]
    return [(difference * scale**2, signs), (scale, (-1, 1))]
