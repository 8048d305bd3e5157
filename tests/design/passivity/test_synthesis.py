from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

import symctl as sc
from symctl.design.passivity import guesses
from symctl.numeric import sdp
from tests.support.passive_plants import planted_plant

EXAMPLES = Path(__file__).parents[3] / "examples"
TWO_OUTPUTS, MASSES = EXAMPLES / "spr-two-outputs.toml", EXAMPLES / "spr-two-masses.toml"


def is_definite(M):
    exact = M.to_DM()
    return M.is_symmetric() and all(exact[:k, :k].det() > 0 for k in range(1, M.rows + 1))


def assert_certificate(design):
    S, F, K, P = design.system, design.F, design.K, design.P
    closed = S.A - S.B * K * S.C
    assert all(x.is_Rational for M in (F, K, P) for x in M)
    assert S.B.T * P == F * S.C
    assert is_definite(P) and is_definite(-closed.T * P - P * closed)
    assert design.closed_loop == sc.ss(closed, S.B, F * S.C)
    assert design.exact and design.verify()


@pytest.mark.parametrize(
    ("path", "F"),
    [(TWO_OUTPUTS, None), (TWO_OUTPUTS, [1, -0.9]), (MASSES, None), (MASSES, [-1, 2, 10])],
)
@pytest.mark.parametrize("method", ["lmi", "high_gain"])
def test_worked_examples(path, F, method):
    design = sc.spr_synthesis(path, F, method=method)
    assert_certificate(design)
    assert design.method == method and max(x.q for x in (*design.K, *design.P)) <= 10**6
    assert any(step.data.get("P") == design.P for step in design.steps)


def test_verify_fails_on_each_corrupted_matrix():
    design = sc.spr_synthesis(TWO_OUTPUTS)
    nudge = sympy.diag(0, 0, sympy.Rational(1, 10**30))
    for change in ({"F": 2 * design.F}, {"K": -design.K}, {"P": design.P + nudge}):
        assert not replace(design, **change).verify()


def test_the_nyquist_diagram_is_that_of_the_closed_loop():
    design = sc.spr_synthesis(MASSES)
    real = design.plot().axes[0].lines[0].get_xdata()
    assert real.min() > 0 and real[0] == pytest.approx(float(design.closed_loop(0)[0]), rel=1e-2)


@given(st.integers(0, 10**6), st.integers(2, 8), st.integers(1, 6), st.sampled_from([0, 0, 3, 6]))
def test_planted_single_input_plants(seed, states, outputs, spread):
    assert_certificate(sc.spr_synthesis(planted_plant(seed, states, outputs, spread=spread)[0]))


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.integers(3, 8), st.integers(0, 2), st.sampled_from([0, 4]))
def test_planted_plants_with_two_inputs(seed, states, spare, spread):
    assert_certificate(sc.spr_synthesis(planted_plant(seed, states, 2 + spare, 2, spread)[0]))


def test_ten_states_by_lmi_and_twenty_by_high_gain():
    for states, method in ((10, "lmi"), (20, "high_gain")):
        design = sc.spr_synthesis(planted_plant(1, states, 2)[0])
        assert design.verify() and design.method == method


def test_high_gain_takes_over_from_a_failed_solver(monkeypatch):
    monkeypatch.setattr(sdp, "_run", lambda *_: ("infeasible", None))
    design = sc.spr_synthesis(planted_plant(3, 6, 2, 2, spread=5)[0])
    assert design.method == "high_gain"
    assert_certificate(design)
    with pytest.raises(sc.UndecidedError):
        sc.spr_synthesis(TWO_OUTPUTS, method="lmi")


def test_squaring_down_by_lmis_alone(monkeypatch):
    monkeypatch.setattr(guesses, "stabilising_gains", lambda *_: ())
    A = "[1, 1, 1, 0; 0, 2, 0, 1; 1, 0, 0, 1; 0, 3, 1, 0]"
    assert_certificate(sc.spr_synthesis(sc.ss(A, "[0, 0; 0, 0; 1, 0; 0, 1]")))


def test_failed_sufficient_conditions_are_undecided():
    # The spare output acts on zero dynamics that are a double integrator.
    A = "[0, 1, 0, 0; 0, 0, 1, 0; 0, 0, 0, 0; 0, 0, 0, 0]"
    S = sc.ss(A, "[0, 0; 0, 0; 1, 0; 0, 1]", "[1, 0, 0, 0; 0, 0, 1, 0; 0, 0, 0, 1]")
    with pytest.raises(sc.UndecidedError, match="only sufficient"):
        sc.spr_synthesis(S)


