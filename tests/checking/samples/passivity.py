import symctl as sc

TWO_OUTPUTS = "[s^2+5s-6; s^2+5s-7] / (s^3+3s^2-4s-13)"

SAMPLES = {
    "spr": lambda: sc.spr("(s+2.9)/((s+1)(s+2))"),
    "positive_real": lambda: sc.spr("s/(s^2+1)"),
    "passivity": lambda: sc.positive_real_lemma("s/(s^2+1)", strict=False),
    "positive_real_lemma": lambda: sc.positive_real_lemma("1/(s+0.5)"),
    "bounded_real_lemma": lambda: sc.bounded_real_lemma("1/(s+1)", "1.01"),
    "spr_synthesis": lambda: sc.spr_synthesis(TWO_OUTPUTS),
    "minimum_phase_mixing": lambda: sc.minimum_phase_outputs(TWO_OUTPUTS),
    "no_minimum_phase_mixing": lambda: sc.minimum_phase_outputs("[s^2 - 1; s] / (s^3 + 2)"),
    "spr_set": lambda: sc.spr("(s+k)/((s+1)(s+2))"),
    "quadratic_stability": lambda: sc.quadratic_stability(["[-0.1]", "[-0.2]"]),
    "lmi": lambda: sc.solve_lmi(positive=["1 - x"], zero=["2x - 1"]),
}

# Inequalities leave room: more feedthrough, a looser bound or a larger P can prove as much.
STILL_TRUE = {
    "spr": ["input.system"],
    "positive_real": ["input.system"],
    "passivity": ["input.system.D"],
    "positive_real_lemma": ["input.system.D"],
    "bounded_real_lemma": ["input.gamma"],
    "spr_synthesis": ["input.system.A"],
    "quadratic_stability": ["input.discrete", "witness.P"],
    "lmi": ["input.positive"],
    "minimum_phase_mixing": ["input.system"],
    "no_minimum_phase_mixing": ["input.system", "input.discrete"],
}
