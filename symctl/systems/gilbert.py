"""Gilbert's realisation, from the residues at simple poles."""

from __future__ import annotations

from dataclasses import dataclass

import sympy

from symctl.algebra import (
    Element,
    Matrix,
    Polynomial,
    PolynomialMatrix,
    RationalMatrix,
    ResidueField,
    block_diagonal,
    hstack,
    vstack,
)
from symctl.core.errors import InputError
from symctl.reading import StateData
from symctl.systems.connections import states
from symctl.systems.reduction import similar
from symctl.systems.time.motion import partial_fractions, trace_at_roots
from symctl.systems.wording import name_roots

# Each further square root doubles the degree of the field.
_MOST_RADICALS = 4


@dataclass(frozen=True)
class ResidueBlock:
    """The residue R(λ) at the roots λ of an irreducible factor, its rank, and their realisation."""

    factor: Polynomial
    residue: PolynomialMatrix
    rank: int
    minor: Element
    data: StateData


def _residue_block(f: Polynomial, residue: PolynomialMatrix) -> ResidueBlock:
    """Factor R(λ) = C(λ) B(λ), and keep each state as its coefficients in 1, λ, λ², …."""
    field, roots, d = residue.field, ResidueField(f), f.degree
    at_root = Matrix(roots, (map(roots.reduce, row) for row in residue.rows), residue.ncols)
    form, pivots = at_root.rref()
    right = ([x.polynomial[k] for x in row] for row in form.rows[: len(pivots)] for k in range(d))
    left = [
        trace_at_roots(residue[:, [j]] * field.variable**k, f) for j in pivots for k in range(d)
    ]
    companion = Matrix(field, ([int(i == j + 1) for j in range(d - 1)] + [-f[i]] for i in range(d)))
    A, B, C = (
        Matrix.identity(field, len(pivots)).kron(companion),
        Matrix(field, right),
        hstack(*left),
    )
    minor = f.resultant(at_root.rank_minor().polynomial) if field.parameters else field.one
    return ResidueBlock(f, residue, len(pivots), minor, StateData(A, B, C, C @ B * 0))


def _modal_change(f: Polynomial, real: bool) -> sympy.Matrix | None:
    """From the coefficients of a + bλ to its two values, or to its real and imaginary parts."""
    square = f.field.as_rational(f[1] * f[1] / 4 - f[0]) if f.degree == 2 else None
    if square is None or square.height_bits() > 200:
        return None
    rotating = square < 0 and real
    radical = sympy.sqrt(sympy.Rational(str(-square if rotating else square)))
    centre = f.field.to_sympy(-f[1] / 2)
    rows = (
        [[1, centre], [0, -radical]] if rotating else [[1, centre - radical], [1, centre + radical]]
    )
    return sympy.Matrix(rows)


def residue_blocks(G: RationalMatrix, var: sympy.Symbol) -> list[ResidueBlock]:
    """One block for each irreducible factor of the denominator, which must be square-free."""
    denominator = G.denominator
    repeated = denominator.gcd(denominator.derivative()).squarefree_part()
    if repeated.degree:
        raise InputError(
            "Gilbert's method needs the common denominator to have simple roots, but it has "
            f'{name_roots(repeated, var, "repeated root")}; use method="hankel" or method="mfd"'
        )
    terms = partial_fractions(G - G.at_infinity())
    return [_residue_block(term.factor, term.coefficient) for term in terms]


def gilbert(blocks: list[ResidueBlock], D: Matrix, real: bool) -> StateData:
    """The block-diagonal model: diagonal, or 2×2 rotations, wherever square roots suffice."""
    changes = [_modal_change(block.factor, real) for block in blocks]
    radicals = set().union(*(x.atoms(sympy.Pow) for x in changes if x is not None))
    # If A cannot be modal throughout, it is better off with no irrational entry.
    is_modal = len(radicals) <= _MOST_RADICALS and all(x.factor.degree < 3 for x in blocks)
    parts = [StateData(D[:0, :0], D[:0, :], D[:, :0], D)]
    for block, change in zip(blocks, changes, strict=True):
        if change is None or (change.atoms(sympy.Pow) and not is_modal):
            parts.append(block.data)
        else:
            P = Matrix.identity(D.field, block.rank).kron(Matrix.from_sympy(change))
            parts.append(similar(block.data, P))
    A = block_diagonal(*(part.A for part in parts))
    return states(A, vstack(*(part.B for part in parts)), hstack(*(part.C for part in parts)), D)
