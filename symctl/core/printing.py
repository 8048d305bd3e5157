"""Printed forms."""

from typing import Any


def to_text(value: Any) -> str:
    from symctl.core.result import Result

    if isinstance(value, Result):
        value = value._report()
    return str(vars(value)) if hasattr(value, "_display_") else str(value)


def to_notebook(value: Any) -> str:
    return to_text(value)
