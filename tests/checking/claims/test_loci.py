import pytest

from tests.support.claims import judge
from tests.support.loci_plants import BRANCHED, SKEWED

LAG = "1/(s-1)"
FACTORS = 'N = "1/(s+1)", M = "(s-1)/(s+1)"'


@pytest.mark.parametrize(
    ("G", "claim", "verdict"),
    [
        (SKEWED, 'characteristic_functions = {eigenfunctions = ["2/(s+2)", "1/(s+1)"]}', "exact"),
        (SKEWED, 'characteristic_functions = {eigenfunctions = ["1/(s+2)", "2/(s+1)"]}', "wrong"),
        (SKEWED, 'characteristic_functions = {eigenfunctions = "1/(s+1)"}', "wrong"),
        (BRANCHED, "characteristic_functions = {branch_points = [0.0417]}", "rounded"),
        ("7/((s+3)(s-2))", "nyquist = 1", "exact"),
        ("7/((s+3)(s-2))", "nyquist = -1", "wrong"),
        ("8/(s+1)^3", "nyquist = 0", "wrong"),
        (LAG, "internally_stable = false", "exact"),
        (LAG, 'internally_stable = {K = "(s-1)/(s+1)"}', "wrong"),
        (LAG, f"doubly_coprime = {{{FACTORS}}}", "exact"),
        (LAG, f"doubly_coprime = {{{FACTORS}, Xt = 1, Yt = -2}}", "exact"),
        (LAG, f"doubly_coprime = {{{FACTORS}, Xt = 1, Yt = 2}}", "wrong"),
        (LAG, 'doubly_coprime = {Nt = "1/(s+1)^2", Mt = "(s-1)/(s+1)^2"}', "wrong"),
        (LAG, f"youla = {{{FACTORS}, X = 1, Y = -2, Q = 0, K = 2}}", "exact"),
        (LAG, f"youla = {{{FACTORS}, X = 1, Y = -2, Q = 0, K = 3}}", "wrong"),
        (LAG, "youla = {N = 0, M = 0, X = 0, Y = 0, Q = 0, K = 2}", "wrong"),
        ("[1, 2]", 'doubly_coprime = {N = 1, M = "[1; 0]", Xt = "[1, 0]", Yt = 0}', "wrong"),
        ("1/s", "characteristic_loci = {peak = 1.00000}", "rounded"),
        ("1/s", "characteristic_loci = {peak = 0.99995}", "wrong"),
        ("[1/(s+1), 1/(s+2); 0, 1/(s+1)]", "commutative_controllers = {nullity = 4}", "wrong"),
        ("[1/(s+1), 1/(s-1); 0, 1/(s+2)]", "commutative_controllers = true", "wrong"),
        (SKEWED, 'commutative_controllers = {K = "[1, 0; 0, 2]"}', "wrong"),
        (SKEWED, "commutative_controllers = {K = -3}", "wrong"),
        (SKEWED, 'characteristic_loci = {omega = 1, values = "0.50-0.50j, 0.80-0.40j"}', "rounded"),
        (SKEWED, "characteristic_loci = {peak = 0.6}", "wrong"),
        (SKEWED, "normality = {omega = 1, condition = 169.0}", "wrong"),
        ("[1, 1; 0, 1]", "normality = {omega = 1, condition = inf}", "exact"),
        (SKEWED, "singular_values = {omega = 1, condition = 2.0}", "wrong"),
        ("[1, 1; 0, 1]", "gershgorin = {omega = 0, dominant = true}", "undecided"),
        (SKEWED, 'static_precompensator = {omega = 1, K = "[-0.031, 1; -1, -0.031]"}', "rounded"),
        (SKEWED, 'static_precompensator = {omega = 1, K = "[0.031, 1; -1, 0.031]"}', "wrong"),
        (SKEWED, 'static_precompensator = {omega = 1, K = "[0.0, 0.0; 0.0, 0.0]"}', "wrong"),
        ("[2, 0; 0, 1]", 'static_precompensator = {omega = 1, K = "[1, 0; 0, 3]"}', "undecided"),
        (SKEWED, 'dynamic_precompensator = {omega = 1, K = "[0, -1; 1, 0]"}', "exact"),
        (SKEWED, 'dynamic_precompensator = {omega = 1, K = "[0, 1; 1, 0]"}', "wrong"),
        ("[1, 2; 3, 4]", 'align = {K = "[4, 2; -3, -1]"}', "rounded"),
        ("[1, 2; 3, 4]", 'align = {K = "[4, 2; 3, -1]"}', "wrong"),
    ],
)
def test_verdicts(G, claim, verdict):
    assert judge(f'G = "{G}"', claim).verdict == verdict
