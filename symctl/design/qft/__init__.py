"""Quantitative feedback theory: templates, bounds and the check of a shaped loop."""
