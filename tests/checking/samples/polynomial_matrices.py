import symctl as sc

P = "[s, 1; s^2+1, 2]"
G = "[1/(s-1), 2/s]"

SAMPLES = {
    "hermite": lambda: sc.hermite(P),
    "popov_by_columns": lambda: sc.popov(P, "column"),
    "reduced": lambda: sc.reduced("[s, 1; s^2+1, s]"),
    "minimal_basis": lambda: sc.minimal_basis("[s; s^2+1]", "left"),
    "structure": lambda: sc.structure("[s, 1/s]"),
    "common_divisor": lambda: sc.gcrd("s^2-1", "s^2+s"),
    "common_multiple": lambda: sc.lcrm("s^2-1", "s^2+s"),
    "diophantine": lambda: sc.diophantine("s^2-1", "s+2", "s^2"),
    "unimodular_completion": lambda: sc.unimodular_completion("[s^2+1, s]"),
    "left_fraction": lambda: sc.left_mfd(G),
    "bezout": lambda: sc.bezout(G),
}
