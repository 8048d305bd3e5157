"""Eigenvector and singular-vector frames of one complex matrix, and how far from normal it is."""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np

from symctl.core.errors import UndecidedError
from symctl.numeric import dense


def noise_level(matrix: np.ndarray) -> Any:
    """The distance below which rounding errors may have split a repeated value of the matrix."""
    return 64 * dense.epsilon(matrix) * abs(matrix).max()


def clusters(values: np.ndarray, tolerance: Any) -> list[list[int]]:
    """The positions of the values, grouped where they agree to within the tolerance."""
    groups: list[list[int]] = []
    for k, value in enumerate(values):
        near = next((g for g in groups if abs(values[g[0]] - value) <= tolerance), None)
        if near is None:
            groups.append([k])
        else:
            near.append(k)
    return groups


def eigenframe(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Eigenvalues and unit eigenvectors, orthonormal within the eigenspace of a repeated one."""
    values, vectors = dense.eig(matrix)
    noise = noise_level(matrix)
    for group in clusters(values, noise):
        if len(group) > 1:
            _, gains, right = dense.svd(matrix - values[group[0]] * np.eye(len(matrix), dtype=int))
            # With too few eigenvectors, one is repeated, and the frame is singular as it should be.
            complete = gains[-len(group)] <= 4 * noise
            vectors[:, group] = right[:, -len(group) :] if complete else right[:, -1:]
    return values, vectors


def departure(matrix: np.ndarray) -> Any:
    """δ = ‖G*G - GG*‖² / ‖G*G‖² in the Frobenius norm, for one matrix or a stack."""
    unit = matrix / dense.magnitude(matrix, (-2, -1))
    gram, axes = dense.adjoint(unit) @ unit, (-2, -1)
    commutator = gram - unit @ dense.adjoint(unit)
    return dense.squared_norm(commutator, axes) / np.maximum(dense.squared_norm(gram, axes), 1)


def principal_frames(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(Y, σ, U) with matrix = Y diag(σ) U*. Equal singular values get the best aligned frames."""
    left, values, right = dense.svd(matrix)
    noise = noise_level(matrix)
    for group in clusters(values, noise):
        if len(group) > 1:
            overlap = dense.adjoint(right[:, group]) @ left[:, group]
            if values[group[0]] <= noise:  # The two null spaces can be turned separately.
                first, _, second = dense.svd(overlap)
            else:
                first = second = dense.schur_vectors(overlap)
            right[:, group], left[:, group] = right[:, group] @ first, left[:, group] @ second
    return left, values, right


def misalignment(matrix: np.ndarray) -> Any:
    """m = the least ‖U*Y - Θ‖² over diagonal unitary Θ, in the Frobenius norm."""
    left, _, right = principal_frames(matrix)
    overlap = dense.adjoint(right) @ left
    return dense.squared_norm(overlap - np.diag(dense.phases(np.diag(overlap))))


def best_column_scales(matrix: np.ndarray) -> np.ndarray:
    """Positive d that make the condition number of matrix·diag(d) least."""
    scales = 1 / dense.norm(matrix, 0)
    unit = matrix * scales
    plain = dense.condition_number(unit)
    # Columns of equal length are optimal for two columns, and within √m of optimal for m.
    if matrix.shape[1] < 3 or plain == np.inf or plain < 1 + 1e-7:
        return scales
    better = _scales_by_lmi(np.asarray(unit, dtype=complex))
    return scales * better if dense.condition_number(unit * better) < plain else scales


def _scales_by_lmi(unit: np.ndarray) -> np.ndarray:
    """With P = diag(d)² and V = W⁻¹: maximise t subject to W P W* ⪯ I and P ⪰ t V V*."""
    from symctl.numeric.sdp import minimize, pencil

    size = unit.shape[1]
    _, gains, right = dense.svd(unit)
    # V is scaled to norm 1, so that the problem is well scaled however large the answer is.
    frame, inverse = gains[:, None] * dense.adjoint(right), right * (gains[-1] / gains)
    constraints = [
        pencil(lambda x: np.eye(size) - (frame * x[:size]) @ dense.adjoint(frame), size + 1),
        pencil(lambda x: np.diag(x[:size]) - x[size] * inverse @ dense.adjoint(inverse), size + 1),
    ]
    squares = minimize(-np.eye(size + 1)[size], constraints).x[:size]
    if not (squares > 0).any():
        raise UndecidedError("the solver found no scaling of the columns")
    return np.sqrt(np.maximum(squares, 1e-12 * squares.max()))


def best_eigenframe(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Eigenvalues, and eigenvectors scaled to the least condition number."""
    values, vectors = eigenframe(matrix)
    return values, vectors * best_column_scales(vectors)


def nearest_normal_matrix(matrix: np.ndarray, sweeps: int = 200) -> np.ndarray:
    """A normal matrix nearest in the Frobenius norm: exactly for 2×2, else a local minimum.

    It is the diagonal of the matrix in the unitary frame that makes that diagonal largest.
    Each plane rotation solves the 2×2 problem.
    """
    scale = dense.magnitude(matrix)
    matrix = matrix / scale
    frame = dense.schur_vectors(matrix)
    turned = dense.adjoint(frame) @ matrix @ frame
    for _ in range(sweeps):
        before = dense.squared_norm(np.diag(turned))
        for pair in map(list, combinations(range(len(matrix)), 2)):
            (a, b), (c, d) = part = turned[np.ix_(pair, pair)]
            # Turned so that its eigenvalues differ by a real number, its Hermitian part decides.
            part = part / dense.phases(np.array([(a - d) ** 2 + 4 * b * c + 0j]))[0] ** 0.5
            rotation = dense.eigh(part + dense.adjoint(part))[1]
            frame[:, pair], turned[:, pair] = frame[:, pair] @ rotation, turned[:, pair] @ rotation
            turned[pair] = dense.adjoint(rotation) @ turned[pair]
        if dense.squared_norm(np.diag(turned)) - before <= 4 * dense.epsilon(matrix) * before:
            break
    return (frame * np.diag(turned)) @ dense.adjoint(frame) * scale
