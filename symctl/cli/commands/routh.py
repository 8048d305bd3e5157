"""`symctl routh`."""

from typing import Any

from symctl.cli.frame import Outcome, command
from symctl.core.errors import InputError


@command(group="Stability", plots=True)
def routh(problem: Any) -> Outcome:
    """Routh's table (Jury's in discrete time), and the parameter values that give stability."""
    import symctl as sc

    table = (sc.jury if problem.dt else sc.routh)(problem)

    def figure() -> Any:
        if len(table.parameters) != 2 or not isinstance(table.stable_for, sc.StabilityRegion):
            raise InputError("--plot draws the stability region, which needs two parameters")
        return table.stable_for.plot()

    return Outcome(table, figure=figure)
