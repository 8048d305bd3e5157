"""`symctl verify`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from symctl.cli.frame import Outcome, command

_PATH = typer.Argument(metavar="CERTIFICATE", help="A file from --certificate or symctl.save.")


@command(group="Checking", derives=False)
def verify(path: Annotated[Path, _PATH]) -> Any:
    """Check a certificate, without the algorithm that found its answer."""
    import symctl as sc

    outcome = sc.verify(path)
    return Outcome(outcome, 0 if outcome else 1)
