"""Commands that close a loop: pole placement, disturbance decoupling and the return difference."""

from typing import Annotated, Any

import typer

from symctl.cli.frame import command, read_input
from symctl.core.errors import InputError

_POLES = "The closed-loop poles, such as '-1, -2±3j', or their polynomial."


@command(group="Design", system=True)
def place(
    problem: Any,
    poles: Annotated[str, typer.Option(help=_POLES)],
    observer: Annotated[bool, typer.Option("--observer", help="An observer gain L.")] = False,
    controller: Annotated[
        bool, typer.Option("--controller", help="Output feedback, as for a transfer matrix.")
    ] = False,
) -> Any:
    """Place poles: by state feedback, by an observer, or by a proper controller."""
    import symctl as sc

    if observer and controller:
        raise InputError("give --observer or --controller, not both")
    if observer:
        return sc.place_observer(problem, poles)
    if controller or problem.kind != "state_space":
        return sc.place_polynomial(problem, poles)
    return sc.place(problem, poles)


@command(group="Design", system=True)
def decouple(
    problem: Any,
    disturbance: Annotated[str, typer.Option(help="The matrix E in x' = Ax + Bu + Ew.")],
    unmeasured: Annotated[bool, typer.Option("--unmeasured", help="No feedforward.")] = False,
    stable: Annotated[bool, typer.Option("--stable", help="Fail unless it is stable.")] = False,
    poles: Annotated[str | None, typer.Option(help=_POLES)] = None,
) -> Any:
    """State feedback that keeps a disturbance from the output."""
    import symctl as sc

    if problem.kind != "state_space" or not problem.value.D.is_zero:
        raise InputError("decouple needs A, B and C, with no D")
    S, options = sc.ss(problem), {"stable": stable, "poles": poles, "dt": problem.dt}
    return sc.disturbance_decoupling(S.A, S.B, S.C, disturbance, measured=not unmeasured, **options)


@command(group="Analysis", system=True)
def loop(
    problem: Any,
    controller: Annotated[str, typer.Option(help="The controller K in u = -Ky.")] = "1",
) -> Any:
    """The return difference and the closed-loop modes, cancelled ones included."""
    import symctl as sc

    K = read_input(controller, problem.dt, parameters=problem.parameters, system=True)
    return sc.return_difference(problem, K)
