"""Orthogonal reductions of a state-space model: to a minimal part, and to its zeros."""

from __future__ import annotations

import numpy as np

from symctl.algebra import QQ, Matrix, Rational, block
from symctl.numeric.fallback.decimals import largest
from symctl.numeric.fallback.ranks import Ranks
from symctl.reading import StateData


def _row_scales(matrix: Matrix, apart: bool) -> Matrix:
    sizes = map(largest, matrix.rows) if apart else [largest(matrix.entries())] * matrix.nrows
    return Matrix.diagonal(QQ, [1 / size for size in sizes])


def _balanced(model: StateData, *, apart: bool) -> tuple[StateData, Rational, Matrix, Matrix]:
    """(model, speed, inputs, outputs): states, time and channels scaled to entries near 1.

    Channels are scaled `apart` only for given data. In a computed model that would magnify the
    rounding errors of a channel that should be zero.
    """
    from scipy.linalg import matrix_balance

    A, B, C, D = model.A, model.B, model.C, model.D
    size = largest(A.entries())
    inward = Matrix(
        QQ, ([max(map(abs, row), default=0)] for row in (B / largest(B.entries())).rows), 1
    )
    outward = Matrix(
        QQ, [[max(map(abs, c), default=0) for c in (C / largest(C.entries())).columns]]
    )
    coupling = block([[A / size, inward], [outward, Matrix.zeros(QQ, 1, 1)]]).to_numpy()
    np.fill_diagonal(coupling, 0)
    scales = matrix_balance(coupling, permute=False, separate=True)[1][0][:-1]
    T = Matrix.diagonal(QQ, [Rational(*float(x).as_integer_ratio()) for x in scales])
    A, B, C = T.inv() @ A @ T, T.inv() @ B, C @ T
    speed = largest(A.entries())
    A, B = A / speed, B / speed
    outputs = _row_scales(C, apart)
    inputs = _row_scales(block([[B], [outputs @ D]]).T, apart)
    return StateData(A, B @ inputs, outputs @ C, outputs @ D @ inputs), speed, inputs, outputs


def _reachable(name: str, A: np.ndarray, B: np.ndarray, ranks: Ranks) -> np.ndarray:
    """An orthonormal basis of the reachable subspace, found one block at a time."""
    rest, newest, basis = np.eye(len(A), dtype=A.dtype), B, B[:, :0]
    while rest.shape[1] and newest.shape[1]:
        title = f"{name} block after {basis.shape[1]} states"
        reached, missed = ranks.split(title, newest.T @ rest, scale=1.0)
        found, rest = rest @ reached, rest @ missed
        basis, newest = np.hstack([basis, found]), A @ found
    return basis


def minimal_staircase(model: StateData, ranks: Ranks) -> StateData:
    """The part of a model over ℚ that is controllable and observable within the tolerance."""
    scaled, speed, inputs, outputs = _balanced(model, apart=True)
    A, B, C = map(ranks.array, (scaled.A, scaled.B, scaled.C))
    V = _reachable("controllability", A, B, ranks)
    A, B, C = V.T @ A @ V, V.T @ B, C @ V
    V = _reachable("observability", A.T, C.T, ranks)
    if V.shape[1] == model.A.nrows:
        return model
    parts = (
        ranks.matrix(V.T @ A @ V) * speed,
        ranks.matrix(V.T @ B) @ inputs.inv() * speed,
        outputs.inv() @ ranks.matrix(C @ V),
    )
    A, B, C = map(ranks.rounded, parts)
    return StateData(A, B, C, model.D, model.dt)


def _full_row_rank(parts: list[np.ndarray], ranks: Ranks) -> list[np.ndarray]:
    """A smaller model with the same finite zeros, whose D has full row rank."""
    A, B, C, D = parts
    while True:
        direct, indirect = ranks.split(f"feedthrough at {len(A)} states", D.T, scale=1.0)
        # Outputs without feedthrough vanish only if the states that they see do.
        seen, unseen = ranks.split(f"output matrix at {len(A)} states", indirect.T @ C, scale=1.0)
        C, D = direct.T @ C, direct.T @ D
        if not seen.shape[1]:
            return [A, B, C, D]
        C, D = np.vstack([seen.T @ A @ unseen, C @ unseen]), np.vstack([seen.T @ B, D])
        A, B = unseen.T @ A @ unseen, unseen.T @ B


def zero_dynamics(model: StateData, ranks: Ranks) -> tuple[Matrix, int]:
    """A matrix whose eigenvalues are the zeros of a minimal model, and the normal rank.

    Its inputs must be alike in size, and so must its outputs.
    """
    scaled, speed, _, _ = _balanced(model, apart=False)
    A, B, C, D = map(ranks.array, (scaled.A, scaled.B, scaled.C, scaled.D))
    while True:
        A, C, B, D = (part.T for part in _full_row_rank([A, B, C, D], ranks))
        if D.shape[0] == D.shape[1]:
            break
    dynamics, entering, leaving, direct = map(ranks.matrix, (A, B, C, D))
    return (dynamics - entering @ direct.inv() @ leaving) * speed, len(D)


def rank_defect(model: StateData, rank: int, point: complex) -> float:
    """The relative singular value of the system matrix that vanishes if the point is a zero."""
    scaled, speed, _, _ = _balanced(model, apart=False)
    A, B, C, D = (part.to_numpy() for part in (scaled.A, scaled.B, scaled.C, scaled.D))
    shift = point / float(speed) * np.eye(len(A))
    values = np.linalg.svd(np.block([[A - shift, B], [C, D]]), compute_uv=False)
    return float(values[len(A) + rank - 1] / values[0]) if values[0] else 0.0
