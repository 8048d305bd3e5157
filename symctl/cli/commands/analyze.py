"""`symctl analyze`."""

from typing import Annotated, Any

import typer

from symctl.cli.frame import command

_TOLERANCE = "For rounded data: cancel poles and zeros within this relative tolerance (inexact)."


@command(plots=True)
def analyze(
    problem: Any,
    tol: Annotated[float | None, typer.Option(help=_TOLERANCE, metavar="NUMBER")] = None,
) -> Any:
    """Stability, degree, poles, zeros and structure of a polynomial, matrix or system."""
    import symctl as sc

    return sc.analyze(problem, tol=tol)
