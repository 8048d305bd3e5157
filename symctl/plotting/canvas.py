"""Where a plot is drawn. Import this package inside `plot()`, so Matplotlib loads only then."""

from __future__ import annotations

from typing import Any

from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from symctl.core.errors import InputError


def panels(ax: Any, nrows: int = 1, ncols: int = 1, **layout: Any) -> tuple[Figure, list[Axes]]:
    """The caller's axes, or new ones in a grid, row by row, with their figure."""
    if ax is None:
        layout = {"layout": "constrained", **layout}
        figure, grid = pyplot.subplots(nrows, ncols, squeeze=False, **layout)
        return figure, list(grid.flat)
    given = list(getattr(ax, "flat", ax if isinstance(ax, list | tuple) else [ax]))
    if len(given) != nrows * ncols or not all(isinstance(axes, Axes) for axes in given):
        raise InputError(f"this plot needs {nrows * ncols} Matplotlib axes in ax=")
    return given[0].figure, given


def canvas(ax: Axes | None, **layout: Any) -> tuple[Figure, Axes]:
    """The caller's axes, or new ones, with their figure."""
    figure, (axes,) = panels(ax, **layout)
    return figure, axes
