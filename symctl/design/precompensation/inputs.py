"""Numbers on their way into and out of a floating-point design."""

from __future__ import annotations

from decimal import Context
from typing import Any

import numpy as np

from symctl.algebra import Rational
from symctl.core.errors import InputError
from symctl.frequency.response import Sampler, as_listed, read_frequencies
from symctl.reading import read_list


def read_samples(
    G: Any, omega: Any, digits: int | None, action: str
) -> tuple[np.ndarray, np.ndarray]:
    """The frequencies, and the square matrix at each. A constant matrix needs no frequency."""
    sampler = Sampler.square(G, action)
    if omega is None:
        if not sampler.matrix.is_constant:
            raise InputError(f"{action} needs a constant matrix, or a system and omega")
        omega = 0
    return read_frequencies(omega), sampler(omega, digits)


def read_reals(values: Any, count: int, name: str) -> np.ndarray:
    """Exactly that many real numbers."""
    field, listed = read_list(as_listed(values))
    numbers = np.array([field.to_complex(x) for x in listed], dtype=complex)
    if len(numbers) != count or numbers.imag.any():
        raise InputError(f"{name} must hold {count} real number{'s' * (count != 1)}")
    return numbers.real


def short_decimal(value: Any, digits: int = 2) -> Rational:
    """A float or an mpmath number to that many significant digits, exactly."""
    return Rational(*Context(prec=digits).create_decimal(str(value)).as_integer_ratio())
