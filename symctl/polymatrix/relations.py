"""The rows v with v F ≡ 0 modulo polynomials, from linear dependences among sᵏFⱼ.

Order the monomials sᵏeⱼ by (k + shiftⱼ, j). Once the image of one depends on the images of
earlier ones, so do those of its multiples. The first dependence for each j is therefore a row of
the shifted Popov basis. Hermite forms, Popov forms and coprime fractions are all such bases.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from heapq import merge
from itertools import islice

from symctl.algebra import Element, Matrix, Polynomial, PolynomialMatrix, lcm_of

#: (j, k) stands for sᵏ in entry j.
Monomial = tuple[int, int]


class Relations:
    """The module of relations among the rows of F, with one modulus for each column.

    `expected` is a guess at the degree of the determinant of the basis; it affects only speed.
    """

    def __init__(
        self,
        F: PolynomialMatrix,
        moduli: Sequence[Polynomial],
        shifts: Sequence[int] | None = None,
        expected: int = 0,
    ) -> None:
        self._field, self._moduli = F.field, moduli
        self._shifts = shifts or [0] * F.nrows
        self._powers = [[self._reduce(row)] for row in F.rows]
        top = lcm_of(F.field, moduli).degree
        #: The degree of each pivot of the basis.
        self.degrees = [top] * F.nrows
        budget = max(expected, top) + F.nrows
        while not self._search(budget):
            budget = max(budget, len(self._pivots) * 3 // 2 + F.nrows + 1)

    def _reduce(self, row: Iterable[Polynomial]) -> list[Polynomial]:
        return [entry % modulus for entry, modulus in zip(row, self._moduli, strict=True)]

    def _coordinates(self, row: Sequence[Polynomial]) -> list[Element]:
        return [x[k] for x, d in zip(row, self._moduli, strict=True) for k in range(d.degree)]

    def _images(self, monomials: Sequence[Monomial]) -> Matrix:
        columns = []
        for j, k in monomials:
            powers = self._powers[j]
            while len(powers) <= k:
                powers.append(self._reduce(entry.times_power(1) for entry in powers[-1]))
            columns.append(self._coordinates(powers[k]))
        return Matrix.from_columns(self._field, columns, sum(d.degree for d in self._moduli))

    def _search(self, budget: int) -> bool:
        """Try the first monomials; succeed if every j has a dependent one among them."""
        streams = [
            [(k + shift, j, k) for k in range(degree + 1)]
            for j, (shift, degree) in enumerate(zip(self._shifts, self.degrees, strict=True))
        ]
        chosen = {*islice(merge(*streams), budget), *(stream[0] for stream in streams)}
        self._monomials = [(j, k) for _, j, k in sorted(chosen)]
        self._form, self._pivots = self._images(self._monomials).rref()
        self._first: dict[int, int] = {}
        for column in sorted(set(range(len(chosen))).difference(self._pivots)):
            j, k = self._monomials[column]
            if self._first.setdefault(j, column) == column:
                self.degrees[j] = k
        return len(self._first) == len(self.degrees)

    @property
    def _staircase(self) -> list[Monomial]:
        """The monomials whose images are independent: those below the pivots."""
        return [self._monomials[column] for column in self._pivots]

    def _row(self, coordinates: Sequence[Element]) -> list[Polynomial]:
        entries = [[self._field.zero] * degree for degree in self.degrees]
        for (j, k), value in zip(self._staircase, coordinates, strict=False):
            entries[j][k] = value
        return [self._field.polynomial(entry) for entry in entries]

    @cached_property
    def basis(self) -> PolynomialMatrix:
        """The basis in shifted Popov form, with its pivots on the diagonal."""
        rows, columns = [], self._form.columns
        for j, degree in enumerate(self.degrees):
            row = [-entry for entry in self._row(columns[self._first[j]])]
            row[j] += self._field.variable**degree
            rows.append(row)
        return PolynomialMatrix(self._field, rows, len(rows))

    def solve(self, right: PolynomialMatrix) -> PolynomialMatrix:
        """The X with X F ≡ right and each column j of degree below `degrees[j]`. One must exist."""
        columns = (self._coordinates(self._reduce(row)) for row in right.rows)
        images = self._images(self._staircase)
        solution = images.solve(Matrix.from_columns(self._field, columns, images.nrows))
        assert solution is not None
        return PolynomialMatrix(self._field, map(self._row, solution.columns), len(self.degrees))
