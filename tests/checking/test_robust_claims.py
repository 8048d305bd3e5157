from pathlib import Path

import pytest

import symctl as sc
from tests.support.claims import judge

EXAMPLES = Path(__file__).parents[2] / "examples"
LAG, RESONANCE, UNSTABLE = 'G = "1/(s+1)"', 'G = "1/(s^2+s+1)"', 'G = "1/(s-1)"'
STATES = 'A = "[0, 1; 0, 0]"\nB = "[0; 1]"\nC = "[1, 0]"'
CUBIC = 'A = "[0, 1, 0; 0, 0, 1; 1, 2, 3]"\nB = "[0; 0; 1]"\nC = "[1, 0, 0]"'
BUTTERWORTH = "s^4 + sqrt(4 + 2sqrt(2)) (s^3 + s) + (2 + sqrt(2)) s^2 + 1"
QFT = 'qft = {ranges = {k = [1, 2]}, omega = [1], tracking = 1.2, points = 2, K = "%s"}'


@pytest.mark.parametrize(
    ("system", "claim", "verdict"),
    [
        (RESONANCE, "hinf_norm = 1.155", "rounded"),
        (RESONANCE, "hinf_norm = 1.157", "wrong"),
        (RESONANCE, 'hinf_norm = {below = "2/sqrt(3)"}', "wrong"),
        (RESONANCE, "hinf_norm = {frequency = 1}", "wrong"),
        (UNSTABLE, "hinf_norm = 1", "wrong"),
        (UNSTABLE, "hinf_norm = inf", "exact"),
        (UNSTABLE, "linf_norm = 1", "exact"),
        ('G = "1/(s+1)^30"', "hinf_norm = 1", "exact"),
        ('G = "(2s+1)/(2s+2) * (s^2-s+1)^12/(s^2+s+1)^12 * (s+3)/(s+4)"', "hinf_norm = 1", "exact"),
        (LAG, "h2_norm = 0.5", "wrong"),
        ('G = "1/(s+2a^2)"', 'h2_norm = {squared = "1/(4a^2)"}', "exact"),
        ('G = "3/(s-1)"', 'bode_integral = "pi"', "wrong"),
        ('G = "1/(s(s+2))"', "root_locus = {angles = [0, 180]}", "wrong"),
        ('p = "1 + s^8"', 'spectral_factor = "s^4+2.613s^3+3.414s^2+2.613s+1.000"', "rounded"),
        ('p = "1 + s^8"', 'spectral_factor = "s^4+2.613s^3+3.414s^2+2.613s+1"', "rounded"),
        ('p = "1 + s^8"', 'spectral_factor = "s^4+2.613s^3+3.514s^2+2.613s+1"', "wrong"),
        ('p = "1 + s^8"', f'spectral_factor = "{BUTTERWORTH}"', "exact"),
        ('p = "1 + s^8"', 'spectral_factor = "s^4-2.613s^3+3.414s^2-2.613s+1"', "wrong"),
        (CUBIC, 'lqr = {Q = 1, R = 1, K = ["1 + sqrt(2)", 5.454, 7.573]}', "undecided"),
        (CUBIC, 'lqg = {Q = 1, R = 1, W = 1, V = 1, K = "1/s"}', "wrong"),
        ('p = "4 - s^2"', 'spectral_factor = "s - 2"', "wrong"),
        (STATES, "lqr = {Q = 1, R = 1, K = [1, 1.732]}", "rounded"),
        (STATES, "lqr = {Q = 1, R = 1, K = [1, 1.414]}", "wrong"),
        (STATES, "lqr = {Q = 0, R = 1, K = [0, 0]}", "wrong"),
        ("A = 0\nB = 1", 'lqr = {Q = "q^2", R = 1, K = "q"}', "exact"),
        (STATES, "kalman_filter = {W = 1, V = 1, L = [1, 1.732]}", "wrong"),
        (STATES, "lqg = {Q = 1, R = 1, W = 1, V = 1, cost = 13.86}", "rounded"),
        (STATES, "ltr = {rho = 1, recoverable = false}", "wrong"),
        (LAG, 'gang_of_four = {K = 1, S = "1/(s+2)"}', "wrong"),
        (UNSTABLE, 'robust_stability = {K = 2, W = "1/2"}', "wrong"),
        (LAG, "nominal_performance = {K = 1, W = 2}", "wrong"),
        (UNSTABLE, "mixsyn = {w1 = 1, w2 = 1, K = 0.5}", "wrong"),
        (UNSTABLE, "mixsyn = {w1 = 1, w2 = 1, K = 2, gamma = 2}", "wrong"),
        (UNSTABLE, "mixsyn = {w1 = 1, w2 = 1, K = 2, gamma = 2.236}", "rounded"),
        (UNSTABLE, "mixsyn = {w1 = 1, w2 = 1, gamma = 3}", "exact"),
        (UNSTABLE, "mixsyn = {w1 = 1, w2 = 1, gamma = 2}", "undecided"),
        (UNSTABLE, "mixsyn = {w1 = 1, w2 = 1, optimum = 2.236}", "rounded"),
        (UNSTABLE, "mixsyn = {w1 = 1, w2 = 1, optimum = 2.4}", "wrong"),
        (UNSTABLE, "mixsyn = {w1 = 1, w2 = 1, optimum = 2.1}", "undecided"),
        (UNSTABLE, 'mixsyn = {w1 = "1/s", w2 = 1, K = "(5s+4)/s", gamma = 7}', "exact"),
        (UNSTABLE, 'mixsyn = {w1 = "1/s", w2 = 1, K = 5, gamma = 7}', "wrong"),
        (UNSTABLE, 'mixsyn = {w1 = 1, K = "(s-1)/(s+1)", gamma = 7}', "wrong"),
        ('G = "(k^2+1)/(s+2)"', 'h2_norm = "(k^2+1)/2"', "exact"),
        ('G = "(k^2+1)/(s+2)"', 'h2_norm = "-(k^2+1)/2"', "wrong"),
        ('G = "k/(s-p)"', 'bode_integral = "pi p - pi k/2"', "undecided"),
        ('G = "k/(s+1)"', QFT % 1, "wrong"),
        ('G = "k/(s+1)"', QFT % 10, "rounded"),
    ],
)
def test_verdicts(system, claim, verdict):
    assert judge(system, claim).verdict == verdict


