from dataclasses import replace

import numpy as np
import pytest
import sympy
from hypothesis import given, settings

import symctl as sc
from tests.support.models import explains, models, nudged, with_fields

GILBERT = "[1/(s+1), 2/(s+1); -1/((s+1)(s+2)), 1/(s+2)]"


@settings(max_examples=25)
@given(models((0, 3), parameter=True))
def test_every_method_gives_a_minimal_model(S):
    G = sc.tf(S)
    found = [sc.realize(G, "hankel"), sc.realize(G, "mfd"), sc.realize(sc.left_mfd(G))]
    if G._matrix.denominator.squarefree_part() == G._matrix.denominator:
        found.append(sc.realize(G, "gilbert"))
    for model in found:
        assert sc.tf(model.system) == G and model.order == sc.mcmillan_degree(G) and model.verify()


@given(models())
def test_markov_parameters(S):
    assert sc.markov(S, 4) == (S.D, *(S.C * S.A**k * S.B for k in range(3)))


def test_gilberts_example():
    found = sc.realize(GILBERT, "gilbert")
    assert found.system.A == sympy.diag(-1, -1, -2) and explains(found)
    assert found.steps[1].data["ranks"] == (2, 1)
    assert not with_fields(found, system=found.system * 2).verify()
    assert not with_fields(
        found, system=found.system + sc.ss(1, "[0, 0]", "[0; 0]"), order=4
    ).verify()


def test_gilbert_with_irrational_and_complex_poles():
    root = sympy.sqrt(2)
    assert sc.realize("s/(s^2-2)", "gilbert").system.A == sympy.diag(-root, root)
    assert sc.realize("1/(s^2+2)", "gilbert").system.A.tolist() == [[0, root], [-root, 0]]
    assert sc.realize("1/(s^2+1)", "gilbert", real=False).system.A == sympy.diag(-sympy.I, sympy.I)
    for G in ("[1, s; 2, 3]/((s^2+s+1)(s^2-5))", "[1, s; s, s^2]/(s^3+s+1)", "1/(s^2+k)"):
        assert explains(sc.realize(G, "gilbert"))
    with pytest.raises(sc.InputError, match=r'repeated root -1; use method="hankel"'):
        sc.realize("1/(s+1)^2", "gilbert")


def test_the_scalar_hankel_realisation_is_a_companion_form():
    found = sc.realize("(z+3)/(z^2+3z+2)", "hankel", dt=0.1)
    S = found.system
    assert (S.A.tolist(), list(S.B), list(S.C), S.dt) == ([[0, 1], [-2, -3]], [1, 0], [1, 0], 0.1)
    assert explains(found)


def test_a_given_fraction_keeps_its_order():
    found = sc.realize("s + 1", denominator="(s+1)(s+2)")
    assert (found.order, found.minimal) == (2, False) and explains(found)
    N, M = sc.PolyMatrix("[1, s; 0, 1]"), sc.PolyMatrix("[s, s^2+1; s+1, s^2+2s]")
    for side, G in (("right", N @ M.inv()), ("left", M.inv() @ "[1, 0; 1, 0]")):
        top = N if side == "right" else "[1, 0; 1, 0]"
        found = sc.realize(top, denominator=M, side=side)
        assert sc.tf(found.system) == G and found.order == 2 and explains(found)


def test_an_order_that_other_tools_overestimate():
    G = "[1/s; 1; s; s^2; s^3]/(s-1)^4"
    assert {sc.realize(G, "hankel").order, sc.realize(G, "mfd").order, sc.minreal(G).nstates} == {5}


@pytest.mark.parametrize(
    "call",
    [
        lambda: sc.realize("s"),
        lambda: sc.realize("1/s", "kalman"),
        lambda: sc.realize("[1, 2]", denominator="s"),
        lambda: sc.realize("[1, 2]", denominator="[s, s; s, s]"),
        lambda: sc.markov("s", 2),
        lambda: sc.markov("1/s", -1),
        lambda: sc.minreal("s"),
    ],
)
def test_bad_input(call):
    with pytest.raises(sc.InputError):
        call()


@pytest.mark.parametrize("G", ["1/(s^3 + s + 1)", "[1/(s^3 - 2), s/(s^3 - 2); 1/(s + 1), 2]"])
def test_gilberts_diagonal_form_for_cubic_poles(G):
    found = sc.realize(G, "gilbert")
    form = found.diagonal
    values = {x: x.eval_approx(20) for x in form.A.atoms(sympy.CRootOf)}
    A, B, C, D = (np.array(x.xreplace(values), complex) for x in (form.A, form.B, form.C, form.D))
    assert (A == np.diag(A.diagonal())).all() and len(A) == sc.mcmillan_degree(G)
    assert np.allclose(C / (5 - A.diagonal()) @ B + D, np.array(sc.tf(G)(5), complex))
    assert explains(found)
    assert not with_fields(found, diagonal=replace(form, B=2 * form.B)).verify()


def test_gilberts_check_sees_each_kind_of_corruption():
    found = sc.realize("[1/(s^2 - 2), 1/(s + 1)]", "gilbert")
    S = found.system
    for name in "ABCD":
        matrices = {x: getattr(S, x) for x in "ABCD"} | {name: nudged(getattr(S, name))}
        assert not with_fields(found, system=sc.ss(**matrices)).verify()
    assert not with_fields(found, system=S + S - S).verify()


def test_a_denominator_of_high_degree_is_realised_factor_by_factor():
    lags = "".join(f"(s + {k})" for k in range(2, 22))
    G = sc.tf(f"[1/((s + 1)^2 {lags}), s/({lags}); 1/(s + 1), 3]")
    S = sc.ss(G)
    assert sc.tf(S) == G and S.nstates == sc.mcmillan_degree(G)
