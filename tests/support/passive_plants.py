"""Seeded plants with a planted minimum-phase mixing."""

import random

import symctl as sc
from symctl.algebra import QQ, Matrix, Rational, block, hstack, vstack


def _matrix(rng, nrows, ncols):
    return Matrix(QQ, [[rng.randint(-4, 4) for _ in range(ncols)] for _ in range(nrows)], ncols)


def _invertible(rng, size):
    while not (matrix := _matrix(rng, size, size)).det():
        pass
    return matrix


def _powers_of_ten(rng, size, spread):
    return Matrix.diagonal(QQ, [Rational(10) ** rng.randint(-spread, spread) for _ in range(size)])


def planted_plant(seed, states, outputs, inputs=1, spread=0):
    """(plant, F). States, outputs and time are scaled by up to `spread` decades."""
    rng, hidden = random.Random(seed), states - inputs
    root, skew = _invertible(rng, hidden), _matrix(rng, hidden, hidden)
    zeros = skew - skew.T - root.T @ root / 4
    A = block([[zeros, _matrix(rng, hidden, inputs)], [_matrix(rng, inputs, states)]])
    good = hstack(Matrix.zeros(QQ, inputs, hidden), Matrix.identity(QQ, inputs))
    blend = _powers_of_ten(rng, outputs, spread) @ _invertible(rng, outputs)
    C = blend @ vstack(good, _matrix(rng, outputs - inputs, states))
    T = _powers_of_ten(rng, states, spread) @ _invertible(rng, states)
    A = T @ A @ T.inv() * Rational(10) ** rng.randint(-spread, spread)
    return sc.ss(A, T @ good.T, C @ T.inv()), blend.inv()[:inputs, :].to_sympy()
