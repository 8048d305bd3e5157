"""`symctl smith`."""

from typing import Any

from symctl.cli.frame import command


@command(group="Polynomial matrices", system=True)
def smith(problem: Any) -> Any:
    """The Smith form of a polynomial matrix, or the Smith–McMillan form of a system."""
    import symctl as sc

    if problem.kind == "state_space" or not problem._exact_().matrix.is_polynomial:
        return sc.smith_mcmillan(problem)
    return sc.smith(problem)
