"""Exact eigenvectors, as polynomials in a root of each irreducible factor."""

from __future__ import annotations

from collections.abc import Iterator

import sympy

from symctl.algebra import Matrix, Polynomial, PolynomialMatrix, ResidueField, Roots, hstack, unify
from symctl.algebra.krylov import krylov_columns


def eigenvectors(A: Matrix, factor: Polynomial) -> PolynomialMatrix:
    """V(s), whose columns at any root λ of the irreducible factor are a basis of ker(λI - A).

    If f(A) v = 0, then q(A) v is an eigenvector for q(x) = f(x)/(x - λ). So no arithmetic is
    done with λ.
    """
    A, factor = unify(A, factor)
    kernel, degree = A.apply(factor).nullspace(), factor.degree
    quotient = PolynomialMatrix(A.field, [[factor.times_power(-k - 1)] for k in range(degree)])
    found, columns = kernel[:, :0], [PolynomialMatrix.zeros(A.field, A.nrows, 0)]
    for j in range(kernel.ncols):
        if found.ncols == kernel.ncols:
            break
        if hstack(found, kernel[:, [j]]).rank() > found.ncols:
            chain = krylov_columns(A, kernel[:, [j]], [(k, 0) for k in range(degree)])
            found = hstack(found, chain)
            columns.append(chain @ quotient)
    return hstack(*columns)


def null_vectors(P: PolynomialMatrix, factor: Polynomial) -> PolynomialMatrix:
    """V(s), whose columns at any root λ of the irreducible factor are a basis of ker P(λ)."""
    field = ResidueField(factor.over(P.field))
    kernel = Matrix(field, (map(field.reduce, row) for row in P.rows), P.ncols).nullspace()
    rows = ([x.polynomial for x in row] for row in kernel.rows)
    return PolynomialMatrix(P.field, rows, kernel.ncols)


def at_each_root(
    vectors: PolynomialMatrix, factor: Polynomial
) -> Iterator[tuple[sympy.Expr, sympy.ImmutableMatrix]]:
    """Each root of the irreducible factor, with the matrix evaluated there."""
    name = sympy.Dummy("x")
    for root in Roots(factor, name):
        if factor.degree < 3:
            yield root, _led_by_one(vectors, factor).to_sympy(root).expand()
        else:
            entries = [unevaluated_value(entry, root) for entry in vectors.entries()]
            yield root, sympy.ImmutableMatrix(*vectors.shape, entries)


def unevaluated_value(polynomial: Polynomial, root: sympy.Expr) -> sympy.Expr:
    """The polynomial at a `CRootOf`, built without the questions that make SymPy isolate it."""
    higher = (sympy.Pow(root, k, evaluate=False) for k in range(2, polynomial.degree + 1))
    values = map(polynomial.field.to_sympy, polynomial.coefficients)
    pairs = zip(values, [None, root, *higher], strict=False)
    terms = (c if x is None else sympy.Mul(c, x, evaluate=False) for c, x in pairs if c != 0)
    return sympy.Add(*terms, evaluate=False)


def _led_by_one(vectors: PolynomialMatrix, factor: Polynomial) -> PolynomialMatrix:
    """Each column scaled to start with 1, unless that would divide by a parameter."""
    if vectors.has_parameters or factor.has_parameters:
        return vectors
    columns = []
    for column in vectors.columns:
        scale = next(filter(None, column)).inverse_modulo(factor)
        columns.append([x * scale % factor for x in column])
    return PolynomialMatrix.from_columns(vectors.field, columns, vectors.nrows)


def vanishes_at_roots(value: PolynomialMatrix, factor: Polynomial) -> bool:
    """Whether the matrix is zero at every root of the irreducible factor."""
    return all(factor.divides(entry) for entry in value.entries())
