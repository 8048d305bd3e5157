"""`symctl margins`."""

from typing import Any

from symctl.cli.frame import command


@command(group="Frequency domain", system=True)
def margins(problem: Any) -> Any:
    """Gain, phase and delay margins of a scalar loop at every crossover, and its stability."""
    import symctl as sc

    return sc.margins(problem)
