import symctl as sc

PLANT = "[1/(s-1), 1/(s+2); 0, 1/(s+3)]"

SAMPLES = {
    "nyquist": lambda: sc.nyquist("7/((s+3)(s-2))"),
    "nyquist_with_controller": lambda: sc.nyquist(sc.ss(1, 1, 1), K="(3s+1)/s"),
    "doubly_coprime": lambda: sc.doubly_coprime("1/(s-1)"),
    "commutative_controllers": lambda: sc.commutative_controllers(PLANT),
    "commutative_controller": lambda: sc.commutative_controllers("1/s^2").design(),
    "characteristic_functions": lambda: sc.characteristic_functions("[1, s; 2, 3]/(s+1)"),
}

# A count or a verdict holds for the neighbours of a system too.
STILL_TRUE = {
    "nyquist_with_controller": ["input.G.B", "input.G.C", "input.G.D", "input.K"],
    "commutative_controllers": ["input.G"],
}
