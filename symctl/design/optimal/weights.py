"""Reading the plant and the weights of a linear-quadratic problem."""

from __future__ import annotations

from typing import Any

import sympy

from symctl.algebra import Element, Matrix
from symctl.core.errors import InputError, UndecidedError
from symctl.reading import read_named_matrix
from symctl.reading.objects import own_symbols


class WeightReader:
    """Reads the matrices of one call, so that they all mean the same symbols."""

    def __init__(self, *inputs: Any, known: tuple[sympy.Symbol, ...] = ()) -> None:
        self.known = [*known, *own_symbols([x for x in inputs if x is not None])]

    def matrix(self, name: str, data: Any, *, column: bool = False) -> Matrix:
        matrix = read_named_matrix(name, data, self.known, column=column)
        if not matrix.field.is_real:
            raise InputError(f"{name} must be real")
        return matrix

    def square(self, name: str, data: Any) -> Matrix:
        matrix = self.matrix(name, data)
        if not matrix.is_square:
            raise InputError(f"{name} must be square, but it is {matrix.size_text}")
        return matrix

    def ports(self, name: str, data: Any, A: Matrix, *, outputs: bool = False) -> Matrix:
        """A matrix with a row for each state, or with a column for each if it gives `outputs`."""
        matrix = self.matrix(name, data, column=not outputs and A.nrows != 1)
        if matrix.shape == (0, 0):  # An empty list cannot say how many states it has.
            matrix = A[:0, :] if outputs else A[:, :0]
        if (matrix.ncols if outputs else matrix.nrows) != A.nrows:
            raise InputError(
                f"{name} is {matrix.size_text} but A is {A.size_text}: {name} needs {A.nrows} "
                + ("columns" if outputs else "rows")
            )
        return matrix

    def weight(self, name: str, data: Any, size: int) -> Matrix:
        """A symmetric matrix of that size; a scalar stands for its multiple of the identity."""
        matrix = self.matrix(name, data)
        if matrix.shape == (1, 1):
            return Matrix.identity(matrix.field, size) * matrix[0, 0]
        if matrix.shape != (size, size):
            raise InputError(f"{name} must be {size}×{size} or a scalar, not {matrix.size_text}")
        if matrix != matrix.T:
            raise InputError(
                f"{name} must be symmetric; if it was rounded, pass ({name} + {name}ᵀ)/2"
            )
        return matrix

    def cross(self, name: str, data: Any, like: Matrix) -> Matrix:
        """A cross weight of the shape of `like`; zero if there is none."""
        if data is None:
            return like * 0
        matrix = self.matrix(name, data, column=like.ncols == 1)
        if matrix.shape != like.shape:
            raise InputError(f"{name} must be {like.size_text}, not {matrix.size_text}")
        return matrix


def definiteness(name: str, matrix: Matrix, *, strict: bool) -> list[Element]:
    """Refuse a symmetric matrix that is not positive; give the pivots of unknown sign."""
    refusal = InputError(f"{name} must be positive {'definite' if strict else 'semidefinite'}")
    undecided = []
    while matrix.nrows:
        pivot, row, rest = matrix[0, 0], matrix[:1, 1:], matrix[1:, 1:]
        if not pivot and (strict or not row.is_zero):
            raise refusal
        try:
            if matrix.field.sign(pivot) < 0:
                raise refusal
        except UndecidedError:
            undecided.append(pivot)
        matrix = rest - row.T @ row / pivot if pivot else rest
    return undecided
