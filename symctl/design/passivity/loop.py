"""The loop u = v - K y with the output F y, and what a design of it must satisfy."""

from __future__ import annotations

from dataclasses import dataclass

from symctl.algebra import Element, Matrix, hstack
from symctl.core.errors import InputError
from symctl.design.passivity.storage import passivity_conditions, with_decay
from symctl.numeric.lmi.constraints import Condition
from symctl.reading import StateData


@dataclass(frozen=True)
class Specification:
    """What is asked beyond passivity. The bounds are on the free response from x0."""

    decay: Element | None = None
    x0: Matrix | None = None
    input_bound: Element | None = None
    output_bound: Element | None = None

    @property
    def has_bounds(self) -> bool:
        return self.input_bound is not None or self.output_bound is not None


def first_markov(S: StateData) -> Matrix:
    """D, or CB if there is no feedthrough."""
    return S.C @ S.B if S.D.is_zero else S.D


def close_loop(S: StateData, F: Matrix, K: Matrix) -> StateData:
    """The model from v to F y."""
    coupling = K @ S.D + Matrix.identity(K.field, K.nrows)
    if not coupling.det():
        raise InputError("the loop is not well posed: I + KD is singular")
    E = coupling.inv()
    gain = E @ K @ S.C
    return StateData(S.A - S.B @ gain, S.B @ E, F @ (S.C - S.D @ gain), F @ S.D @ E, S.dt)


def zero_dynamics(S: StateData, F: Matrix) -> tuple[Matrix, Matrix, Matrix]:
    """(Z, W, R): while F y is held at zero, x = R η and η = W x, with η' = Z η.

    The eigenvalues of Z are the zeros of F G, hidden modes included. F times the first Markov
    parameter must be invertible.
    """
    mixed = F @ S.C
    if not S.D.is_zero:
        return S.A - S.B @ (F @ S.D).inv() @ mixed, S.A**0, S.A**0
    R = mixed.nullspace()
    W = hstack(R, S.B).inv()[: R.ncols, :]
    return W @ S.A @ R, W, R


def design_conditions(
    S: StateData, F: Matrix, K: Matrix, P: Matrix, wanted: Specification
) -> list[Condition]:
    """Everything that (F, K, P) must satisfy, stated on the closed loop."""
    loop = close_loop(S, F, K)
    names = {
        "BᵀP = C": "BᵀP = FC",
        "AᵀP + PA ≺ 0": "(A - BKC)ᵀP + P(A - BKC) ≺ 0",
    }
    conditions = [c._replace(name=names.get(c.name, c.name)) for c in passivity_conditions(loop, P)]
    if wanted.decay is not None:
        faster = passivity_conditions(with_decay(loop, wanted.decay), P)[-1]
        conditions.append(faster._replace(name="the inequality with the decay rate"))
    if wanted.x0 is not None:
        # The free response stays in the ellipsoid xᵀPx ≤ level.
        level = (wanted.x0.T @ P @ wanted.x0)[0, 0]
        signals = [("input", K @ S.C, wanted.input_bound), ("output", S.C, wanted.output_bound)]
        conditions += [
            Condition(f"the {name} bound", "≥", P * (bound * bound) - rows.T @ rows * level)
            for name, rows, bound in signals
            if bound is not None
        ]
    return conditions
