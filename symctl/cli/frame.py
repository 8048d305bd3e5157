"""`@command`: what a function needs to become a command, besides its mathematics."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

import typer

from symctl.cli import options as shared
from symctl.cli.options import FORMATS, SUFFIXES, Options
from symctl.cli.output import Outcome, deliver, require_safe_targets
from symctl.cli.source import read_input
from symctl.cli.supervision import needs_supervisor, progress, supervise
from symctl.core.errors import InputError, SymctlWarning

__all__ = ["Options", "Outcome", "command", "progress", "read_input"]

#: Each command's function for Typer, with the heading that it is listed under.
COMMANDS: dict[str, tuple[Callable[..., None], str]] = {}
_NO_PERIOD = "the input is in z but has no --dt, so it is taken to be in continuous time"
_Body = Callable[..., Any]


def command(
    name: str | None = None,
    *,
    group: str = "Analysis",
    system: bool = False,
    plots: bool = False,
    derives: bool = True,
    formats: Sequence[str] = FORMATS,
) -> Callable[[_Body], _Body]:
    """Register a function that returns anything printable, or an `Outcome`.

    Its docstring is the help. A parameter `problem` receives INPUT as a `Problem`, and `options`
    receives the `Options`. Any others are Typer's arguments and options.

    Args:
        name: The command's name, if it is not that of the function.
        group: The heading in `symctl --help`.
        system: Whether INPUT is a transfer matrix even when it is constant or polynomial.
        plots: Whether to offer `--plot`, which calls the answer's `plot()`.
        derives: Whether the answer is a `Result`, with steps and a check.
        formats: The choices of `--format`.
    """

    def register(body: _Body) -> _Body:
        wanted = inspect.signature(body, eval_str=True).parameters
        reads = "problem" in wanted
        own = [
            shared.input_argument() if key == "problem" else x.replace(kind=x.KEYWORD_ONLY)
            for key, x in wanted.items()
            if key != "options"
        ]

        def run(context: typer.Context, **given: Any) -> None:
            options = _options({x.name: given.pop(x.name, None) for x in fields(Options)}, formats)
            require_safe_targets(options, given.values())
            if needs_supervisor(options.timeout, parallel=given.get("jobs", 1) != 1):
                raise typer.Exit(supervise(context.obj, options.timeout, "-" in given.values()))
            if reads:
                reading = {key: given.pop(key) for key in ("dt", "var", "parameters")}
                given["problem"] = read_input(given["problem"], **reading, system=system)
                if given["problem"].var.name == "z" and not given["problem"].dt:
                    warnings.warn(_NO_PERIOD, SymctlWarning, stacklevel=1)
            if "options" in wanted:
                given["options"] = options
            raise typer.Exit(deliver(body(**given), options))

        first = inspect.Parameter(
            "context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context
        )
        common = shared.input_options() * reads + shared.output_options(formats, derives, plots)
        run.__signature__ = inspect.Signature([first, *own, *common])  # type: ignore[attr-defined]
        run.__annotations__ = {x.name: x.annotation for x in [first, *own, *common]}
        run.__doc__ = body.__doc__
        COMMANDS[name or body.__name__.replace("_", "-")] = run, group
        return body

    return register


def _options(given: dict[str, Any], formats: Sequence[str]) -> Options:
    implied = SUFFIXES.get(given["output"].suffix.lower()) if given["output"] else None
    if given["standalone"]:
        if given["format"] not in (None, "latex"):
            raise InputError("--standalone makes a LaTeX document, so it needs --format latex")
        implied = "latex"
    given["format"] = str(given["format"] or (implied if implied in formats else "text"))
    if given["timeout"] is not None and not 0 < given["timeout"] < math.inf:
        raise InputError("--timeout must be a positive number of seconds")
    return Options(**{key: value for key, value in given.items() if value is not None})
