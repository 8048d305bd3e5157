"""Sensitivity functions, uncertainty and H∞ synthesis."""
