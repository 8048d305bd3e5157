"""`symctl smith`."""

from typing import Any

from symctl.cli.commands.polynomial_matrices import Cases
from symctl.cli.frame import command


@command(group="Polynomial matrices", system=True)
def smith(problem: Any, cases: Cases = False) -> Any:
    """The Smith form of a polynomial matrix, or the Smith–McMillan form of a system."""
    import symctl as sc

    polynomial = problem.kind != "state_space" and problem._exact_().matrix.is_polynomial
    form = sc.smith if polynomial else sc.smith_mcmillan
    return sc.cases(form, problem) if cases else form(problem)
