"""Spectral factors, Riccati equations and linear-quadratic design."""
