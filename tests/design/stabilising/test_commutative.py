from dataclasses import replace

import numpy as np
import pytest
import sympy
from hypothesis import given

import symctl as sc
from tests.support.loci_plants import EXAMPLES, state_models

s = sc.s


def unstable_family(**options):
    return sc.commutative_controllers(EXAMPLES / "commutative-unstable-plant.toml", **options)


def assert_works(G, K):
    transfer = sc.tf(G)
    assert K.is_proper
    assert transfer @ K == K @ transfer
    assert sc.internally_stable(G, K)


def test_the_unstable_example():
    family = unstable_family()
    assert (family.exists, len(family.fixed_modes), family.nullity) == (True, 0, 2)
    assert (family.T.shape, family.basis.shape) == ((4, 5), (5, 3))
    assert family.verify()
    design = family.design(denominator="s+15")
    assert_works(family.G, design.K)
    assert design.Q._matrix.denominator.to_sympy(s) == s + 15
    assert "Youla parameter" in sc.text(design)


def test_the_column_degrees_depend_on_the_factorisation():
    assert unstable_family().degrees == (0, 0, 1)
    assert unstable_family(poles=-1).degrees == (0, 1, 1)


@pytest.mark.parametrize(
    ("G", "nullity"),
    [
        ("[1/(s+1), 1/(s+2); 0, 1/(s+1)]", 2),
        ("[1/(s-1)^2, 1/(s+2); 0, 1/(s-1)^2]", 2),
        ("[1, 0; 0, 1]/(s-1)^2", 4),
        ("[1/s^2, 0, 1/(s+1); 0, 1/s^2, 0; 0, 0, 1/(s-1)]", 5),
        ("[1/(s-1)^2, 1/(s+3)^2; 0, 1/(s+2)]", 2),
        ("[1, 1; 1, 1]/(s-1)^2", 2),
        ("[0, 0; 0, 0]", 4),
        ("(s-1)/((s-2)(s+1))", 1),
        ("[(s-1)/(s-2), 1; 1/s, (s+1)/(s-3)]", 2),
        ("[sqrt(2)/s^2, 1/(s+1); 0, 1/(s-1)]", 2),
        ("G = [1/(z-2), 1/z; 1/(z-1), 1/(z+3)]; dt = 0.1", 2),
    ],
)
def test_degenerate_and_awkward_plants(G, nullity):
    family = sc.commutative_controllers(G)
    assert family.nullity == nullity
    assert family.verify()
    assert_works(G, family.controller())


@given(state_models())
def test_a_controller_is_found_exactly_when_the_fixed_modes_are_stable(S):
    family = sc.commutative_controllers(S)
    assert family.verify()
    if family.exists:
        assert_works(S, family.controller())
        assert_works(S, family.controller(poles=0.5 if S.dt else -2))
    else:
        with pytest.raises(sc.NoSolutionError, match="fixed modes"):
            family.controller()


@given(state_models())
def test_integral_action_is_found_unless_a_zero_forbids_it(S):
    G = sc.tf(S)
    family, point = sc.commutative_controllers(G), int(bool(S.dt))
    if family.exists and G.rank() == G.ninputs and sc.zeros(G).poly.eval(point):
        K = family.controller(integral=True)
        assert_works(G, K)
        assert (G**0 + G @ K).inv()(point).is_zero_matrix
        assert sc.feedback(G, K)(point).is_zero_matrix
    else:
        with pytest.raises(sc.NoSolutionError):
            family.controller(integral=True)


def test_a_generic_three_by_three_plant_of_degree_six():
    rng = np.random.default_rng(1)
    S = sc.ss(*(rng.integers(-5, 6, shape) for shape in [(6, 6), (6, 3), (3, 6)]))
    family = sc.commutative_controllers(S)
    design = family.design()
    assert (family.nullity, design.order) == (3, 12)
    assert_works(S, design.K)


@pytest.mark.parametrize(
    "G",
    [
        "[1/(s+1), 1/(s-1); 0, 1/(s+2)]",
        "[1/(s+1), 1/s; 0, 1/(s+2)]",
        "A = [-1, 0; 0, 2]; B = [1; 0]; C = [1, 1]",
    ],
)
def test_a_fixed_mode_that_is_not_stable(G):
    family = sc.commutative_controllers(G)
    assert not family.exists
    assert family.verify()
    assert not replace(family, exists=True).verify()
    assert "No commutative controller" in sc.text(family)


