"""Comparing the answers of numeric tools with the exact ones."""
