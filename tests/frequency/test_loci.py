from dataclasses import replace

import mpmath
import numpy as np
import pytest

import symctl as sc
from tests.support.loci_plants import BRANCHED, SKEWED, TURBINE_PI, aircraft, turbine


def test_the_branches_of_a_square_root():
    loci = sc.characteristic_loci(BRANCHED)
    s = 1j * loci.omega[:, None]
    expected = (s - 1.5 + np.array([-1, 1]) * np.sqrt(0.25 - 6 * s)) / (1.25 * (s + 1) * (s + 2))
    assert loci.values == pytest.approx(expected, abs=1e-12)
    assert loci.verify()


def test_branches_that_cross_are_not_swapped_on_a_coarse_unsorted_grid():
    # The two eigenfunctions are equal at ω = 1.
    first, second = "1/(s+1)", "(1/(s+1) + (s^2+1)/(s+2)^3)"
    T = sc.tf("[1, 2; 3, 4]")
    omega = np.array([30, 0.1, 0.9, 1.1, 0.1])
    loci = sc.characteristic_loci(T * sc.tf(f"[{second}, 0; 0, {first}]") * T.inv(), omega)
    expected = sc.frequency_response(f"[{second}, {first}]", omega)[:, 0]
    assert loci.omega.tolist() == omega.tolist()
    assert loci.values == pytest.approx(expected)


def test_a_branch_is_followed_through_a_pole():
    loci = sc.characteristic_loci("[3/(s^2+1), 0; 0, 1/(s+1)]")
    assert loci.values[:, 1] == pytest.approx(1 / (1 + 1j * loci.omega))
    assert np.isnan(loci.plot().axes[0].lines[0].get_xdata()).any()


def test_the_printed_cost_is_the_peak_of_the_loci_and_not_the_norm():
    loci = sc.characteristic_loci(turbine() * sc.tf(TURBINE_PI))
    assert loci.peak == pytest.approx(1.0541, abs=5e-5)
    assert abs(loci.closed_loop).max() == pytest.approx(loci.peak, abs=1e-3)
    assert sc.small_gain(turbine(), TURBINE_PI, 1).gain.max() == pytest.approx(1.0722, abs=2e-4)


def test_directions_are_eigenvectors():
    loci = sc.characteristic_loci(aircraft(), [0.1, 1, 10])
    image = sc.frequency_response(aircraft(), loci.omega) @ loci.directions
    assert image == pytest.approx(loci.directions * loci.values[:, None])
    assert len(loci.plot_bode().axes) == 2


def test_digits():
    values = sc.characteristic_loci(SKEWED, 1, digits=40).values[0]
    with mpmath.workdps(50):
        assert abs(values[0] - mpmath.mpc(4, -2) / 5) < 1e-40


def test_a_corrupted_result_fails():
    loci = sc.characteristic_loci(BRANCHED, [1, 2])
    assert not replace(loci, values=loci.values[:, [0, 0]]).verify()


SQUARE_ONLY = [
    sc.characteristic_loci,
    sc.normality,
    sc.misalignment_angles,
    sc.gershgorin,
    sc.nyquist_array,
    sc.static_precompensator,
    sc.dynamic_precompensator,
    sc.basilio_sahate,
    sc.nearest_normal,
    sc.quasi_nyquist,
    sc.diagonal_preconditioner,
    lambda G, omega: sc.bauer_fike(G, 0.1, omega),
    lambda G, omega: sc.align(G, omega=omega),
    lambda G, omega: sc.approximate_commutative(G, high=omega),
]


@pytest.mark.parametrize("call", SQUARE_ONLY)
def test_every_sampled_call(call):
    with pytest.raises(sc.InputError, match="square"):
        call("[1/(s+1), 1]", 1)
    with pytest.raises(sc.InputError, match="on a pole"):
        call("[1, 2; 3, 4]/(s^2+4)", 2)
    with pytest.raises(sc.InputError, match="subs"):
        call("[k, 2; 3, 4]/s", 1)
    for G in (sc.tf("[1/z, 2; 3, 4/(z-1)]", dt=0.1), sc.tf("1/(s+1)")):
        found = call(G, 1)
        assert found.verify()
        assert not found.exact
        assert "Derivation" in sc.text(found)


@pytest.mark.parametrize(
    ("L", "peak", "frequency"),
    [("1/s", 1, 0), ("3s/(s+1)", 0.75, np.inf), ("-s/(s+1)", np.inf, np.inf), ("s/(s^2+4)", 1, 2)],
)
def test_a_peak_that_no_grid_reaches(L, peak, frequency):
    loci = sc.characteristic_loci(L)
    assert (loci.peak, loci.peak_frequency) == pytest.approx((peak, frequency), rel=1e-8)
    assert sc.characteristic_loci(L, [0.5, 1]).peak_frequency <= 1


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("scale", ["1e200", "1e-200"])
def test_responses_whose_squares_do_not_fit_a_double(scale):
    G = sc.tf(f"{scale} * {BRANCHED}")
    found = [sc.singular_values(G), sc.align(G, omega=1)]
    found.append(sc.approximate_commutative(G, middle=1, compensators=[2, 3]))
    for call in (
        sc.characteristic_loci,
        sc.gershgorin,
        sc.quasi_nyquist,
        sc.diagonal_preconditioner,
    ):
        found.append(call(G, 1))
    assert all(each.verify() for each in found)
    split = sc.nearest_normal(G, 1)
    assert split.verify()
    assert split.radius / float(scale) == pytest.approx(sc.nearest_normal(BRANCHED, 1).radius)
