"""Claims about stability, Routh's first column and stable sets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from symctl.algebra import Element, field_of
from symctl.algebra.multivariate import in_parameter
from symctl.algebra.real_sets import RealSet
from symctl.checking.claims import Given, Outcome, Printed, Problem, all_of, claim, holds, require
from symctl.core.document import Sentence, Where
from symctl.stability.family import shown
from symctl.stability.loops import gain_set
from symctl.stability.routh import routh
from symctl.stability.routh_array import RouthArray
from symctl.stability.sets import stability_set
from symctl.stability.verdict import is_stable

_REGION = ("decay", "radius", "assume")


@claim("stable", "Whether it is asymptotically stable in its time base, hidden modes included.")
def _stable(problem: Problem, given: Given) -> Outcome:
    outcome = given.same_boolean(is_stable(problem))
    data = problem.value.A if problem.kind == "state_space" else problem.value
    return outcome.derived_from(routh(problem)) if data.field.is_real else outcome


@claim("rhp_roots", "How many roots are strictly on the right; with `dt`, outside the unit circle.")
def _rhp_roots(problem: Problem, given: Given) -> Outcome:
    table = routh(problem)
    return given.same_integer(table.right).derived_from(table)


def _is_positive(ratio: Element, array: RouthArray) -> bool:
    """Whether a scale is positive for small ε and almost all values of the parameters."""
    field = field_of(ratio)
    symbols = field.to_sympy(ratio).free_symbols
    if not ratio or len(symbols) != 1 or array.epsilon in symbols:
        return bool(ratio) and array.limit_sign(ratio) > 0
    (parameter,) = symbols
    product = in_parameter(ratio, parameter) * in_parameter(1 / ratio, parameter)
    sample = next(x for x in range(product.degree + 1) if product(x))
    value = field.as_function_of(ratio, parameter)(sample)
    signs = (RealSet.with_sign(product, [sign]) for sign in (-1, 1))
    return any(part.is_empty for part in signs) and field_of(value).sign(value) > 0


def _entry(printed: Printed, true: Element, array: RouthArray) -> Outcome:
    if outcome := holds("", lambda x: (x, true), printed):
        return outcome
    if _is_positive(printed.value / true, array):
        return Outcome("exact", detail="with rows scaled by positive numbers")
    template = "{} is not a positive multiple of {}"
    return Outcome("wrong", detail=Sentence(template, shown(printed.value), shown(true)))


@claim("routh_first_column", "Routh's first column. Rows may be scaled by positive numbers.")
def _routh_first_column(problem: Problem, given: Given) -> Outcome:
    table = routh(problem)
    array = table._array
    with_epsilon = replace(problem, declared=(*problem.declared, array.epsilon))
    column = replace(given, problem=with_epsilon).numbers().split()

    def outcomes() -> Iterator[Outcome]:
        counts = f"it has {len(column)} entries, and should have {len(array.rows)}"
        yield require(len(column) == len(array.rows), counts)
        for k, (printed, row) in enumerate(zip(column, array.rows, strict=True), 1):
            yield _entry(printed, row[0], array).at(f"entry {k}")

    return all_of(outcomes()).showing(table.first_column).derived_from(table)


def _region(given: Given) -> dict[str, Any]:
    return {name: given.get(name) for name in _REGION}


@claim(
    "stability_set",
    "Every value of the parameter that gives stability.",
    required=("set",),
    optional=("parameter", *_REGION),
    bare="set",
)
def _stability_set(problem: Problem, given: Given) -> Outcome:
    parameter = given["parameter"].symbol() if "parameter" in given else None
    found = stability_set(problem, parameter, **_region(given))
    return given["set"].same_set(found.set, found.parameter).derived_from(found)


@claim(
    "gain_set",
    "Every gain k for which u = -k y stabilises the system.",
    required=("set",),
    optional=_REGION,
    bare="set",
)
def _gain_set(problem: Problem, given: Given) -> Outcome:
    found = gain_set(problem, **_region(given))
    outcome = given["set"].same_set(found.set)
    return outcome.showing(Where(found.parameter, found.set)).derived_from(found)
