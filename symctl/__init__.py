"""Exact linear control algebra. What this module exports is public; all else is private."""

import lazy_loader

__version__ = "1.0.0"

# The names are listed in __init__.pyi, where editors and type checkers see them too.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
