"""`symctl jury`, `hurwitz`, `stieltjes`, `region`, `gains`, `pid` and `kharitonov`."""

from typing import Annotated, Any

import typer

from symctl.cli.frame import Outcome, command
from symctl.core.errors import InputError

Decay = Annotated[str | None, typer.Option(help="Ask for modes faster than exp(-DECAY t).")]
Radius = Annotated[str | None, typer.Option(help="In discrete time, a bound on each modulus.")]
Assume = Annotated[str | None, typer.Option(help="Inequalities on the parameters, as in 'k > 0'.")]
Gain = Annotated[str | None, typer.Option(help="Fix this gain.")]


def _with_region(answer: Any, region: Any) -> Outcome:
    def figure() -> Any:
        if not hasattr(region, "plot"):
            raise InputError("--plot draws the stability region, which needs two parameters")
        return region.plot()

    return Outcome(answer, figure=figure)


@command(group="Stability", plots=True)
def jury(problem: Any) -> Outcome:
    """Jury's table, and the roots inside, on and outside the unit circle."""
    import symctl as sc

    table = sc.jury(problem)
    return _with_region(table, table.stable_for)


@command(group="Stability")
def hurwitz(problem: Any) -> Any:
    """The Hurwitz matrix and its minors."""
    import symctl as sc

    return sc.hurwitz(problem)


@command(group="Stability")
def stieltjes(problem: Any) -> Any:
    """The Stieltjes continued fraction, with a Lyapunov proof under --steps."""
    import symctl as sc

    return sc.stieltjes(problem)


@command(group="Stability", plots=True)
def region(
    problem: Any, decay: Decay = None, radius: Radius = None, assume: Assume = None
) -> Outcome:
    """The exact set or region of the parameters that gives stability."""
    import symctl as sc

    find: Any = sc.stability_region if len(problem.parameters) > 1 else sc.stability_set
    names = problem.parameters if len(problem.parameters) > 1 else None
    found = find(problem, names, decay=decay, radius=radius, assume=assume)
    return _with_region(found, found)


@command(group="Stability", system=True)
def gains(problem: Any, decay: Decay = None, radius: Radius = None, assume: Assume = None) -> Any:
    """Every gain k for which u = -k y stabilises a square system."""
    import symctl as sc

    return sc.gain_set(problem, decay=decay, radius=radius, assume=assume)


@command(group="Stability", system=True, plots=True)
def pid(
    problem: Any,
    controller: Annotated[str, typer.Option(help="PI, PD or PID.")] = "PID",
    kp: Gain = None,
    ki: Gain = None,
    kd: Gain = None,
    decay: Decay = None,
    radius: Radius = None,
    assume: Assume = None,
) -> Any:
    """The stabilising gains of a PI, PD or PID controller for a scalar plant."""
    import symctl as sc

    limits = {"decay": decay, "radius": radius, "assume": assume}
    return sc.pid_region(problem, kp, ki=ki, kd=kd, controller=controller, **limits)


@command(group="Stability")
def kharitonov(
    intervals: Annotated[str, typer.Argument(help="A row 'lower, upper' for each coefficient.")],
) -> Any:
    """Whether every polynomial with coefficients in given intervals is stable."""
    import symctl as sc

    return sc.kharitonov(intervals)
