"""The commands for norms and the sensitivity integral."""

from typing import Annotated, Any

import typer

from symctl.cli.frame import Outcome, command
from symctl.core.errors import InputError


@command(group="Frequency domain", system=True)
def norm(
    problem: Any,
    kind: Annotated[str, typer.Option(help="hinf, linf or h2.")] = "hinf",
    below: Annotated[
        str | None,
        typer.Option(help="Exit with 1 unless the norm is strictly below this.", metavar="NUMBER"),
    ] = None,
) -> Any:
    """The exact H∞, L∞ or H2 norm of a system."""
    import symctl as sc

    norms = {"hinf": sc.hinf_norm, "linf": sc.linf_norm, "h2": sc.h2_norm}
    if kind not in norms:
        raise InputError(f"--kind must be hinf, linf or h2, not {kind!r}")
    found = norms[kind](problem)
    return Outcome(found, status=int(below is not None and not found.less_than(below)))


@command(group="Frequency domain", system=True)
def waterbed(problem: Any) -> Any:
    """Bode's sensitivity integral of a loop, in closed form."""
    import symctl as sc

    return sc.bode_integral(problem)
