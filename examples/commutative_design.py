"""From an unstable plant to a commutative controller, with plots and a LaTeX report.

    python examples/commutative_design.py [FOLDER]

The plant is that of Example 4.2 in M. V. B. Moreira's doctoral thesis (COPPE/UFRJ, 2006).
The files go to FOLDER, or to a new temporary one.
"""

import sys
import tempfile
from pathlib import Path

import symctl as sc

folder = Path(sys.argv[1] if len(sys.argv) > 1 else tempfile.mkdtemp(prefix="symctl-"))
folder.mkdir(parents=True, exist_ok=True)

G = sc.tf("[-47s+2, 56s; -42s, 50s+2] / ((s-1)(s+2))")

# Floating point finds the precompensator. Rounding it makes all that follows exact.
precompensator = sc.static_precompensator(G, omega=1).rounded()
plant = G * precompensator.K

design = sc.commutative_controllers(plant).design(poles=-2, integral=True)
K = sc.tf(precompensator.K) * design.K
assert plant * design.K == design.K * plant
assert design.has_integral_action
assert sc.internally_stable(G, K)

criterion = sc.nyquist(G, K=K)
loci = sc.characteristic_loci(G * K)
figures = {
    "normality.png": precompensator.plot(),
    "nyquist.png": criterion.plot(m_circles=[loci.peak]),
    "small-gain.png": sc.small_gain(G, K, uncertainty=0.2).plot(),
}
for name, figure in figures.items():
    figure.savefig(folder / name)

report = [
    r"\documentclass{article}",
    r"\usepackage{amsmath,amssymb,graphicx}",
    r"\usepackage[margin=2cm]{geometry}",
    r"\begin{document}",
    *(sc.latex(result) for result in (precompensator, design, criterion)),
    *(rf"\begin{{center}}\includegraphics[height=7cm]{{{name}}}\end{{center}}" for name in figures),
    r"\end{document}",
]
(folder / "report.tex").write_text("\n\n".join(report), encoding="utf-8")

print(precompensator, design, criterion, sep="\n\n")
print(f"\nThe closed-loop loci peak at {loci.peak:.4f}. The plots and the report are in {folder}")
