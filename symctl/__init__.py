"""Exact linear control algebra. What this module exports is public; all else is private."""

from pathlib import Path
from typing import Any

import lazy_loader

__version__ = "1.0.0"

_topics = [
    lazy_loader.attach_stub(__name__, str(stub))
    for stub in sorted(Path(__file__).parent.glob("_exports_*.pyi"))
]
__all__ = sorted(name for _, _, names in _topics for name in names)


def __getattr__(name: str) -> Any:
    for load, _, names in _topics:
        if name in names:
            return load(name)
    raise AttributeError(f"module 'symctl' has no attribute {name!r}")
