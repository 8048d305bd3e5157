from dataclasses import replace

import mpmath
import numpy as np
import pytest
import sympy

import symctl as sc
from tests.support.loci_plants import SKEWED, aircraft, turbine

AT_TEN = [[0.5493, 0.0052, 0.1265], [0.0666, -0.0240, 0.0138], [1.5508, 0.0046, 0.5213]]
AT_BOTH = [[0.1851, -0.0817, -0.9711], [-0.0683, 0.5303, -0.1237], [-0.7982, -0.1022, 0.0072]]


@pytest.mark.parametrize(
    ("plant", "omega", "printed", "cost"),
    [
        (lambda: SKEWED, 1, [[0.0216, -0.7068], [0.7068, 0.0216]], 0),
        (turbine, 1, [[0.4262, 0.5642], [-0.5642, 0.4262]], 0.0001),
        (aircraft, 10, AT_TEN, 0.0001),
        (aircraft, [1, 10], AT_BOTH, 0.0335),
    ],
)
def test_published_static_precompensators(plant, omega, printed, cost):
    found = sc.static_precompensator(plant(), omega)
    scale = (found.K * printed).sum() / (found.K**2).sum()
    assert found.K * scale == pytest.approx(np.array(printed), abs=1e-4)
    assert found.cost == pytest.approx(cost, abs=5e-5)
    assert found.verify()
    assert not replace(found, K=found.K.T).verify()
    assert not replace(found, cost=found.cost + 1e-3).verify()


def test_a_cost_of_zero_makes_both_products_normal():
    found = sc.static_precompensator(SKEWED, 1)
    G, K = sc.tf(SKEWED), sc.tf(found.K)
    for product in (G * K, K * G):
        assert sc.normality(product, [0.1, 1, 10]).condition == pytest.approx([1] * 3)
    assert len(found.plot().axes[0].lines) == 3
    assert sc.static_precompensator(SKEWED, 1, digits=40).cost < mpmath.mpf("1e-40")


def test_a_weight_pulls_the_fit_to_its_frequency():
    def distance_at_one(weights):
        found = sc.static_precompensator(turbine(), [1, 10], weights)
        assert found.verify()
        return sc.normality(turbine() * sc.tf(found.K), 1).delta[0]

    assert distance_at_one([100, 1]) < distance_at_one([1, 1]) < distance_at_one([1, 100])


@pytest.mark.parametrize(
    "G", ["[1, 0; 0, 2]/(s+1)", "[1, 2, 3; 4, 5, 6; 7, 8, 10]", "[1, 1; 1, 1]"]
)
def test_a_singular_phi_is_avoided_at_no_cost_when_the_optimum_is_not_unique(G):
    found = sc.static_precompensator(G, 1)
    assert found.cost < 1e-12
    assert np.linalg.cond(found.K) == pytest.approx(1)


def test_a_singular_phi_is_avoided_at_a_reported_cost():
    # The third channel alone fits exactly, with a precompensator of rank 1.
    G = sc.append(turbine(), "5/(s+1)")
    found = sc.static_precompensator(G, [1, 10])
    assert found.least_cost < 1e-12 < found.cost
    assert np.linalg.cond(found.K) < 10
    assert found.verify()
    assert "nearly singular" in str(found)


def test_rounding():
    found = sc.static_precompensator(turbine(), 1)
    short, coarse = found.rounded(), found.rounded(1)
    assert short.K == sympy.Matrix([[3, 4], [-4, 3]]) / 4
    assert 0 < found.rounded(1000).loss + 1e-15 < short.loss < coarse.loss
    assert short.cost == pytest.approx(found.cost + short.loss)
    assert short.verify()
    assert not replace(short, K=coarse.K).verify()
    assert "short fractions" in sc.text(short)


def test_rounding_keeps_the_precompensator_invertible():
    found = sc.static_precompensator(aircraft(), 10)
    assert found.rounded().K.det() != 0
    for limit, message in ((3, "singular"), (0, "integer"), (2.5, "integer")):
        with pytest.raises(sc.InputError, match=message):
            found.rounded(limit)


@pytest.mark.parametrize(
    "options", [{"weights": [1]}, {"weights": [1, 0]}, {"max_condition": 1}, {"digits": 0}]
)
def test_bad_static_options(options):
    with pytest.raises(sc.InputError):
        sc.static_precompensator(SKEWED, [1, 2], **options)


def test_one_permutation_can_serve_at_all_frequencies():
    found = sc.dynamic_precompensator(SKEWED)
    assert found.K == sc.tf("[0, 1; -1, 0]")
    assert found.costs.max() < 2e-3
    assert found.minimum_phase


def test_the_first_order_fit_for_the_aircraft():
    omega = np.geomspace(1e-3, 1e3, 25)
    found = sc.dynamic_precompensator(aircraft(), omega)
    printed = sc.tf("[0, 0.1/(s+0.1), s/(s+5); 0.1/(s+0.1), s/(s+5), 0; s/(s+5), 0, 0.1/(s+0.1)]")
    assert found.K(0) == printed(0)
    assert abs(sc.frequency_response(found.K, np.inf)).tolist() == [np.eye(3)[::-1].tolist()]
    assert all(entry.denominator.degree <= 1 for entry in found.K._matrix.entries())
    assert found.cost <= sc.normality(aircraft() * printed, omega).misalignment.mean()
    assert found.loss == pytest.approx(found.cost - found.pointwise_costs.mean())
    assert not found.minimum_phase
    assert found.verify()
    assert not replace(found, K=printed).verify()


def test_a_discrete_fit_is_stable():
    G = sc.tf("[1/(z-0.5), 1/z; 1/(z-0.9), 0]", dt=0.1)
    found = sc.dynamic_precompensator(G, np.geomspace(0.1, 30, 12))
    assert (len(found.bands), found.K.dt, sc.poles(found.K).outside) == (2, 0.1, 0)
    assert found.verify()
    assert len(found.plot().axes[0].lines) == 3


def test_dynamic_limits():
    with pytest.raises(sc.LimitError):
        sc.dynamic_precompensator(np.eye(7), 1)
    for options in ({"omega": -1}, {"bands": 0}):
        with pytest.raises(sc.InputError):
            sc.dynamic_precompensator(SKEWED, **options)
