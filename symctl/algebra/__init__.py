"""Coefficient fields, polynomials, exact linear algebra and roots.

Kernel types carry no variable name. It is supplied when they are turned into SymPy objects.
"""

from symctl.algebra.conditions import conditions_of, coprimeness, merge_conditions
from symctl.algebra.exact import unify
from symctl.algebra.fields import QQ, Element, Field, Rational, common_field, field_for, field_of
from symctl.algebra.fields.residues import ResidueField
from symctl.algebra.grid import Grid, block, block_diagonal, hstack, promote, vstack
from symctl.algebra.matrix import Matrix
from symctl.algebra.polynomial import Polynomial, gcd_of, lcm_of, product_of
from symctl.algebra.polynomial_matrix import PolynomialMatrix
from symctl.algebra.rational_function import RationalFunction
from symctl.algebra.rational_matrix import RationalMatrix
from symctl.algebra.real_algebraic import RealAlgebraic, real_roots, sample_points
from symctl.algebra.roots import Origin, Roots

__all__ = [
    "QQ",
    "Element",
    "Field",
    "Grid",
    "Matrix",
    "Origin",
    "Polynomial",
    "PolynomialMatrix",
    "Rational",
    "RationalFunction",
    "RationalMatrix",
    "RealAlgebraic",
    "ResidueField",
    "Roots",
    "block",
    "block_diagonal",
    "common_field",
    "conditions_of",
    "coprimeness",
    "field_for",
    "field_of",
    "gcd_of",
    "hstack",
    "lcm_of",
    "merge_conditions",
    "product_of",
    "promote",
    "real_roots",
    "sample_points",
    "unify",
    "vstack",
]
