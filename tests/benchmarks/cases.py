"""What is measured: each case is a job, an input, and the peers that can do the job."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from tests.benchmarks import inputs

ALGEBRA = ("pari", "sage", "sympy")


@dataclass(frozen=True)
class Case:
    title: str
    job: str
    build: Callable[[], dict]
    peers: tuple[str, ...] = ()
    # The least ratio to the fastest peer that symctl aims for.
    target: int | None = None


def _case(title, job, build, *arguments, peers=(), target=None):
    return Case(title, job, partial(build, *arguments), peers, target)


# fmt: off
HEADLINE = [
    _case("Invariants, 16×16, degree 2", "invariants", inputs.dense, 16, 16, 2,
          peers=ALGEBRA, target=100),
    _case("The same with U and V", "transforms", inputs.dense, 16, 16, 2,
          peers=ALGEBRA, target=20),
    _case("Invariants of L·diag(1, …, f, f², f²)·R, 12×12", "invariants", inputs.planted, 12,
          (1, 2, 2), peers=ALGEBRA, target=10),
    _case("Hermite form, 12×12, degree 2", "hermite", inputs.dense, 12, 12, 2,
          peers=("sage",), target=10),
    _case("Minimal basis, 20×30, degree 2", "kernel", inputs.dense, 20, 30, 2,
          peers=("sage",), target=10),
    _case("Transfer matrix, 6 states, 2×2", "transfer", inputs.plant, 6,
          peers=("sympy",), target=1000),
    _case("Stability set of A0 + αΔA, 10 states", "stability", inputs.family, 10,
          peers=("tbcontrol",), target=100),
    _case("Invariants, 3×3, degree 2", "invariants", inputs.dense, 3, 3, 2,
          peers=("sympy",), target=1),
    _case("The same with U and V", "transforms", inputs.dense, 3, 3, 2,
          peers=("sympy",), target=1),
    _case("Routh table, degree 5", "routh", inputs.polynomial, 5,
          peers=("tbcontrol",), target=1),
]
# fmt: on

_AWKWARD = {
    "12×12 of rank 8, degree 2": (inputs.deficient, 12, 8),
    "8×14, degree 2": (inputs.dense, 8, 14, 2),
    "14×8, degree 2": (inputs.dense, 14, 8, 2),
    "12×12 with 9 equal invariants": (inputs.planted, 12, (1,) * 9),
    "10×10, degree 2, 17 digits": (inputs.dense, 10, 10, 2, 17),
    "4×4, degree 2, two parameters": (inputs.parametric, 4, 4, 2),
    "3×5, degree 2, two parameters": (inputs.parametric, 3, 5, 2),
}
_MATRIX_JOBS = {
    "invariants": "Invariants",
    "transforms": "U and V",
    "hermite": "Hermite form",
    "kernel": "Minimal basis",
}
CLIFFS = [
    *(
        _case(f"{name}, {title}", job, *source)
        for title, source in _AWKWARD.items()
        for job, name in _MATRIX_JOBS.items()
    ),
    _case("Invariants of sI - A, 100 states", "invariants", inputs.pencil, 100),
    _case("The same with four equal blocks", "invariants", inputs.pencil, 100, 4),
    _case("Transfer matrix, 100 states, 2×2", "transfer", inputs.plant, 100),
    _case("Poles, zeros and stability, 100 states, 2×2", "analysis", inputs.plant, 100),
    _case("Stability set of A0 + αΔA, 20 states", "stability", inputs.family, 20),
]

SCALES = (1, 2, 4, 7, 10)


def growth():
    """Cases by (axis, job), from the textbook 3×3 of degree 2 with one digit to ten times that."""
    for job in _MATRIX_JOBS:
        for axis, unit in (("dimension", 3), ("degree", 2), ("digits", 1)):
            for scale in SCALES:
                size = {"dimension": 3, "degree": 2, "digits": 1, axis: unit * scale}
                n = size["dimension"]
                shape = (n, n + n // 2 if job == "kernel" else n, size["degree"], size["digits"])
                title = f"{_MATRIX_JOBS[job]}, {axis} {size[axis]}"
                yield axis, size[axis], _MATRIX_JOBS[job], _case(title, job, inputs.dense, *shape)


def problems(folder):
    """The full analysis of each problem file in a folder."""
    for path in sorted(folder.glob("*.toml")):
        yield Case(path.stem, "report", partial(dict, path=str(path.resolve())))
