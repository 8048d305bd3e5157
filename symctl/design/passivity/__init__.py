"""Positive real systems: the exact tests, output mixing, and synthesis by output feedback."""
