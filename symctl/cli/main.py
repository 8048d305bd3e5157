"""The `symctl` command: its arguments, its errors and its exit status."""

import codecs
import importlib
import os
import pkgutil
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any

import typer

import symctl
from symctl.cli import commands
from symctl.cli.frame import COMMANDS
from symctl.cli.output import show
from symctl.core.errors import NoSolutionError, SymctlError, SymctlWarning, UndecidedError

FAILED, BAD_INPUT, UNDECIDED = 1, 2, 3
_ABOUT = """Exact linear control algebra. Try: symctl analyze "(s+1)/(s^2+3s+2)"

Exit status: 0 done, 1 a claim or check failed, 2 bad input, 3 undecided or out of time."""


def _print_version(asked: bool) -> None:
    if asked:
        show(f"symctl {symctl.__version__}", sys.stdout)
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Holds the options that come before a command."""


@cache
def application() -> Any:
    """The group of every command in `symctl.cli.commands`."""
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}")
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback(help=_ABOUT)(_root)
    for name, (function, group) in sorted(COMMANDS.items(), key=lambda x: (x[1][1], x[0])):
        app.command(name, rich_help_panel=group)(function)
    return typer.main.get_command(app)


def _protect_expressions(arguments: Sequence[str]) -> list[str]:
    """Put a space before an argument such as -s+1, so that it is not taken for options."""
    chosen = application().commands.get(arguments[0]) if arguments else None
    if chosen is None:
        return list(arguments)
    options = {flag: x for x in chosen.params for flag in x.opts if flag.startswith("-")}
    protected = [arguments[0]]
    for argument in arguments[1:]:
        is_value = protected[-1] in options and not options[protected[-1]].is_flag
        is_option = argument in ("-", "-h", *options) or re.match(r"--(?:$|[a-z]{2})", argument)
        with_count = argument[:2] in options and argument[2:].isdigit()
        plain = is_value or is_option or with_count or not argument.startswith("-")
        protected.append(argument if plain else " " + argument)
    return protected


def _warn(message: Warning | str, *_: Any, **__: Any) -> None:
    show(f"warning: {message}", sys.stderr)


def _explain(error: Exception) -> tuple[str, int]:
    if isinstance(error, NoSolutionError):
        return f"no solution: {error}", FAILED
    if isinstance(error, UndecidedError):
        return f"undecided: {error}", UNDECIDED
    if isinstance(error, SymctlError):
        return f"error: {error}", BAD_INPUT
    if isinstance(error, MemoryError):
        return "undecided: out of memory", UNDECIDED
    advice = "This is a fault in symctl. Set SYMCTL_DEBUG=1 for the traceback."
    return f"internal error: {type(error).__name__}: {error}\n{advice}", UNDECIDED


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and give its exit status."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", SymctlWarning)
        warnings.showwarning = _warn
        try:
            application().main(_protect_expressions(arguments), "symctl", obj=list(arguments))
        except SystemExit as leaving:
            return int(leaving.code or 0)
        except Exception as error:
            if os.environ.get("SYMCTL_DEBUG"):
                raise
            message, status = _explain(error)
            show(message, sys.stderr)
            return status
    return 0


def _spelt_out(error: Any) -> tuple[str, int]:
    """Help, which does not pass through `show`, must also suit the terminal's encoding."""
    from symctl.core.printing.characters import to_ascii

    return to_ascii(error.object[error.start : error.end]), error.end


def main() -> None:
    """The entry point."""
    # Python's own handler would wait for a long call into FLINT to return.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    codecs.register_error("symctl", _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="symctl")
    sys.exit(run(sys.argv[1:]))
