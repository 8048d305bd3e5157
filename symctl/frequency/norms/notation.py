"""How norms and long algebraic numbers are shown."""

from __future__ import annotations

from math import inf

import sympy

from symctl.core.document import Approx, Math, Value

_LONGEST_SHOWN = 90


def norm_of(text: str, latex: str | None = None, index: str = "∞") -> Math:
    """‖text‖∞, or the norm with another index."""
    subscript = r"\infty" if index == "∞" else "2"
    return Math(f"‖{text}‖{index}", rf"\|{latex or text}\|_{subscript}")


def shown(exact: sympy.Expr | None, decimal: float) -> Value:
    """The exact form with its decimal, or the decimal alone if the form is too long to read."""
    if exact is not None and exact.is_finite and exact != 0 and abs(decimal) in (0, inf):
        return exact  # It is beyond the range of a float.
    if exact is None or exact.has(sympy.CRootOf) or len(str(exact)) > _LONGEST_SHOWN:
        return decimal
    return Approx(exact, decimal) if exact.is_finite else exact
