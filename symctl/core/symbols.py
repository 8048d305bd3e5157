"""The default variables."""

from sympy import Symbol

s = Symbol("s")
z = Symbol("z")


def default_variable(dt: object = 0) -> Symbol:
    """`z` in discrete time, `s` otherwise."""
    return z if dt else s
