"""The commands that design precompensators and stabilising controllers."""

from typing import Annotated, Any

import typer

from symctl.cli.commands.loci import Omega, frequencies, second_system
from symctl.cli.frame import Outcome, command
from symctl.core.errors import InputError


def _text(help: str) -> Any:
    return typer.Option(help=help)


@command(group="Design", system=True, plots=True)
def precompensate(
    problem: Any,
    omega: Omega = None,
    method: Annotated[str, _text("static, dynamic or align.")] = "static",
    weights: Annotated[str | None, _text("For static: a weight for each frequency.")] = None,
    round_to: Annotated[
        int | None, typer.Option("--round", help="For static: the largest denominator.")
    ] = None,
) -> Any:
    """A precompensator that makes a square plant nearly normal, or nearly diagonal."""
    import symctl as sc

    if method not in ("static", "dynamic", "align"):
        raise InputError(f"--method must be static, dynamic or align, not {method}")
    if method != "static" and not (weights is None and round_to is None):
        raise InputError("--weights and --round belong to the static method")
    if method == "dynamic":
        return sc.dynamic_precompensator(problem, frequencies(omega))
    if method == "align":
        aligned = sc.align(problem, omega=frequencies(omega))
        return Outcome(aligned, figure=lambda: sc.nyquist_array(sc.tf(problem) * aligned.K).plot())
    if omega is None:
        raise InputError("the static method needs --omega, usually the crossover frequency")
    found = sc.static_precompensator(problem, frequencies(omega), weights)
    return found if round_to is None else found.rounded(round_to)


@command(group="Design", system=True)
def youla(
    problem: Any,
    poles: Annotated[str | None, _text("The poles of the coprime factors.")] = None,
    Q: Annotated[
        str | None, typer.Option("--parameter", "-Q", help="Give the controller of this Q.")
    ] = None,
    K: Annotated[
        str | None, typer.Option("--controller", "-K", help="Give the Q of this controller.")
    ] = None,
) -> Any:
    """A doubly coprime factorisation, and all the controllers that stabilise the plant."""
    import symctl as sc

    if Q is not None and K is not None:
        raise InputError("give --parameter or --controller, not both")
    family = sc.youla(problem, poles)
    if Q is not None:
        return family.controller(second_system(Q, problem))
    return family if K is None else family.parameter(second_system(K, problem))


@command(group="Design", system=True, plots=True)
def commutative(
    problem: Any,
    psi: Annotated[str | None, _text("Polynomials that combine the columns of H.")] = None,
    denominator: Annotated[str | None, _text("A stable denominator for Q.")] = None,
    poles: Annotated[str | None, _text("The closed-loop poles, or one to repeat.")] = None,
    integral: Annotated[bool, typer.Option("--integral", help="Add integral action.")] = False,
    family: Annotated[
        bool, typer.Option("--family", help="Show all such controllers, not one.")
    ] = False,
) -> Any:
    """A controller that commutes exactly with a square plant and stabilises it."""
    import symctl as sc

    found = sc.commutative_controllers(problem)
    if not family:
        return found.design(psi, denominator=denominator, poles=poles, integral=integral)
    if integral or not (psi is None and denominator is None and poles is None):
        raise InputError("--family shows all controllers, so it takes no choice of one")
    return Outcome(found, figure=lambda: sc.nyquist(problem).plot())
