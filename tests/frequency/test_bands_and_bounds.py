from dataclasses import replace

import numpy as np
import pytest

import symctl as sc
from tests.support.loci_plants import SKEWED, TURBINE_PI, complex_matrix, turbine


@pytest.mark.parametrize(
    ("kind", "radii", "dominant"),
    [("row", [3, 1], True), ("column", [1, 3], False), ("mean", [2, 2], False)],
)
def test_radii(kind, radii, dominant):
    bands = sc.gershgorin("[4, 3; -1, 2]/(s+1)", 0, kind=kind)
    assert (bands.radii[0].tolist(), bands.dominant) == (radii, dominant)
    assert bands.verify()
    assert not replace(bands, radii=bands.radii / 2).verify()


def test_the_inverse_array_is_defined_on_the_poles_of_the_plant():
    array = sc.nyquist_array("[1/s, 1/(s+1); 0, 1/(s+1)]", [0, 1], inverse=True)
    assert array.values[1] == pytest.approx(np.array([[1j, -1j], [0, 1 + 1j]]))
    assert array.dominant_at.tolist() == [False, False]
    assert len(array.plot().axes) == 4


def test_dominance_of_the_return_difference():
    G = "[1, 2; 2, 1]/(s+1)"
    assert not sc.gershgorin(G).dominant
    assert sc.gershgorin(G, gains=0.5).dominant
    assert not sc.gershgorin(G, gains=[0.5, 2]).dominant
    assert sc.gershgorin(G, 0, inverse=True, gains=2).critical.tolist() == [-2, -2]
    assert len(sc.gershgorin(G, [0, 1]).plot().axes) == 2


@pytest.mark.parametrize(
    "options", [{"kind": "diagonal"}, {"gains": 0}, {"gains": [1, 2, 3]}, {"inverse": True}]
)
def test_bad_band_options(options):
    with pytest.raises(sc.InputError):
        sc.gershgorin("[1, 1; 1, 1]/(s+1)", 1, **options)


def perturbations(size):
    for seed in range(60):
        matrix = complex_matrix(seed, 2)
        yield matrix * size / np.linalg.norm(matrix, 2)


def test_the_bauer_fike_discs_hold_the_perturbed_loci():
    bound = sc.bauer_fike(SKEWED, "0.001(s+1)", 1)
    assert bound.radius == pytest.approx([0.196005 * 2**0.5], rel=1e-5)
    G = sc.frequency_response(SKEWED, 1)[0]
    moved = np.concatenate([np.linalg.eigvals(G + x) for x in perturbations(bound.uncertainty[0])])
    farthest = abs(moved[:, None] - bound.loci.values[0]).min(axis=1).max()
    assert 20 * bound.uncertainty[0] < farthest < bound.radius[0]
    assert bound.avoids_critical_point
    assert not sc.bauer_fike(SKEWED, [0.01], [1]).avoids_critical_point
    assert not replace(bound, radius=bound.radius / 2).verify()
    assert bound.plot().axes[0].collections


def test_no_uncertainty_means_no_disc_even_for_a_jordan_block():
    assert sc.bauer_fike("[1, 1; 0, 1]", 0, 1).radius.tolist() == [0]


@pytest.mark.parametrize("uncertainty", [-1, [1, 2], [-1], "[1, 2]", ["x"]])
def test_bad_uncertainty(uncertainty):
    with pytest.raises(sc.InputError, match="uncertaint"):
        sc.bauer_fike(SKEWED, uncertainty, 1)


def test_loci_mislead_about_a_plant_that_is_far_from_normal():
    test = sc.small_gain(SKEWED, 1, 0.13)
    assert (test.necessary, test.robust, test.sufficient) == (True, False, False)
    # A real perturbation of that size does destabilise the loop.
    assert not sc.internally_stable(sc.tf("[1.13, 0; 0, 0.87]") * sc.tf(SKEWED))
    assert test.verify()
    assert not replace(test, gain=test.loci_gain).verify()
    assert len(test.plot().axes[0].lines) == 4


def test_the_published_margin_of_the_turbine():
    test = sc.small_gain(turbine(), "[0.4262, 0.5642; -0.5642, 0.4262]", 1)
    assert test.margin == pytest.approx(1.9146, abs=1e-3)
    assert test.robust


def test_an_unstable_loop_has_no_margin_and_no_bound():
    assert sc.small_gain("1/(s-1)", 0.5, 0.01, 1).margin == 0
    assert sc.performance_bound("1/(s-1)", 0.5, 0.01, 1).bound.tolist() == [np.inf]


def test_the_two_sides_of_a_plant_that_is_not_square():
    G, K = "[1; 2]/(s+1)", "[1, 0]"
    assert sc.small_gain(G, K, 1, 0).gain == pytest.approx([5**0.5 / 2])
    assert sc.small_gain(G, K, 1, 0, side="input").gain == pytest.approx([0.5])


@pytest.mark.parametrize("side", ["input", "output"])
def test_the_performance_bound_holds(side):
    found = sc.performance_bound(turbine(), TURBINE_PI, 0.3, 3, side=side)
    G, K, identity = *(sc.frequency_response(x, 3)[0] for x in (turbine(), TURBINE_PI)), np.eye(2)
    plants = (G @ (identity + x) if side == "input" else G + x @ G for x in perturbations(0.3))
    worst = max(np.linalg.norm(np.linalg.inv(identity + P @ K), 2) for P in plants)
    assert found.nominal[0] < worst <= found.bound[0]
    assert found.verify()
    assert not replace(found, bound=found.bound * 0.9).verify()
    assert "Step 3" in sc.text(found)
    assert len(found.plot().axes[0].lines) == 2


def test_the_default_grid_covers_the_weight():
    weight = "0.1 * 777^2/(s^2 + 0.00777s + 777^2)"
    test = sc.small_gain("1/(s+1)", 1, weight)
    assert test.margin == pytest.approx(777 / 1e4, rel=1e-3)
    assert not test.robust
    assert not sc.bauer_fike("1/(s+1)", weight).avoids_critical_point
    assert sc.bauer_fike("1/(s+1)", "1/s").omega[0] > 0


def test_arguments_of_the_wrong_type():
    for options in ({"kind": []}, {"gains": [[1], [1, 2]]}):
        with pytest.raises(sc.InputError):
            sc.gershgorin(SKEWED, 1, **options)
