"""Results whose certificates the generic tests write, verify and corrupt."""

import symctl as sc

G = "[1/(s+1), 1/(s-1); 0, (s+3)/(s+2)]"


def hidden():
    return sc.ss("[0, 1, 0; -2, -3, 0; 0, 0, 4]", "[0; 1; 0]", "[3, 1, 1]")


SAMPLES = {
    "smith": lambda: sc.smith("[s, 1; s^2+1, s^3]"),
    "smith_parameter": lambda: sc.smith("[s, k; 1, s+sqrt(2)]"),
    "smith_mcmillan": lambda: sc.smith_mcmillan("[-47z+2, 56z; -42z, 50z+2]/((z-1)(z+2)), dt=True"),
    "poles": lambda: sc.poles("(s+3)/((s+1)(s+2))"),
    "zeros": lambda: sc.zeros(G),
    "zeros_by_minors": lambda: sc.zeros("[(s+2)/(s^7+3), 0; 0, s(s+2)/(s^7+3); s+2, 0]"),
    "modes": lambda: sc.modes("[1, 2; 3, 4]"),
    "fixed_modes": lambda: sc.fixed_modes(hidden()),
    "analysis": lambda: sc.analyze("A = [0, 1; -2, -k]; B = [0; 1]; C = [3, 1]"),
}

# Fields whose change can leave a true statement with a valid proof.
STILL_TRUE = {
    "poles": ["input.system"],  # A polynomial added to G has no finite pole.
    "fixed_modes": ["input.system"],  # The mode at 4 stays hidden.
}
