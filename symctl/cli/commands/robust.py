"""The commands for sensitivity, robustness, H∞ synthesis and QFT."""

from typing import Annotated, Any

import typer

from symctl.cli.commands.loci import frequencies, second_system
from symctl.cli.frame import Outcome, command
from symctl.core.errors import InputError

_GROUP = "Design"


def _system(purpose: str, *flags: str) -> Any:
    return typer.Option(*flags, help=purpose, metavar="INPUT")


def _limit(quantity: str) -> Any:
    purpose = f"The limit on {quantity}: a number, a list for the frequencies, or a system."
    return typer.Option(help=purpose, metavar="LIMIT")


Controller = Annotated[str, _system("The controller.", "--controller", "-K")]
Weight = Annotated[str, _system("The weight.", "--weight", "-W")]
Gamma = Annotated[str | None, typer.Option(help="Meet this bound, instead of minimising it.")]
Tolerance = Annotated[float, typer.Option(help="How far γ may lie above the optimum, relatively.")]


def _optional(text: str | None, problem: Any) -> Any:
    return None if text is None else second_system(text, problem)


@command(group="Frequency domain", system=True, plots=True)
def sensitivity(problem: Any, controller: Controller = "1") -> Any:
    """The gang of four, S, T, GS and KS, with their H∞ norms."""
    import symctl as sc

    return sc.gang_of_four(problem, second_system(controller, problem))


@command(group="Frequency domain", system=True, plots=True)
def performance(problem: Any, weight: Weight, controller: Controller = "1") -> Any:
    """Whether the loop is stable with ‖W S‖∞ ≤ 1. The exit status is 1 if not."""
    import symctl as sc

    K, W = (second_system(text, problem) for text in (controller, weight))
    verdict = sc.nominal_performance(problem, K, W)
    return Outcome(verdict, status=int(not verdict))


@command(group="Stability", system=True, plots=True)
def robust(
    problem: Any,
    weight: Weight,
    controller: Controller = "1",
    uncertainty: Annotated[
        str, typer.Option(help="multiplicative (at the input), output or additive.")
    ] = "multiplicative",
) -> Any:
    """Whether the loop is stable under a weighted uncertainty. The exit status is 1 if not."""
    import symctl as sc

    K, W = (second_system(text, problem) for text in (controller, weight))
    verdict = sc.robust_stability(problem, K, W, uncertainty)
    return Outcome(verdict, status=int(not verdict))


@command(group=_GROUP, system=True)
def hinfsyn(
    problem: Any,
    nmeas: Annotated[int, typer.Option(help="How many of the last outputs are measured.")] = 1,
    ncon: Annotated[int, typer.Option(help="How many of the last inputs are controls.")] = 1,
    gamma: Gamma = None,
    tolerance: Tolerance = 0.004,
) -> Any:
    """An H∞ controller for a generalised plant, with its stability and bound proved."""
    import symctl as sc

    return sc.hinfsyn(problem, nmeas, ncon, gamma=gamma, tolerance=tolerance)


@command(group=_GROUP, system=True, plots=True)
def mixsyn(
    problem: Any,
    w1: Annotated[str | None, _system("The weight on S.")] = None,
    w2: Annotated[str | None, _system("The weight on KS.")] = None,
    w3: Annotated[str | None, _system("The weight on T.")] = None,
    gamma: Gamma = None,
    tolerance: Tolerance = 0.004,
) -> Any:
    """A mixed-sensitivity H∞ controller, with its stability and bound proved."""
    import symctl as sc

    weights = (_optional(text, problem) for text in (w1, w2, w3))
    design = sc.mixsyn(problem, *weights, gamma=gamma, tolerance=tolerance)
    return Outcome(design, figure=lambda: sc.gang_of_four(problem, design.K).plot())


def _read_range(text: str) -> tuple[str, list[str]]:
    name, _, ends = text.partition("=")
    if ends.count(":") != 1:
        raise InputError(f"a range is NAME=LOW:HIGH, not {text!r}")
    return name.strip(), ends.split(":")


def _read_limit(text: str | None) -> Any:
    if text is None or "," not in text:
        return text
    return [None if part.strip() == "-" else part for part in text.strip("[] ").split(",")]


@command(group=_GROUP, system=True, plots=True)
def qft(
    problem: Any,
    omega: Annotated[str, typer.Option(help="The design frequencies in rad/s.", metavar="LIST")],
    ranges: Annotated[
        list[str] | None,
        typer.Option("--range", help="One for each parameter.", metavar="NAME=LOW:HIGH"),
    ] = None,
    sensitivity: Annotated[str | None, _limit("|S|")] = None,
    tracking: Annotated[str | None, _limit("max |T| / min |T|")] = None,
    complementary: Annotated[str | None, _limit("|T|")] = None,
    controller: Annotated[str | None, _system("Check this one.", "--controller", "-K")] = None,
    points: Annotated[int | None, typer.Option(help="Grid points along each range.")] = None,
) -> Any:
    """QFT templates; with limits, the bounds; with a controller too, its check.

    In a list of limits, a dash stands for none at that frequency.
    """
    import symctl as sc

    box, grid = dict(map(_read_range, ranges or ())), frequencies(omega)
    given = {"sensitivity": sensitivity, "tracking": tracking, "complementary": complementary}
    if controller is None and all(text is None for text in given.values()):
        return sc.qft_templates(problem, box, grid, points=points)
    limits = {kind: _read_limit(text) for kind, text in given.items()}
    design = sc.qft_bounds(problem, box, grid, points=points, **limits)
    if controller is None:
        return design
    found = design.check(second_system(controller, problem))
    return Outcome(found, status=int(not found))
