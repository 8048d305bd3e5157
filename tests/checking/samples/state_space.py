"""State-space results whose certificates the generic tests write, verify and corrupt."""

import symctl as sc


def hidden():
    return sc.ss("[-1, 1; 0, 2]", "[1; 0]", "[1, 1]", 1)


def servo():
    return sc.ss("[1, 2; -3, -4]", "[1; 2]", "[3, 1]")


SAMPLES = {
    "controllability": lambda: sc.controllability(sc.ss("[0, 1; -2, -3]", "[1; -1]")),
    "observability": lambda: sc.observability(sc.ss("[0, 1; -2, -3]", "[0; 1]", "[1, 1]")),
    "minreal": lambda: sc.minreal(hidden()),
    "realization": lambda: sc.realize("(s+3)/((s+1)(s+2))", "gilbert"),
    "kalman_decomposition": lambda: sc.kalman_decomposition(hidden()),
    "canonical_form": lambda: sc.controllable_form(servo()),
    "invariant_zeros": lambda: sc.invariant_zeros(servo()),
    "invariant_zeros_tall": lambda: sc.invariant_zeros("[1; 2](s+3)/(s+1)"),
    "placement": lambda: sc.place(servo(), [-3, -5]),
    "polynomial_placement": lambda: sc.place_polynomial(servo(), [-1, -3, -5]),
    "disturbance_decoupling": lambda: sc.disturbance_decoupling(
        "[0, 1; -1, -1]", "[1; 1]", "[1, 0]", "[1; 0]"
    ),
    "lyapunov": lambda: sc.lyapunov_equation("[1, 2; -3, -4]"),
}

# Fields whose change can leave a true statement with a valid proof.
STILL_TRUE = {
    "minreal": ["input.system"],  # The hidden part does not affect the transfer matrix.
    # The disturbance stays hidden under a change within V, and V has many bases.
    "disturbance_decoupling": ["input.A", "input.C", "input.E", "witness.V"],
}
