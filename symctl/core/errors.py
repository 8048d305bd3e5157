"""The errors and the warning that symctl raises."""


class SymctlError(Exception):
    """Base of every error that symctl raises on purpose."""


class InputError(SymctlError, ValueError):
    """The input is malformed, ambiguous, or outside what the call is defined for."""


class LimitError(SymctlError):
    """The input is larger than the stated limits allow."""


class NoSolutionError(SymctlError):
    """The request is proved impossible; the message gives the reason."""


class UndecidedError(SymctlError):
    """The question was not settled either way. It never means "no"."""


class SymctlWarning(UserWarning):
    """A floating-point decision was close, so the result that rests on it may be wrong."""
