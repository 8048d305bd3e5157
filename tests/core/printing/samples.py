"""One sample of every kind of result, and documents that strain the layout."""

from pathlib import Path

import numpy as np
import sympy

import symctl as sc
from symctl.core.document import Approx, Equation, Fact, Math, Report, Sentence, Table, Where
from symctl.core.printing.characters import _SIGNS

s, a = sympy.symbols("s a")
G = "[-47s+2, 56s; -42s, 50s+2]/((s-1)(s+2))"
STABLE = "[-47s+2, 56s; -42s, 50s+2]/((s+1)(s+2))"
TALL = "[s^2+5s-6; s^2+5s-7]/(s^3+3s^2-4s-13)"
ROUNDED = "[0.33333, 0.76923; 0.047619, 0.10989]/(s + 1.2345)"
A, B, C = "[0, 1; 0, 0]", "[0; 1]", "[1, 0]"
S = "A = [-1, 1, 0; 0, -2, 1; 1, 0, -3]; B = [0; 1; 1]; C = [1, 0, 1]"
HIDDEN = "A = diag(-1, -2, 3); B = [1; 1; 0]; C = [2, -1, 1]"
EXAMPLES = Path(__file__).parents[3] / "examples"
LONG = sum(sympy.Rational(7**k, 3 + k) * (-s) ** k for k in range(14))
TITLE = '100% of #1 & {R_2} ~ ^\\end{document} $x$ <a|b> "é, ñ, ç, ß" ± α² Ж 漢 ' + "w" * 70


def awkward():
    root = sc.zeros(LONG)[0]
    blocks = [
        " ".join(_SIGNS),
        Equation(Math(" ".join(list(_SIGNS)[:20]) + " Ñ x̂ Aᵀ x_1² B₁₂"), 1),
        Sentence("Inline: {}, {} and {}.", LONG, LONG / (LONG + 1), sympy.ones(3, 2) * LONG),
        Sentence("Names: {}.", sympy.symbols("K_p k1 omega_n T_max a_b_c x' A&B Delta2 α")),
        Fact(TITLE, LONG**2 * (s + 1)),
        Equation("G", LONG / (s * LONG + 1), sympy.sqrt(LONG), sympy.exp(LONG)),
        Equation("N", sympy.Matrix([[LONG, 1 / (s + a)], [s / 3, 1 / LONG]])),
        Equation("A", np.arange(1, 289).reshape(24, 12) / 7),
        Equation(sympy.eye(5) * 12345, sympy.ones(5, 12) * 12345, relation="→"),
        Equation("n", sympy.Integer(3) ** 400 / 7),
        Where(a, sympy.Interval(root, sympy.oo)),
        Table([[s**k, LONG, *range(10**6, 10**6 + k)] for k in range(9)], labelled=True),
        Table([[k, "many words " * 12, Approx(sympy.sqrt(k))] for k in range(30)], ["a", "b", "c"]),
        Table([[s / (s + k)] for k in range(40)], ["[x]"]),
    ]
    return Report(TITLE, TITLE, blocks)


def lyapunov_inequality():
    M, P = sympy.Matrix([[0, 1], [-2, -3]]), sc.unknown_matrix("P", 2, symmetric=True)
    return sc.solve_lmi(positive=[P], negative=[M.T * P + P * M])


