"""Coefficient fields: ℚ, ℚ(parameters), and their algebraic extensions."""

from symctl.algebra.fields.base import Element, Field
from symctl.algebra.fields.choice import common_field, field_for, field_of
from symctl.algebra.fields.rationals import QQ, Rational

__all__ = ["QQ", "Element", "Field", "Rational", "common_field", "field_for", "field_of"]
