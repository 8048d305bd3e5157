"""Precompensators that make a plant nearly normal, and approximate commutative control."""
