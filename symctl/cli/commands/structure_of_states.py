"""Commands about the structure of a state-space model."""

from typing import Annotated, Any

import typer

from symctl.cli.frame import command
from symctl.core.errors import InputError

_GROUP = "State space"


def _integers(text: str, option: str) -> list[int]:
    try:
        return [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{option} takes whole numbers, such as 1,3, not {text!r}") from None


@command(group=_GROUP, system=True)
def controllability(problem: Any) -> Any:
    """The controllability rank and indices, and the modes that no input reaches."""
    import symctl as sc

    return sc.controllability(problem)


@command(group=_GROUP, system=True)
def observability(problem: Any) -> Any:
    """The observability rank and indices, and the modes that no output sees."""
    import symctl as sc

    return sc.observability(problem)


@command(group=_GROUP, system=True)
def decompose(problem: Any) -> Any:
    """Kalman's decomposition into controllable and observable parts."""
    import symctl as sc

    return sc.kalman_decomposition(problem)


@command(group=_GROUP, system=True)
def canonical(
    problem: Any,
    observable: Annotated[bool, typer.Option("--observable", help="The observable form.")] = False,
    indices: Annotated[str | None, typer.Option(help="Chain lengths, such as 1,3.")] = None,
) -> Any:
    """The controllable or the observable form, with its matrix fraction."""
    import symctl as sc

    form = sc.observable_form if observable else sc.controllable_form
    return form(problem, None if indices is None else _integers(indices, "--indices"))


@command(group=_GROUP, system=True)
def minreal(
    problem: Any,
    tol: Annotated[float | None, typer.Option(help="Also cancel within this tolerance.")] = None,
) -> Any:
    """A state-space model with the fewest states."""
    import symctl as sc

    return sc.minreal(problem, tol=tol)


@command(group=_GROUP, system=True)
def realize(
    problem: Any,
    method: Annotated[str, typer.Option(help="gilbert, hankel or mfd.")] = "mfd",
) -> Any:
    """A minimal realisation of a transfer matrix, by a textbook method."""
    import symctl as sc

    return sc.realize(problem, method)


@command(group=_GROUP, system=True)
def invariant_zeros(problem: Any) -> Any:
    """The invariant, decoupling and transmission zeros."""
    import symctl as sc

    return sc.invariant_zeros(problem)


@command(group=_GROUP, system=True)
def decentralized(
    problem: Any,
    block: Annotated[
        list[str] | None,
        typer.Option(help="A station as INPUTS:OUTPUTS, such as 0,1:2. Default: single loops."),
    ] = None,
) -> Any:
    """The modes that no decentralised feedback moves."""
    import symctl as sc

    if any(text.count(":") != 1 for text in block or ()):
        raise InputError("--block takes INPUTS:OUTPUTS, counted from 0, such as 0,1:2")
    stations = [[_integers(part, "--block") for part in text.split(":")] for text in block or ()]
    loops = [([k], [k]) for k in range(min(sc.ss(problem).shape))]
    return sc.decentralized_fixed_modes(problem, stations or loops)
