"""Commands about solutions in time."""

from typing import Annotated, Any

import typer

from symctl.cli.frame import Outcome, command
from symctl.cli.source import standard_input

_GROUP = "State space"
_STATE_MATRIX = "The matrix A, which may depend on t, or a problem file; - is standard input."


def _source(matrix: str) -> Any:
    """INPUT as text, since the usual reader takes rational entries only; or a piped problem."""
    if matrix != "-":
        return matrix
    from symctl.reading.files import decode
    from symctl.reading.problems import problem_from_toml

    text = decode(standard_input())
    return problem_from_toml(text) if "[system]" in text else text.strip()


@command(group=_GROUP, system=True, plots=True)
def step(problem: Any) -> Any:
    """The step response in closed form."""
    import symctl as sc

    return sc.step(problem)


@command(group=_GROUP, system=True, plots=True)
def impulse(problem: Any) -> Any:
    """The impulse response in closed form."""
    import symctl as sc

    return sc.impulse(problem)


@command(group=_GROUP)
def transition(
    matrix: Annotated[str, typer.Argument(metavar="INPUT", help=_STATE_MATRIX)],
    at: Annotated[str | None, typer.Option(help="The final time; by default t.")] = None,
    t0: Annotated[str, typer.Option(help="The initial time.")] = "0",
    discrete: Annotated[bool, typer.Option("--discrete", help="Powers of A.")] = False,
) -> Any:
    """The transition matrix of a constant or a time-varying A, in closed form."""
    import symctl as sc

    return sc.transition(_source(matrix), at, t0, dt=discrete)


@command(group="Stability")
def time_varying(
    matrix: Annotated[str, typer.Argument(metavar="INPUT", help=_STATE_MATRIX)],
    B: Annotated[str | None, typer.Option("-B", help="B(t), for the BIBO verdict.")] = None,
    C: Annotated[str | None, typer.Option("-C", help="C(t).")] = None,
    D: Annotated[str | None, typer.Option("-D", help="D(t).")] = None,
    t0: Annotated[str, typer.Option(help="The first time.")] = "0",
) -> Any:
    """Marginal, asymptotic, uniform and BIBO stability of a time-varying model."""
    import symctl as sc

    found = sc.time_varying_stability(sc.ltv(_source(matrix), B, C, D), t0=t0)
    return Outcome(found, status=3 if "undecided" in found.verdicts.values() else 0)


@command(group=_GROUP, system=True)
def gramian(
    problem: Any,
    kind: Annotated[
        str, typer.Option(help="controllability (c), observability (o) or null_controllability.")
    ] = "controllability",
    horizon: Annotated[str | None, typer.Option(help="A time; by default infinite.")] = None,
) -> Any:
    """A controllability or observability Gramian."""
    import symctl as sc

    return sc.gramian(problem, kind, horizon)


@command(group=_GROUP, system=True)
def steer(
    problem: Any,
    x1: Annotated[str, typer.Option(help="The final state, such as '[1; 0]'.")],
    horizon: Annotated[str, typer.Option(help="The time allowed, or the number of steps.")],
    x0: Annotated[str, typer.Option(help="The initial state.")] = "0",
) -> Any:
    """The input of least energy that reaches a state."""
    import symctl as sc

    return sc.minimum_energy(problem, x0, x1, horizon)


@command(group=_GROUP, system=True)
def lyapunov(
    problem: Any,
    Q: Annotated[str | None, typer.Option("-Q", help="By default the identity.")] = None,
) -> Any:
    """Solve AᵀX + XA + Q = 0, or AᵀXA - X + Q = 0 in discrete time."""
    import symctl as sc

    return sc.lyapunov_equation(problem, Q)


@command(group=_GROUP, system=True)
def c2d(
    problem: Any,
    period: Annotated[str, typer.Option(help="The sampling period, which may be a symbol.")],
    method: Annotated[str, typer.Option(help="zoh, tustin, euler or backward.")] = "zoh",
) -> Any:
    """The exact discrete-time equivalent of a continuous-time system."""
    import symctl as sc

    return sc.c2d(problem, period, method)
