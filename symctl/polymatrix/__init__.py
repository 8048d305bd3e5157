"""Polynomial matrices: normal forms, minimal bases, divisors and equations."""
