"""The plants of the characteristic locus examples, and small random ones."""

from functools import cache
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

import symctl as sc

EXAMPLES = Path(__file__).parents[2] / "examples"
SKEWED = "[-47s+2, 56s; -42s, 50s+2] / ((s+1)(s+2))"
UNSTABLE = "[-47s+2, 56s; -42s, 50s+2] / ((s-1)(s+2))"
BRANCHED = "[s-1, s; -6, s-2] / (1.25(s+1)(s+2))"
TURBINE_PI = "2.5(s+1)/s * [0.4262, 0.5642; -0.5642, 0.4262]"


@cache
def aircraft():
    return sc.load(EXAMPLES / "precompensator-aircraft.toml")


@cache
def turbine():
    return sc.load(EXAMPLES / "precompensator-gas-turbine.toml")


def complex_matrix(seed, size):
    """Gaussian integers, so that reading the matrix is quick and loses nothing."""
    real, imaginary = np.random.default_rng(seed).integers(-9, 10, (2, size, size))
    return real + 1j * imaginary


@st.composite
def state_models(draw, outputs=None, inputs=None, dt=None):
    """Small entries, so that hidden modes and poles on the boundary are common."""
    n = draw(st.integers(1, 3))
    outputs = outputs or draw(st.integers(1, 2))
    inputs = inputs or outputs

    def matrix(rows, columns, bound):
        row = st.lists(st.integers(-bound, bound), min_size=columns, max_size=columns)
        return draw(st.lists(row, min_size=rows, max_size=rows))

    parts = (matrix(n, n, 2), matrix(n, inputs, 2), matrix(outputs, n, 2))
    dt = draw(st.sampled_from([0, True])) if dt is None else dt
    return sc.ss(*parts, matrix(outputs, inputs, draw(st.integers(0, 1))), dt=dt)


def floats(matrix):
    return np.array(matrix, dtype=float)