def test_psi():
    family = unstable_family()
    last = family.basis.to_sympy()[-1, :]
    psi = [s + 7 if entry == 1 else 3 for entry in last]
    design, combined = family.design(psi), family.basis.to_sympy() * sympy.Matrix(psi)
    assert design.Q == sc.tf(combined[:4, 0].reshape(2, 2).T / combined[4])
    assert_works(family.G, design.K)


def test_the_simpler_form_for_a_stable_plant():
    family = sc.commutative_controllers(EXAMPLES / "commutative-stable-plant.toml")
    G, (first, second) = sc.tf(family.G), family.commutant
    assert family.is_stable_plant
    assert first == sc.PolyMatrix("[1, 0; 0, 1]")
    weight = 1 / (s + 5) ** second.degree
    Q = sc.tf(first.to_sympy() * 2 + second.to_sympy() * weight)
    assert family.controller([2, weight]) == Q * (G**0 - G * Q).inv()
    assert not family.controller()._matrix.is_zero
    assert not family.controller(denominator=1)._matrix.is_zero


def test_chosen_closed_loop_poles():
    design = unstable_family().design(poles="-1±j, -3, -4", integral=True)
    assert set(design.closed_loop_poles) == {-1 - sympy.I, -1 + sympy.I, -3, -4}
    assert design.has_integral_action
    with pytest.raises(sc.UndecidedError, match="give 4 or more"):
        unstable_family().design(poles=[-1, -2], integral=True)


def test_added_integral_action():
    family = unstable_family()
    plain = family.controller(poles=-2)
    assert family.controller(poles=-2, integral=0.2) == plain * sc.tf("(s+0.2)/s")
    for choice in ({"denominator": "s+15"}, {"psi": [-200, 1, 0]}):
        assert family.design(**choice, integral=True).has_integral_action
    assert not family.design(poles=-2).has_integral_action
    with pytest.raises(sc.InputError, match="unstable"):
        family.controller(poles=-2, integral=-1)


def test_a_parameter():
    design = sc.commutative_controllers("[1/(s-a), 1/(s+1); 0, 1/s^2]").design()
    a = sympy.Symbol("a")
    assert {a + 1} <= set(design.conditions) <= {a, a + 1}
    for value in (0, 5):
        assert_works(design.G.subs(a=value), design.K.subs(a=value))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"psi": [1, 1]}, "needs 3 entries"),
        ({"psi": [0, 0, 0]}, "zero"),
        ({"psi": [1, "s-1", 0]}, "not stable"),
        ({"psi": [1, 1, 1]}, "improper"),
        ({"denominator": "s-1"}, "left half-plane"),
        ({"denominator": "s+1", "poles": -1}, "only one"),
        ({"integral": 0}, "must not be zero"),
    ],
)
def test_bad_choices(options, message):
    with pytest.raises(sc.InputError, match=message):
        unstable_family().controller(**options)


def test_a_denominator_of_too_low_a_degree():
    with pytest.raises(sc.NoSolutionError, match="too low"):
        unstable_family(poles=[-1, -3, -4]).controller(denominator=1)


@pytest.mark.parametrize("G", ["[1/s, 1]", "s+1", np.zeros((0, 0))])
def test_bad_plants(G):
    with pytest.raises(sc.InputError, match="commutative controller needs"):
        sc.commutative_controllers(G)


def test_corrupted_results_fail():
    family = unstable_family()
    design = family.design()
    assert not replace(design, K=-design.K).verify()
    assert not replace(design, K=design.K + sc.tf("[0, 0.001; 0, 0]")).verify()
    family.__dict__["basis"] = family.basis * sc.PolyMatrix("s")
    assert family.verify().failures[0] == "H is a minimal basis"


def test_integral_action_for_a_large_plant_whose_loci_start_with_opposite_signs():
    rng = np.random.default_rng(3)
    B, C = rng.integers(1, 9, (14, 2)), rng.integers(-9, 9, (2, 14))
    S = sc.ss(np.diag(-np.arange(1, 15)), B[:, ::-1], C)
    assert sc.tf(S)(0).det() < 0
    design = sc.commutative_controllers(S).design(integral=True)
    assert design.has_integral_action
    assert "slow integrator" in sc.text(design)
    assert_works(S, design.K)
