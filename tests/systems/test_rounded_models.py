import pytest

import symctl as sc

OSCILLATOR = sc.ss("[0, 1; -1, 0]", "[0; 1]", "[1, 0]")
ANALYSES = {
    "tf": sc.tf,
    "ss": lambda S: sc.ss(sc.tf(S)),
    "product": lambda S: 2 * sc.tf(S) + 1,
    "improper product": lambda S: sc.tf("z^3", dt=1) * S,
    "feedback": lambda S: sc.feedback(2, sc.tf(S)),
    "poles": sc.poles,
    "hidden modes": lambda S: sc.controllability(S).hidden_modes,
    "zeros": sc.invariant_zeros,
    "transmission zeros": lambda S: sc.invariant_zeros(sc.tf(S)).transmission,
    "fixed modes": lambda S: sc.decentralized_fixed_modes(S, [([0], [0])]),
    "realize": lambda S: sc.realize(S).system,
    "minreal": lambda S: sc.minreal(sc.tf(S)),
    "place": lambda S: sc.place(S, [0, 0]),
    "step": sc.step,
    "transition": lambda S: sc.transition(S, 2),
    "energy": lambda S: sc.minimum_energy(S, 0, [1, 0], 2),
    "loop": lambda S: sc.return_difference(S, 1),
}


@pytest.mark.parametrize("name", ANALYSES)
def test_what_comes_from_a_rounded_model_is_not_exact(name):
    assert not ANALYSES[name](sc.c2d(OSCILLATOR, 1).rounded(4)).exact
    assert ANALYSES[name](sc.c2d(OSCILLATOR, 1, "tustin")).exact


def test_a_rounded_transfer_matrix_says_so():
    assert "not exact" in str(sc.tf(sc.c2d(OSCILLATOR, 1).rounded(4)))
