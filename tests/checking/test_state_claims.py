import pytest

from tests.support.claims import judge

SERVO = 'A = "[0, 1; -2, -3]"\nB = "[0; 1]"\nC = "[1, 0]"'
SAMPLED = 'G = "1/(z - 1/2) + 1/z"\ndt = 1'
VARYING = 'A = "[0, t; 0, 0]"\nB = "[0; 1]"'


@pytest.mark.parametrize(
    ("system", "claim", "verdict"),
    [
        (SERVO, "controllable = false", "wrong"),
        (SERVO, "observability = {indices = [1]}", "wrong"),
        (SERVO, "kalman_decomposition = [1, 1, 0, 0]", "wrong"),
        (SERVO, "invariant_zeros = [-1]", "wrong"),
        (SERVO, "markov = [0, 0, 1, 3]", "wrong"),
        (SERVO, 'realize = {A = "diag(-1, -2)", B = [1, 1], C = [1, 1]}', "wrong"),
        (SERVO, 'realize = {A = "diag(-1, -2)", B = [3, 1], C = [0.333, -1]}', "rounded"),
        (SERVO, "place = {poles = [-2, -3], K = [4, 3]}", "wrong"),
        (SERVO, 'place = {poles = "-1/3, -1", K = [-1.667, -1.667]}', "rounded"),
        (SERVO, "place_observer = {poles = [-2, -3], L = [2, 2]}", "wrong"),
        (SERVO, 'place_polynomial = {poles = [-1, -1, -2], K = "s"}', "wrong"),
        (SERVO, 'place_polynomial = {poles = "-1.5 ± 0.866j", K = 1}', "rounded"),
        (SERVO, "disturbance_decoupling = {E = [0, 1], F = [0, 0], G = 1}", "wrong"),
        (SERVO, "disturbance_decoupling = {E = [1, 0], F = [0, 0]}", "wrong"),
        (SERVO, 'lyapunov = "[1, 0; 0, 1]"', "wrong"),
        (SERVO, 'step = "1/2 - exp(-t) + exp(-2t)"', "wrong"),
        (SERVO, 'step = "0.5 - exp(-t) + 0.5exp(-2t)"', "exact"),
        (SERVO, 'step = "0.500 - exp(-t) + 0.501exp(-2t)"', "undecided"),
        (SERVO, 'impulse = "2 exp(-3t/2) sinh(t/2)"', "exact"),
        (SERVO, 'impulse = "delta(t) + exp(-t) - exp(-2t)"', "wrong"),
        (SERVO, 'transition_matrix = "diag(exp(-t), exp(-2t))"', "wrong"),
        (SERVO, 'c2d = {dt = 1, method = "euler", A = "[1, 1; -2, -3]"}', "wrong"),
        (SERVO, "minimum_energy = {x1 = [1, 0], horizon = 1, energy = 12}", "wrong"),
        (SAMPLED, 'impulse = "2 (1/2)^k - 2delta(k) + delta(k-1)"', "exact"),
        (SAMPLED, 'impulse = "2 (1/2)^k - 2delta(k) + delta(k-7)"', "wrong"),
        (VARYING, 'transition_matrix = "[1, t^2/2; 0, 1]"', "exact"),
        (VARYING, 'transition_matrix = "[1, t^2; 0, 1]"', "wrong"),
        (VARYING, "time_varying_stability = {marginal = true}", "wrong"),
        (VARYING, 'gramian = {horizon = 1, W = "[2/15, 1/3; 1/3, 1]"}', "exact"),
    ],
)
def test_verdicts(system, claim, verdict):
    assert judge(system, claim).verdict == verdict