@pytest.mark.parametrize(
    ("system", "claim", "assumed"),
    [
        ("A = 0\nB = 1", 'lqr = {Q = "q^2", R = 1, K = "q"}', "q > 0"),
        ('p = "a^2 - s^2"', 'spectral_factor = "s + a"', "a > 0"),
        ('G = "2k/(s+2)"', 'h2_norm = "k"', "k > 0"),
        ('G = "1/(s+a)"', 'h2_norm = {squared = "1/(2a)"}', "a > 0"),
        ('G = "k/s"', 'bode_integral = "-pi k/2"', "k > 0"),
    ],
)
def test_a_claim_that_is_right_for_some_parameters_says_which(system, claim, assumed):
    judged = judge(system, claim)
    assert (judged.passed, judged.detail) == (True, f"assuming {assumed}")


def test_the_peak_of_the_loci_is_caught_as_a_norm():
    path = EXAMPLES / "misprints" / "loci-peak-as-hinf-norm.toml"
    plant = sc.load(EXAMPLES / "precompensator-gas-turbine.toml")
    loop = sc.gang_of_four(plant, "2.5(s+1)/s * [0.4262, 0.5642; -0.5642, 0.4262]")
    assert sc.load(path) == loop.T
    (wrong,) = (claim for claim in sc.check(path).claims if not claim.passed)
    assert wrong.name == "hinf_norm"
    assert round(float(wrong.result), 4) == 1.0722
