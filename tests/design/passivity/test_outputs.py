from dataclasses import replace
from pathlib import Path

import pytest
import sympy

import symctl as sc
from tests.support.passive_plants import planted_plant

EXAMPLES = Path(__file__).parents[3] / "examples"


def test_two_outputs():
    answer = sc.minimum_phase_outputs(EXAMPLES / "spr-two-outputs.toml")
    assert answer.set == sympy.Interval.open(-1, sympy.Rational(-6, 7))
    assert answer.degree_drops == (-1,) and answer.without_first is None
    assert answer.contains(-0.9) and answer.contains(answer.sample()) and not answer.contains(-1)
    assert answer.verify() and answer.steps[-1].data["F"] == answer.F
    for field, wrong in (("F", -answer.F), ("F", None), ("set", sympy.Interval.open(-1, 0))):
        corrupted = replace(answer)
        vars(corrupted)[field] = wrong
        assert not corrupted.verify()


def test_three_outputs():
    answer = sc.minimum_phase_outputs(EXAMPLES / "spr-two-masses.toml")
    for point in [(0, 2), (0, 0.01), (10, 0.01), (-2, -10)]:
        assert answer.contains(*point)
    for point in [(10, 1), (-2, 1), (-2, -4), (0, -1), (0, 0)]:
        assert not answer.contains(*point)
    assert answer.admits([0, *answer.without_first.F]) and not answer.admits([0, 0, 1])
    assert answer.slice(f2=0).set == sympy.Interval.open(0, sympy.oo)
    assert answer.verify() and answer.plot().axes[0].collections


def test_the_sign_makes_the_gain_positive():
    answer = sc.minimum_phase_outputs("[-s-1; 1]/s^2")
    assert answer.F[0] == -1 and answer.set == sympy.Interval.open(-sympy.oo, 1)


@pytest.mark.parametrize(
    "text",
    [
        "(s+1)/s^2",
        "[0; s+1]/s^2",
        "[1; 2]/s",
        "[s+1; s+1; 2s+2; 0]/s^2",
        "[0; 0; s; 1]/s^2",
        "[1; s; s^2; s^3]/(s-1)^4",
        "[(s+2)(s-1); (s+2)(s-3)]/s^3",
        "[s-sqrt(2); 1]/s^2",
        "[s^2; s-1; 1]/(s^2-3)",
        "[z-2; z-3]/z^2",
        "[1; z; z^2; z^3-5]/(z-2)^3",
    ],
)
def test_degenerate_and_discrete_plants(text):
    G = sc.tf(text, dt="z" in text)
    answer = sc.minimum_phase_outputs(G)
    assert abs(answer.F[0]) == 1 and answer.verify() and answer.steps[-1].data["F"] == answer.F
    zeros = sc.zeros(sc.tf(answer.F, dt=G.dt) * G)
    assert (zeros.inside if G.dt else zeros.left) == len(zeros)
    assert "minimum phase" in str(answer)


@pytest.mark.parametrize("outputs", [4, 5, 7, 9])
def test_planted_mixings_are_found(outputs):
    S, planted = planted_plant(outputs, 8, outputs, spread=3)
    answer = sc.minimum_phase_outputs(S)
    assert answer.admits(planted) and answer.contains(answer.sample()) and answer.verify()


@pytest.mark.parametrize("text", ["[s^2-1; s]/(s+1)^3", "[s^4-1; s^3; s^2; s]/(s+1)^5"])
def test_an_empty_set_is_proved(text):
    answer = sc.minimum_phase_outputs(text)
    assert answer.is_empty and answer.F is None and answer.verify()
    assert "No mixing" in str(answer) and "No mixing" in str(answer.steps[-1])
    with pytest.raises(sc.NoSolutionError):
        answer.sample()


@pytest.mark.parametrize(
    ("system", "reason"),
    [
        ("[s-1; s^2-s]/(s+1)^3", "common unstable zero.*s = 1"),
        ("[s^2+1; s^3+s]/(s+1)^4", r"root of s\^2 \+ 1"),
        (sc.ss("[2, 0; 0, -1]", "[0; 1]"), "hidden mode.*s = 2"),
        ("[1; s]/(s+1)^3", "relative degree above 1"),
    ],
)
def test_no_solution(system, reason):
    with pytest.raises(sc.NoSolutionError, match=reason):
        sc.minimum_phase_outputs(system)


@pytest.mark.parametrize("text", ["[1, 1]/s", "[k; 1]/s", "[s; 1]"])
def test_bad_plants(text):
    with pytest.raises(sc.InputError):
        sc.minimum_phase_outputs(text)
