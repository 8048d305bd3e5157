"""Tolerance-based kernels, multi-precision Riccati equations and the LMI bridge."""
