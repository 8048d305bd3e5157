import pytest
import sympy
from hypothesis import assume, given, settings

import symctl as sc
from tests.support.models import FOUR_STATES, explains, models, nudged, planted, with_fields

s, a = sympy.symbols("s a")


@given(models(inputs=(0, 3)))
def test_ranks_are_those_of_kalmans_matrices(S):
    for found in (sc.controllability(S), sc.observability(S)):
        assert found.rank == found.matrix.rank() == S.nstates - len(found.hidden_modes)
        assert found.verify()
    assert sc.observability(S.T).indices == sc.controllability(S).indices


@settings(max_examples=15)
@given(models((1, 3), parameter=True))
def test_the_conditions_cover_every_special_value(S):
    for call, field in [(sc.controllability, "indices"), (sc.kalman_decomposition, "sizes")]:
        found = call(S)
        assert found.verify()
        for value in (0, 1, -1, 2):
            if all(x.subs(a, value) for x in found.conditions):
                assert getattr(call(S.subs({a: value})), field) == getattr(found, field)


def test_pbh_vectors_of_complex_and_repeated_modes():
    S = sc.ss("[0, 1, 0, 0; -2, 0, 0, 0; 0, 0, 3, 0; 0, 0, 0, 3]", "[0; 0; 0; 0]", "[0, 0, 1, 1]")
    found = sc.controllability(S)
    assert [x.vectors.rows for x in found.pbh] == [2, 1, 1] and explains(found)
    for failure in found.pbh:
        assert (failure.vectors * (S.A - failure.mode * sympy.eye(4))).expand().is_zero_matrix
    for failure in sc.observability(S).pbh:
        assert (S.A * failure.vectors - failure.mode * failure.vectors).expand().is_zero_matrix
        assert (S.C * failure.vectors).is_zero_matrix
    cubic = sc.controllability(sc.ss("[0, 1, 0; 0, 0, 1; 1, 1, 0]", "[0; 0; 0]"))
    assert len(cubic.pbh) == 3 and explains(cubic)


def test_stabilisability_follows_the_time_base():
    matrices = ("diag(2, 1/2)", "[1; 0]", "[1, 0]")
    assert not sc.is_stabilizable(sc.ss(*matrices)) and not sc.is_detectable(sc.ss(*matrices))
    assert sc.is_stabilizable(sc.ss(*matrices, dt=1)) and sc.is_detectable(sc.ss(*matrices, dt=1))
    assert sc.is_stabilizable(sc.ss(-1, "k"))
    with pytest.raises(sc.UndecidedError, match="k = 0"):
        sc.is_stabilizable(sc.ss(1, "k"))
    with pytest.raises(sc.InputError, match="not one matrix"):
        sc.controllability("[0, 1; 0, 0]")


@pytest.mark.parametrize("sizes", [(3, 2, 2, 1), (0, 2, 0, 0), (0, 0, 0, 0), (6, 3, 3, 2)])
def test_planted_kalman_parts(sizes):
    S = planted(sizes)
    found, small = sc.kalman_decomposition(S), sc.minreal(S)
    assert found.sizes == sizes and explains(found) and explains(small)
    assert small.nstates == sizes[0] and sc.tf(found.minimal) == sc.tf(small) == sc.tf(S)


def test_a_hundred_states():
    S = planted((70, 10, 15, 5))
    assert (sc.controllability(S).rank, sc.observability(S).rank) == (80, 85)
    assert sc.minreal(S).nstates == 70


def test_minreal():
    S = sc.ss(*FOUR_STATES)
    assert "Derivation" in sc.text(sc.minreal(S)) and sc.ss(str(sc.minreal(S))) == S
    assert sc.minreal(S) == S and isinstance(sc.minreal(S), sc.StateSpace)
    assert sc.minreal(sc.ss("diag(-1, -a)", "[1; 1]", "[1, 1]")).conditions == (a - 1,)
    assert sc.minreal(sc.ss("[1, 1]/z", dt=0.5)).dt == 0.5
    rounded = sc.minreal("(s + 1.0000001)/((s+1)(s+2))", tol=1e-4)
    assert rounded.nstates == 1 and not rounded.exact and not (2 * rounded).exact
    assert explains(rounded) and not with_fields(rounded, C=nudged(rounded.C)).verify()


def test_the_four_state_controllable_form():
    form = sc.controllable_form(sc.ss(*FOUR_STATES), (1, 3))
    assert form.P.tolist() == [[1, 1, 0, -2], [1, 0, 0, 1], [1, 0, 0, 0], [0, 0, 1, 0]]
    assert form.Am.tolist() == [[0, 1, 0, 0], [1, 1, -3, 4]] and form.Bm == sympy.eye(2)
    assert form.system.C.tolist() == [[0, 0, 1, 0], [1, 2, -3, 0]]
    assert form.M == "[s, -1; -1, s^3-4s^2+3s-1]" and explains(form)
    assert form.N @ form.M.inv() == sc.tf("[s, s^2; s^3-4s^2+1, -3s^2+2s+1] / (s^4-4s^3+3s^2-s-1)")


def test_chosen_indices():
    S = sc.ss(*FOUR_STATES)
    assert sc.controllable_form(S).indices == (1, 3)
    for indices in [(4, 0), (0, 4)]:
        form = sc.controllable_form(S, indices)
        assert form.system.A[3, :].tolist() == [[1, 1, -3, 4]] and explains(form)
    with pytest.raises(sc.NoSolutionError, match=r"default indices are \(1, 3\)"):
        sc.controllable_form(S, (2, 2))
    for indices in [(1, 2), (4,), (5, -1), "ab"]:
        with pytest.raises(sc.InputError):
            sc.controllable_form(S, indices)
    with pytest.raises(sc.NoSolutionError, match="unobservable mode 2"):
        sc.observable_form(sc.ss("diag(1, 2)", "[1; 1]", "[1, 0]"))


@settings(max_examples=20)
@given(models(inputs=(1, 3), parameter=True))
def test_canonical_forms(S):
    assume(sc.controllability(S))
    assert sc.controllable_form(S).verify() and sc.observable_form(S.T).verify()


def test_corrupted_results_fail():
    S, hidden = sc.ss(*FOUR_STATES), planted((1, 1, 1, 1))
    test, parts, form = (
        sc.controllability(hidden),
        sc.kalman_decomposition(hidden),
        sc.observable_form(S),
    )
    small = sc.minreal(hidden)
    corrupted = [
        with_fields(test, rank=3),
        with_fields(test, full=True),
        with_fields(test, hidden_modes=sc.poles("1/s^2")),
        with_fields(test, subspace=nudged(test.subspace)),
        with_fields(parts, P=nudged(parts.P)),
        with_fields(parts, sizes=(2, 0, 1, 1)),
        with_fields(form, P=nudged(form.P)),
        with_fields(form, N=form.N * 2),
        with_fields(form, indices=(1, 3)),
        with_fields(small, B=nudged(small.B)),
    ]
    assert explains(form) and not any(result.verify() for result in corrupted)
