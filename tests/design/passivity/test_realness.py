from dataclasses import replace

import numpy as np
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import symctl as sc
from tests.support.strategies import matrices

STRICT = [
    "1/(s+1)",
    "(s+2.999999999999999999999)/((s+1)(s+2))",
    "s + 1",
    "0",
    "[0, 1; -1, 0]",
    "[1, 1; 1, 1]/(s+1)",
    "(s+sqrt(2))/(s^2+pi*s+1)",
    "[(s+2)/(s+1), 1/(s+2); -1/(s+2), 2/(s+1)]",
    "z/(z-0.5)",
    "[1, 1; 1, 1] z/(z-0.5)",
]
ONLY_POSITIVE = {
    "(s+3)/((s+1)(s+2))": "infinity",
    "(s+1)/(s^2+s+1)": "infinity",
    "[1, 1/(s+1); -1/(s+1), 1/(s+1)]": "infinity",
    "1/s": "boundary_pole",
    "s": "boundary_pole",
    "s + 1/(s+1)": "boundary_pole",
    "(s^3+2s)/(s^4+3s^2+1)": "boundary_pole",
    "[s, 1; -1, s]/(s^2+1)": "boundary_pole",
    "s/(s+1)": "singular",
    "(s^2+2)/(s^2+s+2)": "singular",
    "[1, (1-s)/(1+s); (1-s)/(1+s), 1]": "singular",
    "[1, 2(1-s)/(1+s); 0, 1]": "singular",
    "(z+1)/(z-1)": "boundary_pole",
    "(z-1)/(z+1)": "boundary_pole",
    "(z+1)/z": "singular",
    "(z^4+1)/z^4": "singular",
}
NOT_POSITIVE = {
    "1/(s+1)^2": "negative",
    "(s+3.000000000000000000001)/((s+1)(s+2))": "negative",
    "1/s - 1": "negative",
    "[1, 1; -1, 1]/(s+1)": "negative",
    "1/(1-s)": "unstable_pole",
    "1/(s^3+s+1)": "unstable_pole",
    "1/(s^2-s+1)": "unstable_pole",
    "-1/s^2": "repeated_pole",
    "-s^2": "repeated_pole",
    "-s": "residue",
    "-1/s": "residue",
    "1/(s^2+2)": "residue",
    "[1, 1; 0, 1]/s": "residue",
    "[s, 2; -2, s]/(s^2+1)": "residue",
    "1/(z-0.5)": "negative",
    "z": "unstable_pole",
    "1/(z^3+z+3)": "unstable_pole",
    "1/(z+1)^2": "repeated_pole",
    "(1-z)/(z+1)": "residue",
}


def decide(text):
    return sc.spr(text, dt="z" in text)


@pytest.mark.parametrize("text", STRICT)
def test_strictly_positive_real(text):
    answer = decide(text)
    assert answer and answer.is_positive_real and answer.witness is None
    assert answer.verify() and answer.steps[-1].data["epsilon"] > 0
    assert not replace(answer, is_spr=False).verify()


@pytest.mark.parametrize("text", {**ONLY_POSITIVE, **NOT_POSITIVE})
def test_each_failure_has_its_witness(text):
    answer = decide(text)
    assert (answer.is_spr, answer.is_positive_real) == (False, text in ONLY_POSITIVE)
    assert answer.witness.kind == {**ONLY_POSITIVE, **NOT_POSITIVE}[text]
    assert answer.verify() and answer.reason in answer.steps[-1].reason
    assert not replace(answer, is_spr=True).verify()
    assert not replace(answer, is_positive_real=not answer.is_positive_real).verify()
    moved = replace(answer)
    vars(moved)["witness"] = replace(answer.witness, point=sympy.Integer(7))
    assert answer.witness.point.has(sympy.CRootOf) or not moved.verify()


def test_witnesses_are_exact():
    assert sc.spr("(s^2+2)/(s^2+s+2)").witness.frequency == sympy.sqrt(2)
    assert decide("(z^4+1)/z^4").witness.frequency == sympy.pi / 4
    assert complex(sc.spr("1/(s^3+s+1)").witness.point.evalf(5)).real > 0


def test_badly_scaled_model_with_a_hidden_mode():
    assert sc.spr(sc.ss("[-3e12, 0; 0, -2e12]", "[0; 1]", "[-1, 2]")).is_spr
    assert "hidden mode" in str(sc.spr(sc.ss("[1, 0; 0, -2]", "[0; 1]", "[1, 2]")))


def test_empty_system():
    answer = sc.spr(sc.tf(sympy.zeros(0, 0)))
    assert answer.is_spr and answer.verify()


@given(matrices(3, 3), matrices(3, 3), matrices(3, 2), st.booleans())
def test_port_hamiltonian_systems(skew, root, B, damped):
    loss = root.T @ root + root**0 * int(damped)
    S = sc.ss(skew - skew.T - loss, B, B.T)
    answer = sc.spr(S)
    assert answer.is_positive_real and answer.is_spr >= damped
    assert answer.verify()
    assert sc.spr(-S).is_positive_real == sc.tf(S)._matrix.is_zero


@given(matrices(2, 2), matrices(2, 2), matrices(2, 2), st.integers(0, 9), st.booleans())
def test_against_sampling(A, B, C, feedthrough, discrete):
    A = A / 9 if discrete else A - A**0 * 9
    a, b, c = A.to_numpy(), B.to_numpy(), C.to_numpy()
    angles = np.linspace(0, np.pi - 1e-6, 2000)
    points = np.exp(1j * angles) if discrete else 9j * np.tan(angles / 2)
    values = c @ np.linalg.inv(points[:, None, None] * np.eye(2) - a) @ b
    scale = 10 if discrete else 1
    least = np.linalg.eigvalsh(values + values.conj().swapaxes(1, 2)).min() / 2
    least += feedthrough * scale
    assume(abs(least) > 1e-2)
    answer = sc.spr(sc.ss(A, B, C, A**0 * feedthrough * scale, dt=discrete))
    assert answer.is_spr == answer.is_positive_real == (least > 0)
    assert answer.verify()


def test_plot_stays_in_the_right_half_plane():
    curve = sc.spr("1/(s+1) + s/(s^2+4)").plot().axes[0].lines[0]
    assert np.nanmin(curve.get_xdata()) >= 0 and np.isnan(curve.get_xdata()).any()


@pytest.mark.parametrize(
    ("system", "message"),
    [("[1, 1]/s", "square"), (sympy.I / sc.s, "real"), ("a/(s+b)", "one parameter")],
)
def test_bad_input(system, message):
    with pytest.raises(sc.InputError, match=message):
        sc.spr(system)
