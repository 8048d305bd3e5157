from dataclasses import replace

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import symctl as sc
from symctl.numeric import frames
from tests.support.loci_plants import SKEWED, aircraft, complex_matrix, turbine


def test_published_condition_numbers():
    assert sc.normality(SKEWED, [0.005, 1, 100]).condition == pytest.approx([196.005] * 3, abs=1e-3)
    assert sc.normality(turbine(), 0.5).condition == pytest.approx([2.616], abs=5e-4)
    assert sc.normality(aircraft(), 10).condition == pytest.approx([7.18], abs=5e-3)


def test_the_closed_form_to_many_digits():
    (condition,) = sc.normality(SKEWED, 1, digits=40).condition
    with mpmath.workdps(50):
        # The eigenvectors are (7, 6) and (8, 7).
        assert abs(condition - (98 + mpmath.sqrt(9605))) < 1e-36


@pytest.mark.parametrize(
    "G",
    [
        "[0, 1; -1, 0]/(s+1)",
        "[1, 0; 0, 1]",
        "[0, 0; 0, 0]",
        "[2, 1, 1; 1, 2, 1; 1, 1, 2]/s",
        "[1, 1, 1; 1, 1, 1; 1, 1, 1]",
    ],
)
@pytest.mark.parametrize("digits", [None, 20])
def test_normal_matrices_with_repeated_values(G, digits):
    found = sc.normality(G, 1, digits=digits)
    measures = [float(x[0]) for x in (found.delta, found.misalignment, found.condition)]
    assert measures == pytest.approx([0, 0, 1], abs=1e-12)
    assert found.verify()


def test_a_jordan_block():
    found = sc.normality("[0, 1; 0, 0]", 1)
    assert (found.delta[0], found.misalignment[0], found.condition[0]) == (2, 4, np.inf)
    assert found.verify()
    assert "lacks a full set" in str(found)


@given(st.integers(0, 999), st.integers(2, 4))
def test_misalignment_bounds_delta(seed, size):
    matrix = complex_matrix(seed, size)
    assert frames.departure(matrix) <= min(4 * frames.misalignment(matrix), 2) + 1e-12


@pytest.mark.parametrize(("seed", "spread"), [(0, 1), (1, 1e-2), (2, 1e-6)])
def test_the_lmi_reaches_the_minimum_of_a_direct_search(seed, spread):
    matrix = complex_matrix(seed, 3)
    matrix[:, 1] = matrix[:, 0] + spread * matrix[:, 1]
    search = minimize(
        lambda x: np.log(np.linalg.cond(matrix * np.exp([0, *x]))),
        [0.1, 0.1],
        method="Nelder-Mead",
        options={"fatol": 1e-10, "xatol": 1e-7},
    )
    found = sc.diagonal_preconditioner(matrix)
    assert found.condition[0] == pytest.approx(np.exp(search.fun), rel=1e-5)
    assert found.verify()
    assert not replace(found, scales=found.scales * [1, 2, 1]).verify()


def test_a_singular_matrix_has_no_preconditioner():
    for matrix in ("[1, 2; 2, 4]", "[1, 0; 2, 0]"):
        with pytest.raises(sc.InputError, match="no scaling"):
            sc.diagonal_preconditioner(matrix)


def test_corrupted_measures_fail():
    found = sc.normality(SKEWED, [1, 2])
    assert not replace(found, delta=found.delta / 2).verify()
    assert not replace(found, misalignment=found.misalignment / 2).verify()
    found.__dict__["condition"] = found.condition * 0.9
    assert not found.verify()
    assert len(found.plot().axes) == 2


def test_misalignment_angles():
    found = sc.misalignment_angles(SKEWED, [0, 1])
    assert found.degrees == pytest.approx(
        np.degrees([[0, 0], [np.arctan(6 / 7), np.arctan(8 / 7)]])
    )
    assert found.verify()
    assert not replace(found, degrees=found.degrees - 1).verify()
    assert len(found.plot().axes[0].lines) == 2