@pytest.mark.parametrize("method", ["lmi", "high_gain"])
def test_decay(method):
    design = sc.spr_synthesis(TWO_OUTPUTS, decay=2, method=method)
    assert_certificate(design)
    assert max(x.real for x in design.poles.numeric()) < -2
    assert not replace(design, _wanted=replace(design._wanted, decay=3)).verify()


def test_bounds_hold_along_the_response():
    free = sc.spr_synthesis(MASSES, [1, 0, 2])
    x0 = [1, 1, 0, 0]
    design = sc.spr_synthesis(MASSES, [1, 0, 2], x0=x0, input_bound=2, output_bound=2.5)
    assert_certificate(design)
    A, C, K = (np.array(M, float) for M in (design.closed_loop.A, design.system.C, design.K))
    outputs = np.array([C @ expm(A * t) @ x0 for t in np.linspace(0, 20, 400)])
    assert abs(outputs @ K.T).max() <= 2 and np.linalg.norm(outputs, axis=1).max() <= 2.5
    assert not replace(design, K=free.K, P=free.P).verify()
    assert "Input bound" in str(design) and "ellipsoid" in str(design.steps)


def test_bounds_that_cannot_be_met():
    with pytest.raises(sc.UndecidedError, match="bounds"):
        sc.spr_synthesis("1/(s-1)", x0=[1], input_bound=0.99)
    assert sc.spr_synthesis("1/(s-1)", x0=[1], input_bound=1.05).verify()
    with pytest.raises(sc.NoSolutionError, match="already"):
        sc.spr_synthesis("1/(s-1)", x0=[1], output_bound=0.99)


@pytest.mark.parametrize(
    ("text", "decay"),
    [
        ("-1/(s-1)", None),
        ("[1, 2; 0, -1]/(s-1)", None),
        ("(s+sqrt(2))/(s^2-pi)", 1),
        ("-3", None),
        ("(s+1)/(s-1)", 0.5),
        ("[s-1; s-2]/(s-3)", None),
        ("z/(z-2)", None),
        ("[z-3; 1]/(z-2)", 0.25),
        ("[z-3, 0; 0, z-4; 1, 0; 0, 1]/(z-2)", None),
    ],
)
@pytest.mark.parametrize("method", ["lmi", "high_gain"])
def test_feedthrough_and_discrete_time(text, decay, method):
    G = sc.tf(text, dt="z" in text)
    design = sc.spr_synthesis(G, decay=decay, method=method)
    loop = sc.tf(design.F, dt=G.dt) * sc.feedback(G, sc.tf(design.K, dt=G.dt))
    assert loop == sc.tf(design.closed_loop) and sc.spr(loop).is_spr
    assert design.verify() and "strictly positive real" in sc.text(design)


@pytest.mark.parametrize(
    ("system", "options", "reason"),
    [
        ("(s-1)/s^2", {}, "s = 1, which is unstable"),
        ("[1; s]/s^3", {}, "relative degree"),
        ("[1/s, 1/s^2]", {}, "fewer outputs"),
        ("[1/s, 1/s; 1/s, 1/s + 1/s^2]", {}, "CB has rank 1"),
        ("[s^2-1; s]/(s+2)^3", {}, "no mixing"),
        (sc.ss("[0, 0; 0, -1]", "[0; 1]"), {}, "hidden mode"),
        (sc.tf("1/z", dt=1), {}, "feedthrough"),
        ("(s+1)/s^2", {"decay": 1}, "too slow"),
        (TWO_OUTPUTS, {"decay": 2.5}, "so fast"),
        (TWO_OUTPUTS, {"F": [1, 0]}, "s = 1"),
        (MASSES, {"F": [1, -2, -10]}, "-F would do"),
        ("[1, 2; 0, 1]/s", {"F": "[1, 0; 0, 1]"}, "not symmetric"),
    ],
)
def test_no_solution(system, options, reason):
    with pytest.raises(sc.NoSolutionError, match=reason):
        sc.spr_synthesis(system, **options)


@pytest.mark.parametrize(
    ("system", "options"),
    [
        ("k/s", {}),
        ("s", {}),
        ("[1, 1; 1, 1]/s", {}),
        (sc.ss("[1]", [], "[1]"), {}),
        ("1/s", {"F": [1, 2]}),
        ("1/s", {"F": "k"}),
        ("1/s", {"decay": -1}),
        ("1/s", {"method": "best"}),
        ("1/s", {"input_bound": 1}),
        ("1/s", {"x0": [1]}),
        ("1/s", {"x0": [1, 2], "input_bound": 1}),
        ("1/s", {"x0": [1], "input_bound": 0}),
        ("1/s + 1", {"x0": [1], "input_bound": 1}),
        (sc.tf("z/(z-2)", dt=1), {"decay": 2}),
    ],
)
def test_bad_input(system, options):
    with pytest.raises(sc.InputError):
        sc.spr_synthesis(system, **options)
