"""A state-space model that is also a result: it knows how it was found, and can check that."""

from __future__ import annotations

from typing import Any

from symctl.core.result import Result
from symctl.systems.statespace import StateSpace


class DerivedModel(StateSpace, Result):
    """Prints, compares and connects as a `StateSpace`, and has the members of every result."""

    _fields = ("A", "B", "C", "D", "dt")

    def __init__(self, **attributes: Any) -> None:
        self.__dict__.update(attributes)

    @staticmethod
    def _attributes(model: StateSpace) -> dict[str, Any]:
        """What a subclass passes on in order to be this model."""
        names = ("_A", "_B", "_C", "_D", "dt")
        return {name: getattr(model, name) for name in names} | {"_rounded": not model.exact}
