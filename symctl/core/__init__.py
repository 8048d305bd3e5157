"""Errors, limits, the result base, and derivations with their printed forms."""