SAMPLES = {
    "awkward": awkward,
    "model": lambda: sc.ss(G),
    "analyze, polynomial": lambda: sc.analyze("(s^2 + s + 1)(s^3 + s + 1)"),
    "analyze, matrix": lambda: sc.analyze("[0, 1; -k, -3]"),
    "analyze, polynomial matrix": lambda: sc.analyze("[s, 1; 0, s]"),
    "analyze, transfer matrix": lambda: sc.analyze(G),
    "analyze, state space": lambda: sc.analyze(HIDDEN),
    "analyze, rounded": lambda: sc.analyze(ROUNDED, tol=1e-3),
    "analyze, many roots": lambda: sc.analyze(1 / (sympy.rf(s, 14) + 1)),
    "check": lambda: sc.check(EXAMPLES / "misprints" / "four-state-denominator.toml"),
    "claim": lambda: sc.check(EXAMPLES / "misprints" / "four-state-denominator.toml").claims[0],
    "crosscheck": lambda: sc.crosscheck("1/(s+1)^3", tools="numpy"),
    # Polynomial and rational matrices.
    "smith": lambda: sc.smith("[s, k; 0, s]"),
    "smith, by minors": lambda: sc.smith(sympy.Matrix(5, 5, lambda i, j: s ** (i * j % 3) + i)),
    "smith_mcmillan": lambda: sc.smith_mcmillan(G),
    "fixed_modes": lambda: sc.fixed_modes("[1/(s+1), 1/(s-1); 0, 1/(s+2)]"),
    "poles, rounded": lambda: sc.poles(ROUNDED, tol=1e-3),
    "hermite": lambda: sc.hermite("[s, 1; s^2+1, 0]"),
    "popov": lambda: sc.popov("[s, 1; s^2+1, 0]"),
    "unimodular_completion": lambda: sc.unimodular_completion("[s^2+1, s]"),
    "gcrd": lambda: sc.gcrd("[s(s+1), 0; 0, s+2]", "[s+1, s+2]"),
    "lclm": lambda: sc.lclm("s^2 - 1", "s^2 + s"),
    "diophantine": lambda: sc.diophantine("s^2 - 1", "s + 2", "(s+1)(s+3)^2"),
    "minimal_basis": lambda: sc.minimal_basis("[1, s, s^2]"),
    "minimal_basis, rounded": lambda: sc.minimal_basis(ROUNDED, tol=1e-3),
    "structure": lambda: sc.structure("[1, s, 0; 0, 1, s]"),
    "right_mfd": lambda: sc.right_mfd(G),
    "right_mfd, rounded": lambda: sc.right_mfd(ROUNDED, tol=1e-3),
    "bezout": lambda: sc.bezout(G),
    "bezout, rounded": lambda: sc.bezout(ROUNDED, tol=1e-3),
    "cases": lambda: sc.cases(sc.smith, "[s, k; 0, s]"),
    # Stability.
    "routh": lambda: sc.routh("s^4 + 2s^3 + 6s^2 + 4s + 1"),
    "routh, zero row": lambda: sc.routh([1, 1, 12, 22, 39, 59, 48, 38, 20]),
    "routh, zero pivot": lambda: sc.routh([1, 1, 3, 3, 3, 2, 1]),
    "routh, one parameter": lambda: sc.routh("s^3 + (1-a)s^2 + (2+a)s + (1-a)"),
    "stability_set": lambda: sc.stability_set("s^5 + (3+k)s^4 + 7s^3 + (5-k)s^2 + 4s + k"),
    "stability_region": lambda: sc.stability_region("s^3 + a s^2 + b s + 1"),
    "gain_set": lambda: sc.gain_set("[s-1, s; -6, s-2] / (1.25(s+1)(s+2))"),
    "hurwitz": lambda: sc.hurwitz("s^4 + 2s^3 + 6s^2 + 4s + 1"),
    "stieltjes": lambda: sc.stieltjes("s^4 + 2s^3 + 6s^2 + 4s + 1"),
    "jury": lambda: sc.jury("z^3 - z^2 + 0.5z - 0.1"),
    "imaginary_pair": lambda: sc.imaginary_pair("(s^2 + 4)(s^2 + s + 1)"),
    "kharitonov": lambda: sc.kharitonov([1, (2, 3), (4, 5), (1, 7)]),
    "segment_stable": lambda: sc.segment_stable("s^3 + s^2 + s + 0.9", "s^3 + 3s^2 + 3s + 8"),
    "margins": lambda: sc.margins("4/(s+1)^3"),
    # State space.
    "controllability": lambda: sc.controllability(HIDDEN),
    "observability": lambda: sc.observability(sc.ss("[0, 1; -2, -3]", B, "[a, 1]")),
    "controllable_form": lambda: sc.controllable_form(S),
    "kalman_decomposition": lambda: sc.kalman_decomposition(HIDDEN),
    "invariant_zeros": lambda: sc.invariant_zeros(HIDDEN),
    "realize, gilbert": lambda: sc.realize(STABLE, "gilbert"),
    "realize, hankel": lambda: sc.realize("(s+3)/(s^2+s+1)", "hankel"),
    "realize, mfd": lambda: sc.realize(G, "mfd"),
    "minreal": lambda: sc.minreal(HIDDEN),
    "place": lambda: sc.place("[0, 1; 100, 0]", B, "-20 ± 10j"),
    "place_observer": lambda: sc.place_observer(A, C, [-2, -3]),
    "place_polynomial": lambda: sc.place_polynomial("1/s^2", "(s+1)^3"),
    "decoupling": lambda: sc.disturbance_decoupling("[0, 1; -1, -1]", "[1; 1]", C, "[1; 0]"),
    "return_difference": lambda: sc.return_difference("1/(s-1)", "(s-1)/(s+2)"),
    "transition": lambda: sc.transition("[-a, 1; 0, -b]"),
    "time_varying_stability": lambda: sc.time_varying_stability("[-1, exp(2t); 0, -1]"),
    "lyapunov_equation": lambda: sc.lyapunov_equation("[0, 1; -k, -1]"),
    "lyapunov_transformation": lambda: sc.lyapunov_transformation("-1 + cos(t)", "exp(-sin(t))"),
    "gramian": lambda: sc.gramian(S, "c"),
    "minimum_energy": lambda: sc.minimum_energy(sc.ss(A, B), 0, [1, 0], 1),
    "step": lambda: sc.step("5/(s^2 + 2s + 5)"),
    "c2d": lambda: sc.c2d("1/s^2", "T"),
    # Positive realness.
    "spr": lambda: sc.spr("(s+3)/((s+1)(s+2))"),
    "spr, one parameter": lambda: sc.spr("(s+k)/((s+1)(s+2))"),
    "minimum_phase_outputs": lambda: sc.minimum_phase_outputs(TALL),
    "spr_synthesis": lambda: sc.spr_synthesis(TALL),
    "positive_real_lemma": lambda: sc.positive_real_lemma("1/(s+1)"),
    "quadratic_stability": lambda: sc.quadratic_stability(["[0, 1; -1, -1]", "[0, 1; -9, -1]"]),
    "solve_lmi": lyapunov_inequality,
    # Characteristic loci.
    "nyquist": lambda: sc.nyquist("7/((s+3)(s-2))"),
    "characteristic_functions": lambda: sc.characteristic_functions(STABLE),
    "characteristic_loci": lambda: sc.characteristic_loci(STABLE, [1, 2]),
    "normality": lambda: sc.normality(STABLE, [0, 1]),
    "misalignment_angles": lambda: sc.misalignment_angles(STABLE, 1),
    "nearest_normal": lambda: sc.nearest_normal("[1, 2; 0, 1]"),
    "gershgorin": lambda: sc.gershgorin("[4, 1; 2, 3]/(s+1)", 0),
    "nyquist_array": lambda: sc.nyquist_array("[1, 2; 0, 1]/(s+1)", inverse=True),
    "quasi_nyquist": lambda: sc.quasi_nyquist(STABLE, 1),
    "singular_values": lambda: sc.singular_values(STABLE, 0),
    "small_gain": lambda: sc.small_gain(STABLE, 1, 0.1),
    "bauer_fike": lambda: sc.bauer_fike(STABLE, 0.01, 1),
    "performance_bound": lambda: sc.performance_bound("1/(s+1)", 3, 0.5, 0),
    "align": lambda: sc.align("[2, 1; 0, 1]/s", omega=10),
    "approximate_commutative": lambda: sc.approximate_commutative(STABLE, high=10, low=0.1),
    "basilio_sahate": lambda: sc.basilio_sahate(STABLE, 1),
    "diagonal_preconditioner": lambda: sc.diagonal_preconditioner("[1, 100; -1, 100]"),
    "static_precompensator": lambda: sc.static_precompensator(STABLE, 1),
    "precompensator, rounded": lambda: sc.static_precompensator(STABLE, 1).rounded(),
    "dynamic_precompensator": lambda: sc.dynamic_precompensator(STABLE, [0.1, 1, 10]),
    "doubly_coprime": lambda: sc.doubly_coprime("1/(s-1)", [-2]),
    "youla": lambda: sc.youla("1/(s-1)"),
    "commutative_controllers": lambda: sc.commutative_controllers(G),
    "commutative design": lambda: sc.commutative_controllers(G).design(),
    # Robust and optimal control.
    "hinf_norm": lambda: sc.hinf_norm("1/(s^2 + s + 1)"),
    "h2_norm": lambda: sc.h2_norm("1/(s + 2)"),
    "gang_of_four": lambda: sc.gang_of_four("1/(s-1)", "(s-1)/(s+1)"),
    "robust_stability": lambda: sc.robust_stability("1/(s-1)", 2, "1/2"),
    "bode_integral": lambda: sc.bode_integral("4/((s-1)(s+3))"),
    "root_locus": lambda: sc.root_locus("1/(s(s+1)(s+2))"),
    "spectral_factor": lambda: sc.spectral_factor("s^4 - s^2 + 1"),
    "riccati": lambda: sc.riccati(A, B, 1, 1),
    "lqr": lambda: sc.lqr(A, B, 1, 1),
    "kalman_identity": lambda: sc.kalman_identity(sc.lqr(A, B, 1, 1)),
    "kalman_filter": lambda: sc.kalman_filter(A, C, 1, 1, H=B),
    "lqg": lambda: sc.lqg(sc.ss(A, B, C), "[1, 0; 0, 0]", 1, 1, 1, H=B),
    "ltr": lambda: sc.ltr("1/((s-1)(s+2))", [1, 1e-4]),
    "mixsyn": lambda: sc.mixsyn("1/(s-1)", sc.sensitivity_weight(2, 0.01, 1), 0.1),
    "uncertainty_lft": lambda: sc.uncertainty_lft("1/s", "1/2"),
    "qft_templates": lambda: sc.qft_templates("k/(s+1)", {"k": (1, 2)}, [1, 10]),
    "qft_bounds": lambda: sc.qft_bounds("k/(s+1)", {"k": (1, 2)}, [1, 10], sensitivity=2),
    "qft check": lambda: sc.qft_bounds("k/(s+1)", {"k": (1, 2)}, [1], sensitivity=2).check(3),
}
