"""The H∞, L∞ and H2 norms."""
