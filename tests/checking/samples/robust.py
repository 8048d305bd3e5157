import symctl as sc

SAMPLES = {
    "hinf_norm": lambda: sc.hinf_norm("1/(s^2+s+2)"),
    "hinf_norm_discrete": lambda: sc.hinf_norm(sc.tf("1/(2z+1)", dt=True)),
    "linf_norm": lambda: sc.linf_norm("1/(s^2-s+3)"),
    "h2_norm": lambda: sc.h2_norm("1/(s+2)"),
    "hinf_controller": lambda: sc.hinfsyn(
        sc.ss(1, "[1, 0, 1]", "[1; 0; 1]", "[0, 0, 0; 0, 0, 1; 0, 1, 0]"), 1, 1
    ),
    "robust_stability": lambda: sc.robust_stability("1/(s-1)", 3, "1/2"),
    "riccati": lambda: sc.lqr(1, 1, 1, 1),
    "spectral_factor": lambda: sc.spectral_factor("2 - s^2"),
}

# A little more authority in the control or the sensor keeps the bound.
STILL_TRUE = {"hinf_controller": ["input.gamma", "input.P.B.0.2", "input.P.C.2.0"]}
